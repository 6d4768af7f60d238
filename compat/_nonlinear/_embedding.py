"""RHRV's delay vectors, the choice of their lag and dimension, and noise reduction."""

import math
from typing import Any

from rhrvpy import _checks
from rhrvpy.compat._calls import complete_names, match_choice, rhrv_function, say
from rhrvpy.compat._fields import beat_column
from rhrvpy.compat._heart_rate import BuildNIHR
from rhrvpy.compat._nonlinear._seed import stream
from rhrvpy.compat._nonlinear._shared import SERIES_NAME, embedding, optional_integer
from rhrvpy.compat._plots._curves import plot_if
from rhrvpy.compat._values import NA_REAL, HRVData, RArray
from rhrvpy.nonlinear import (
    MAX_BINS,
    MAX_DIMENSION,
    RULES,
    TECHNIQUES,
    cao_curves,
    lag_curve,
    rebuilt_times,
    reduce_noise,
    takens,
)
from rhrvpy.plot import scaling

_BASES = {"Nats": math.e, "Bits": 2, "Bans": 10}


@rhrv_function
def BuildTakens(HRVData: HRVData, embeddingDim: int, timeLag: int) -> RArray:
    """The delay vectors of the intervals (ms), a row a vector."""
    dimension = _checks.integer("embeddingDim", embeddingDim)
    lag = _checks.integer("timeLag", timeLag)
    attrs = {"embedding.dim": float(dimension), "time.lag": float(lag), "id": SERIES_NAME}
    return RArray(takens(beat_column(HRVData, "RR"), dimension, lag).copy(), attrs)


@rhrv_function
def CalculateTimeLag(
    HRVData: HRVData,
    technique: str = "acf",
    method: str = "first.e.decay",
    value: float = 1 / math.e,
    lagMax: int | None = None,
    doPlot: bool = True,
    **options: Any,
) -> int:
    """The lag, in beats, at which the autocorrelation or mutual information ("ami") meets a rule.

    `method` is "first.e.decay", "first.zero", "first.minimum" or "first.value". The mutual
    information also takes ``n_partitions`` and ``units`` ("Nats", "Bits" or "Bans").
    """
    technique = match_choice("technique", technique, list(TECHNIQUES))
    rule = match_choice("method", method, [each.replace("_", ".") for each in RULES])
    last = None if lagMax is None else int(_checks.number("lagMax", lagMax, at_least=1))
    options = complete_names(options, ("n_partitions", "units"), "CalculateTimeLag")
    bins = optional_integer("n_partitions", options.pop("n_partitions", None), MAX_BINS)
    base = _BASES[match_choice("units", options.pop("units", None), list(_BASES))]
    curve = lag_curve(beat_column(HRVData, "RR"), technique, last, bins, base)
    criterion = rule.replace(".", "_"), _checks.number("value", value)
    lag, level = curve.lag(*criterion), curve.level(*criterion)
    say(HRVData, f"Time lag: {lag}")
    plot_if(doPlot, options, scaling.lag_curve, curve.values, TECHNIQUES[technique], lag, level)
    return lag


@rhrv_function
def CalculateEmbeddingDim(
    HRVData: HRVData,
    numberPoints: int | None = 5000,
    timeLag: int = 1,
    maxEmbeddingDim: int = 15,
    threshold: float = 0.95,
    maxRelativeChange: float = 0.05,
    doPlot: bool = True,
) -> int | float:
    """The dimension by Cao's method, from the middle `numberPoints` beats; NaN if none is found."""
    rule = (
        _checks.number("threshold", threshold),
        _checks.number("maxRelativeChange", maxRelativeChange, at_least=0),
    )
    curves = cao_curves(
        beat_column(HRVData, "RR"),
        _checks.integer("timeLag", timeLag),
        _checks.integer("maxEmbeddingDim", maxEmbeddingDim, at_least=3, at_most=MAX_DIMENSION),
        optional_integer("numberPoints", numberPoints),
        stream(),
    )
    dimension = curves.reported_dimension(*rule)
    say(HRVData, f"Embedding dimension: {dimension or 'none found'}")
    plot_if(doPlot, {}, scaling.cao, curves.e1, curves.e2, rule[0], dimension)
    return dimension or NA_REAL


@rhrv_function
def NonLinearNoiseReduction(
    HRVData: HRVData,
    embeddingDim: int | None = None,
    radius: float | None = None,
    ECGsamplingFreq: float | None = None,
) -> HRVData:
    """Dither the intervals and average them over neighbours within `radius` (ms).

    Beat times are rebuilt from the new intervals, so holes left by filtering close up.
    """
    radius, rate = (
        None if value is None else _checks.number(name, value, above=0)
        for name, value in (("radius", radius), ("ECGsamplingFreq", ECGsamplingFreq))
    )
    values, dimension, _ = embedding(HRVData, "embeddingDim", embeddingDim, 1)
    say(HRVData, f"Reducing noise at dimension {dimension}")
    smoothed = reduce_noise(values, dimension, stream(), radius, rate)
    time = rebuilt_times(beat_column(HRVData, "Time")[0], smoothed)
    HRVData.Beat = HRVData.Beat.drop(columns=["RR", "niHR"], errors="ignore").assign(Time=time)
    return BuildNIHR(HRVData)
