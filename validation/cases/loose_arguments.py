"""What R lets scripts get away with: long windows, fractional counts, open limits, misspellings."""

from collections.abc import Iterator
from math import inf
from typing import Any

from rhrvpy.validation._case import Case, Step, call
from rhrvpy.validation._recordings import Recording
from rhrvpy.validation.cases._common import interpolated

_FIVE_MINUTES = Recording(seconds=298, seed=5)
_START = [*interpolated(_FIVE_MINUTES), call("CreateFreqAnalysis"), call("CreateNonLinearAnalysis")]
_WINDOWS: dict[str, Any] = {"size": 60, "shift": 30}


def _case(name: str, *steps: Step, refused: bool = False) -> Case:
    return Case(name, [*_START, *steps], refused=refused)


def _quiet(function: str, **arguments: Any) -> Step:
    return call(function, doPlot=False, **arguments)


def _long_windows() -> Iterator[Case]:
    for size in (300, 1000.3):
        name, bands = (
            f"298 s in a window of {size}",
            call("CalculatePowerBand", size=size, shift=30),
        )
        yield _case(name, bands)
        yield _case(name, bands, call("getNormSpectralUnits"))
        yield _case(name, call("CalculateSpectrogram", size=size, shift=30))
        yield _case(name, call("PlotSpectrogram", size=size, shift=30), refused=True)


def _limits() -> Iterator[Case]:
    bands: dict[str, dict[str, Any]] = {
        "a band that ends below its start": {"VLFmax": 0.02},
        "a band without edges": {"ULFmin": None, "ULFmax": None},
        "a negative edge": {"ULFmin": -1},
    }
    for name, edges in bands.items():
        yield _case(name, call("CalculatePowerBand", **_WINDOWS, **edges))
    open_ended = call("CalculateEnergyInPSDBands", ULFmin=-inf, HFmax=inf)
    yield _case("no limits", _quiet("CalculatePSD"), open_ended)
    dfa = _quiet("CalculateDFA", windowSizeRange=[4, 60])
    yield _case("no upper limit", dfa, _quiet("EstimateDFA", regressionRange=[12, inf]))
    for scale in ("logaritmic", "log"):
        plot = call("PlotSpectrogram", **_WINDOWS, scale=scale, freqRange=[0, inf])
        yield _case(f"scale {scale}", plot)


def _fractions() -> Iterator[Case]:
    yield _case("fractional spans", _quiet("CalculatePSD", spans=[3.9, 6.2]))
    yield _case("fractional counts", _quiet("CalculatePSD", method="ar", order=5.7, n_freq=99.2))
    shared = {"minEmbeddingDim": 2, "maxEmbeddingDim": 3.7, "timeLag": 1.7, "theilerWindow": 10.7}
    masses = {"minFixedMass": 0.02, "maxFixedMass": 0.1, "numberFixedMassPoints": 4.2}
    following = {"radius": 30, "minNeighs": 3.7, "minRefPoints": 20.7, "numberTimeSteps": 5.7}
    own: dict[str, tuple[float, dict[str, Any]]] = {
        "CorrDim": (15, {"minRadius": 10, "maxRadius": 100, "pointsRadius": 5.2}),
        "InfDim": (0.025, {**masses, "numberPoints": 50.7}),
        "MaxLyapunov": (1, following),
    }
    for name, (low, arguments) in own.items():
        yield _case(
            "fractional counts, no upper limit",
            _quiet(f"Calculate{name}", **shared, **arguments),
            _quiet(f"Estimate{name}", regressionRange=[low, inf]),
        )


def cases() -> Iterator[Case]:
    yield from _long_windows()
    yield from _limits()
    yield from _fractions()
    for day_and_time in ("12 12:00:00", "2012 1:02:03.9", "2012 1:02:03 PM", "2012 24:00:00"):
        when = f"30/4/{day_and_time}"
        yield Case(when, [call("LoadBeatVector", beatPositions=_FIVE_MINUTES, datetime=when)])
    episode = call("AddEpisodes", InitTimes=20, Tags="a", Durations=90, Values=0)
    yield _case("mad's constant", episode, call("AnalyzeHRbyEpisodes", func="mad", constant=1))
    yield _case("no names", episode, call("AnalyzeHRbyEpisodes", func="quantile", names=False))
