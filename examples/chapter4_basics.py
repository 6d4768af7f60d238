"""From beat times to time-domain indices and band power, with RHRV's functions."""

import matplotlib.pyplot as plt
from recording import beats_file

from rhrvpy import compat as rhrv

file = beats_file()
hrv = rhrv.CreateHRVData(Verbose=True)
hrv = rhrv.LoadBeatAscii(hrv, file.name, RecordPath=file.parent)
hrv = rhrv.FilterNIHR(rhrv.BuildNIHR(hrv))
hrv = rhrv.InterpolateNIHR(hrv, freqhr=4)
rhrv.PlotNIHR(hrv)
plt.savefig("4-beats.png")
rhrv.PlotHR(hrv)
plt.savefig("4-heart-rate.png")

hrv = rhrv.CreateTimeAnalysis(hrv, size=300, interval=7.8125)

# Each analysis has an entry of its own. Arguments count those from 1, and brackets from 0.
hrv = rhrv.CreateFreqAnalysis(rhrv.CreateFreqAnalysis(hrv))
hrv = rhrv.CalculatePowerBand(hrv, indexFreqAnalysis=1, size=300, shift=30, sizesp=2048)
hrv = rhrv.CalculatePowerBand(hrv, indexFreqAnalysis=2, type="wavelet", wavelet="la8")
for number, analysis in enumerate(hrv.FreqAnalysis, start=1):
    rhrv.PlotPowerBand(hrv, indexFreqAnalysis=number)
    plt.savefig(f"4-{analysis.type}.png")
    print(f"Mean LF by {analysis.type}: {analysis.LF.mean():.4f}")
print(f"SDNN: {hrv.TimeAnalysis[0].SDNN:.4f}")
