"""The analyses of the three chapters, with the .hrv accessor."""

import pandas as pd
from recording import beats_file

import rhrvpy

beats = rhrvpy.read(beats_file())
nn = beats.hrv.clean()

print(f"SDNN: {nn.hrv.time_domain()['SDNN']:.4f}")
fourier = nn.hrv.power_bands("fourier", window=300, step=30, n_fft=2048)
print(f"Mean LF by fourier: {fourier['LF'].mean():.4f}")
print(f"Mean LF by wavelet: {nn.hrv.power_bands('wavelet', wavelet='la8')['LF'].mean():.4f}")

episodes = pd.DataFrame(
    {"start": [600, 1800, 4200], "duration": 900, "tag": ["rest", "tilt", "rest"]}
)
print(nn.hrv.by_episode(episodes, by="tag")[["MeanHR", "SDNN", "rMSSD", "LFHF"]])
nn.hrv.plot.tachogram(raw=beats, episodes=episodes).figure.savefig("tachogram.png")

print(nn.hrv.nonlinearity_tests(seed=1))
lag = nn.hrv.time_lag("acf", "first_minimum")
m = nn.hrv.embedding_dimension(lag, threshold=0.9).dimension
quiet = nn.hrv.reduce_noise(m, radius=15, seed=1)
found = quiet.hrv.correlation_dimension(
    (m - 1, m + 1), lag, radii=(20, 200), theiler=20, fit_range=(25, 60)
)
print(f"Correlation dimension: {found.value:.4f}")
print(f"DFA exponent: {quiet.hrv.dfa((6, 300), fit_range=(20, 100)).alpha:.4f}")
print(f"Determinism: {quiet.hrv.rqa(m, lag, radius=50)['DET']:.4f}")
print(nn.hrv.nonlinear())

beats.hrv.report("study.html", clean=True, episodes=episodes)
