"""Sample, multiscale and approximate entropy."""

import math

import numpy as np

from rhrvpy import rmath
from rhrvpy._beats import Intervals
from rhrvpy._errors import warn
from rhrvpy._types import Floats
from rhrvpy.nonlinear._pairs import NO_WINDOW, PairCounter, inclusive, neighbour_counts
from rhrvpy.nonlinear._series import require_variation, rhrv_middle, series, vector_count

RHRV_BEATS = 1000


def tolerance(values: Floats, r: float, needed: int, what: str) -> float:
    """`r` sample standard deviations."""
    require_variation(values, needed, what)
    return r * rmath.sd(values)


def sample_entropy(values: Floats, m: int, r: float, lag: int = 1) -> float:
    """Richman and Moorman (2000)."""
    radius = tolerance(values, r, m * lag + 2, "sample entropy")
    if math.isnan(entropy := _sample_entropy(values, m, lag, radius)):
        warn(
            f"sample entropy is NaN: no runs of {m + 1} intervals match within the radius of "
            f"{radius:.3g} ms; it needs more beats or a larger r"
        )
    return entropy


def _sample_entropy(values: Floats, m: int, lag: int, radius: float) -> float:
    if (count := values.size - m * lag) < 2:
        return math.nan
    counter = PairCounter(values, range(m, m + 2), lag, count, 0, "Sample entropy")
    shorter, longer = counter.totals(inclusive(radius))[:, 0]
    return math.log(shorter / longer) if longer else math.nan


def multiscale_entropy(values: Floats, scales: list[int], m: int, r: float) -> Floats:
    """Sample entropy of the means of each `scale` values, at one radius (Costa et al., 2002)."""
    radius = tolerance(values, r, (m + 2) * min(scales), "multiscale entropy")
    means = (values[: values.size // k * k].reshape(-1, k).mean(axis=1) for k in scales)
    entropies = np.array([_sample_entropy(each, m, 1, radius) for each in means])
    if missing := np.array(scales)[np.isnan(entropies)].tolist():
        warn(
            f"multiscale entropy is NaN at the scales {missing}: no runs match within the radius "
            f"of {radius:.3g} ms; they need more beats or a larger r"
        )
    return entropies


def match_fractions(values: Floats, m: int, lag: int, radius: float) -> Floats:
    """For each vector, the fraction of all vectors, itself included, no farther than `radius`."""
    count, title = vector_count(values, m, lag, 1, "a match"), "Approximate entropy"
    return neighbour_counts(values, m, lag, inclusive(radius)[0], count, NO_WINDOW, title) / count


def log_mean_fraction(values: Floats, m: int, lag: int, radius: float) -> float:
    return math.log(rmath.mean(match_fractions(values, m, lag, radius)))


def approximate_entropy(
    intervals: Intervals, m: int = 2, r: float = 0.2, lag: int = 1, beats: int | None = None
) -> float:
    """Pincus's (1991), of all intervals unless `beats` is given; or RHRV's.

    RHRV's is of the heart rate at the middle 1000 beats, and averages before it takes logarithms.
    """
    if rhrv := intervals.convention == "rhrv":
        values = rhrv_middle(intervals.hr, beats or RHRV_BEATS)
    else:
        values = series(intervals)[max(intervals.rr.size - (beats or math.inf), 0) // 2 :][:beats]
    radius = tolerance(values, r, m * lag + 2, "approximate entropy")
    fractions = [match_fractions(values, length, lag, radius) for length in (m, m + 1)]
    if fractions[1].max() * fractions[1].size < 1.5:
        warn(
            f"approximate entropy means nothing here: no runs of {m + 1} intervals match within "
            "the radius; it needs more beats or a larger r"
        )
    phi = [math.log(each.mean()) if rhrv else np.log(each).mean() for each in fractions]
    return float(phi[0] - phi[1])
