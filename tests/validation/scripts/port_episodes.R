# Episodes, and changing a recording by hand.
library(RHRV)

prepare <- function(file, min.bpm = 30) {
  hrv <- LoadBeatAscii(CreateHRVData(), file, ".", datetime = "01/03/2024 22:30:00")
  InterpolateNIHR(FilterNIHR(BuildNIHR(hrv), minbpm = min.bpm), method = "spline")
}

first.minutes <- function(hrv, minutes) {
  hrv$Beat <- hrv$Beat[hrv$Beat$Time < 60 * minutes, ]
  hrv
}

spread <- function(v) max(v) - min(v)

hrv <- prepare("example.beats")
hrv <- AddEpisodes(hrv, InitTimes = c(100, 500, 800), Tags = c("rest", "tilt", "rest"),
                   Durations = c(300, 200, 300), Values = c(0, 0, 0))
ListEpisodes(hrv, TimeHMS = TRUE)
parts <- SplitHRbyEpisodes(hrv, Tag = "rest")
difference <- mean(parts$InEpisodes) - mean(parts$OutEpisodes)
by.mean <- AnalyzeHRbyEpisodes(hrv, Tag = "rest", func = mean)
by.spread <- AnalyzeHRbyEpisodes(hrv, Tag = "rest", func = "spread")

hrv <- CalculatePowerBand(CreateFreqAnalysis(hrv), size = 60, shift = 10)
power <- SplitPowerBandByEpisodes(hrv, indexFreqAnalysis = 1, Tag = "rest")
at.rest <- data.frame(lf = mean(power$InEpisodes$LF), hf = mean(power$InEpisodes$HF))

# Neither of these reaches the original.
start <- CreateTimeAnalysis(first.minutes(prepare("example.beats"), minutes = 10), size = 120)
short <- first.minutes(hrv, 2)
edited <- hrv
edited$Beat$RR[2] <- 1000
edited$Episodes <- NULL
