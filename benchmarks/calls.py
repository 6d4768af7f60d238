"""Time compat's cheaper functions beside RHRV's on a day's record, and list the ratios.

run.py has the costly ones. As there, RHRV's time is taken inside R.
"""

import contextlib
import io
import tempfile
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib
from job import RealRHRV, best_time
from recording import describe, load

from rhrvpy import compat as c

Call = tuple[str, Any, dict[str, Any]]


def calls(folder: str) -> Iterator[Call]:
    beats, quiet = load(), {"doPlot": False}
    starts = list(range(1000, 80_000, 4000))
    hrv = c.AddEpisodes(c.InterpolateNIHR(beats), starts, "a", 1000, 0)
    empty = c.CreateNonLinearAnalysis(c.CreateFreqAnalysis(hrv))
    bands = c.CalculatePowerBand(empty, size=300, shift=30)
    spectrum, dfa = c.CalculatePSD(empty, **quiet), c.CalculateDFA(empty, **quiet)
    yield "LoadBeatVector", c.CreateHRVData(), {"beatPositions": beats.Beat["Time"].to_numpy()}
    for name in ("BuildNIHR", "FilterNIHR", "InterpolateNIHR", "CreateFreqAnalysis"):
        yield name, beats, {}
    yield "InterpolateNIHR", beats, {"method": "spline"}
    yield "CalculateSpectrogram", hrv, {"size": 300, "shift": 30}
    yield "CalculatePSD", empty, quiet
    yield "CalculatePSD", empty, {"method": "ar", **quiet}
    yield "CalculateEnergyInPSDBands", spectrum, {}
    yield "EstimatePSDSlope", spectrum, quiet
    yield "getNormSpectralUnits", bands, {}
    yield "PoincarePlot", empty, {}
    yield "EstimateDFA", dfa, quiet
    yield "BuildTakens", hrv, {"embeddingDim": 10, "timeLag": 3}
    yield "CalculateTimeLag", hrv, {"method": "first.minimum", "lagMax": 10_000, **quiet}
    yield "CalculateApEn", empty, {}
    yield "CalculateFracDim", empty, {}
    yield "SurrogateTest", empty, {"useFunction": "timeAsymmetry", **quiet}
    yield "AddEpisodes", hrv, {"InitTimes": 5, "Tags": "b", "Durations": 9, "Values": 0}
    yield "GenerateEpisodes", hrv, {"DispBeg": -5, "DispEnd": 5}
    yield "ModifyEpisodes", hrv, {"Indexes": 2, "NewTags": "b"}
    yield "RemoveEpisodes", hrv, {"Indexes": 2}
    yield "SplitHRbyEpisodes", hrv, {}
    yield "SplitPowerBandByEpisodes", bands, {}
    yield "Window", hrv, {"start": 1000, "end": 40_000}
    yield "WriteToFile", bands, {"name": f"{folder}/a"}
    yield "ReadFromFile", None, {"name": f"{folder}/a"}
    yield "PlotNIHR", hrv, {}
    yield "PlotPowerBand", bands, {}
    yield "PlotSpectrogram", hrv, {"size": 300, "shift": 60, "freqRange": [0, 0.4]}


def seconds(package: Any, call: Call) -> float:
    name, hrv, arguments = call
    first = () if hrv is None else (hrv,)
    with contextlib.redirect_stdout(io.StringIO()):
        return best_time(lambda: getattr(package, name)(*first, **arguments), package)[1]


def main() -> None:
    matplotlib.use("Agg")
    warnings.simplefilter("ignore")
    print(
        f"{describe(None)}.\n\n| Call | rhrvpy (ms) | RHRV (ms) | Ratio |\n| --- | --: | --: | --: "
        "|"
    )
    with tempfile.TemporaryDirectory() as folder:
        for call in calls(folder):
            ours, theirs = seconds(c, call), seconds(RealRHRV(), call)
            name = " ".join([call[0], call[2].get("method", "")]).strip()
            print(
                f"| {name} | {1000 * ours:.3g} | {1000 * theirs:.4g} | {theirs / ours:.3g}× |",
                flush=True,
            )


if __name__ == "__main__":
    main()
