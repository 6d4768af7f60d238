"""Options, episodes and storing, with RHRV's functions."""

import matplotlib.pyplot as plt
from recording import beats_file

from rhrvpy import compat as rhrv

file = beats_file()
hrv = rhrv.LoadBeat(
    "Ascii", rhrv.CreateHRVData(), file.name, file.parent, datetime="01/03/2024 22:30:00"
)
hrv = rhrv.FilterNIHR(rhrv.BuildNIHR(hrv), minbpm=30, maxbpm=180)
# With a display, rhrv.EditNIHR(hrv) would remove further beats by hand.
hrv = rhrv.InterpolateNIHR(hrv, method="spline")
rhrv.PlotSpectrogram(hrv, size=300, shift=60, sizesp=2048, freqRange=[0, 0.4])
plt.savefig("5-spectrogram.png")

hrv = rhrv.AddEpisodes(
    hrv, InitTimes=[600, 1800, 4200], Tags=["rest", "tilt", "rest"], Durations=900, Values=0
)
rhrv.ListEpisodes(hrv, TimeHMS=True)
rhrv.PlotHR(hrv, Tags="all")
plt.savefig("5-episodes.png")

rate = rhrv.AnalyzeHRbyEpisodes(hrv, Tag="rest", func="mean")
print(f"Heart rate at rest: {rate.resultIn:.4f}; otherwise: {rate.resultOut:.4f}")

hrv = rhrv.CalculatePowerBand(rhrv.CreateFreqAnalysis(hrv), type="wavelet", wavelet="la8")
rhrv.PlotPowerBand(hrv, Tags="all")
plt.savefig("5-power.png")
power = rhrv.SplitPowerBandByEpisodes(hrv, Tag="rest")
print(f"LF at rest: {power.InEpisodes.LF.mean():.4f}; otherwise: {power.OutEpisodes.LF.mean():.4f}")

rhrv.WriteToFile(hrv, "study")  # R opens it with ReadFromFile("study")
print(rhrv.ReadFromFile("study"))
