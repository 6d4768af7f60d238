# From beat times to time-domain indices and band power.
library(RHRV)

hrv.data = CreateHRVData()
hrv.data = SetVerbose(hrv.data, FALSE)
hrv.data = LoadBeatAscii(hrv.data, "example.beats", RecordPath = ".")
hrv.data = BuildNIHR(hrv.data)
raw <- hrv.data  # before filtering
hrv.data = hrv.data |> FilterNIHR() |> RHRV::InterpolateNIHR(freqhr = 4)
removed <- nrow(raw$Beat) - nrow(hrv.data$Beat)
PlotNIHR(hrv.data, main = "Heart rate")

hrv.data = CreateTimeAnalysis(hrv.data, size = 300, interval = 7.8125)
cat("SDNN:", hrv.data$TimeAnalysis[[1]]$SDNN, "\n")

# One analysis of each type
types <- c("fourier", "wavelet")
ratios <- c()
for (i in 1:length(types)) {
  hrv.data = CreateFreqAnalysis(hrv.data)
  if (types[i] == "fourier") {
    hrv.data = CalculatePowerBand(hrv.data, indexFreqAnalysis = i, size = 300, shift = 30, sizesp = 2048, type = types[i])
  } else {
    hrv.data = CalculatePowerBand(hrv.data, i, type = "wavelet", wavelet = "la8", bandtolerance = 0.01)
  }
  bands <- hrv.data$FreqAnalysis[[i]]
  ratios[i] <- mean(bands$LF) / mean(bands$HF)
}
print(paste("LF/HF by", types, "is", round(ratios, 2)))

rr <- hrv.data$Beat$RR
rmssd <- sqrt(mean((rr[-1] - rr[-length(rr)])^2))
long.beats <- sum(rr > mean(rr) + sd(rr))
