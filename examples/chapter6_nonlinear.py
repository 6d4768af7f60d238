"""The nonlinear analyses, with RHRV's functions.

The radii and regression ranges suit the simulated recording. For yours, read them off the plots.
"""

import matplotlib.pyplot as plt
from recording import beats_file

from rhrvpy import compat as rhrv

file = beats_file()
hrv = rhrv.LoadBeatAscii(rhrv.CreateHRVData(), file.name, RecordPath=file.parent)
hrv = rhrv.CreateNonLinearAnalysis(rhrv.FilterNIHR(rhrv.BuildNIHR(hrv)))
rhrv.set_seed(1)

# Is there anything nonlinear to find?
hrv = rhrv.NonlinearityTests(hrv)
hrv = rhrv.SurrogateTest(hrv, useFunction="timeAsymmetry2", tau=4)
plt.savefig("6-surrogates.png")

lag = rhrv.CalculateTimeLag(hrv, method="first.minimum", lagMax=100)
plt.savefig("6-lag.png")
m = rhrv.CalculateEmbeddingDim(hrv, timeLag=lag, threshold=0.9)
plt.savefig("6-dimension.png")
rhrv.set_seed(1)
hrv = rhrv.NonLinearNoiseReduction(hrv, embeddingDim=m, radius=15)
embedding = {"minEmbeddingDim": m - 1, "maxEmbeddingDim": m + 1, "timeLag": lag}

hrv = rhrv.CalculateCorrDim(hrv, **embedding, minRadius=20, maxRadius=200, theilerWindow=20)
hrv = rhrv.EstimateCorrDim(hrv, regressionRange=[25, 60])
plt.savefig("6-correlation.png")

hrv = rhrv.EstimateSampleEntropy(rhrv.CalculateSampleEntropy(hrv), regressionRange=[25, 60])
plt.savefig("6-entropy.png")

hrv = rhrv.CalculateInfDim(
    hrv, **embedding, minFixedMass=0.002, maxFixedMass=0.25, numberFixedMassPoints=10
)
hrv = rhrv.EstimateInfDim(hrv, regressionRange=[0.002, 0.1])
plt.savefig("6-information.png")

hrv = rhrv.CalculateMaxLyapunov(hrv, **embedding, radius=40)
hrv = rhrv.EstimateMaxLyapunov(hrv, regressionRange=[0, 4])
plt.savefig("6-lyapunov.png")

hrv = rhrv.EstimateDFA(rhrv.CalculateDFA(hrv, windowSizeRange=[6, 300]), regressionRange=[20, 100])
plt.savefig("6-dfa.png")

hrv = rhrv.RQA(hrv, embeddingDim=m, timeLag=lag, radius=50, doPlot=True)
plt.savefig("6-recurrence.png")

hrv = rhrv.PoincarePlot(hrv, confidenceEstimation=True, confidence=0.9, doPlot=True)
plt.savefig("6-poincare.png")

found = hrv.NonLinearAnalysis[0]
print(f"Lag {lag:g}, embedding dimension {m:g}")
print(f"Correlation dimension: {found.correlation.statistic:.4f}")
print(f"Information dimension: {found.infDim.statistic:.4f}")
print(f"Lyapunov exponent: {found.lyapunov.statistic:.4f}")
print(f"DFA exponent: {found.dfa.statistic[0].estimate:.4f}")
print(f"Determinism: {found.rqa.DET:.4f}")
print(f"SD1: {found.PoincarePlot.SD1:.4f}")
