# Nonlinear analysis, with a statistic of one's own.
library(RHRV)
set.seed(1)

hrv <- LoadBeatAscii(CreateHRVData(), "example.beats")
hrv <- CreateNonLinearAnalysis(FilterNIHR(BuildNIHR(hrv)))

skew <- function(x) {
  n <- length(x)
  mean((x[2:n] - x[1:(n - 1)])^3)
}
hrv <- SurrogateTest(hrv, significance = 0.1, K = 1, useFunction = skew, doPlot = FALSE)

k.lag <- CalculateTimeLag(hrv, method = "first.minimum", lagMax = 50, doPlot = F)
k.dim <- 3
hrv <- CalculateCorrDim(hrv, minEmbeddingDim = k.dim - 1, maxEmbeddingDim = k.dim + 1,
                        timeLag = k.lag, minRadius = 10, maxRadius = 100, pointsRadius = 10,
                        theilerWindow = 20, doPlot = FALSE)
hrv <- EstimateCorrDim(hrv, regressionRange = c(20, 60), useEmbeddings = 3:4, doPlot = FALSE)
hrv <- CalculateDFA(hrv, windowSizeRange = c(6, 200), npoints = 15, doPlot = FALSE)
hrv <- EstimateDFA(hrv, regressionRange = c(20, 100), doPlot = FALSE)
hrv <- PoincarePlot(hrv, timeLag = 1, confidenceEstimation = TRUE, doPlot = FALSE)

found <- hrv$NonLinearAnalysis[[1]]
alpha <- found$dfa$statistic[[1]]$estimate
shape <- found$PoincarePlot$SD1 / found$PoincarePlot$SD2
first.coordinate <- BuildTakens(hrv, k.dim, k.lag)[, 1]
