"""Small numerics, rounded the way R rounds them.

Quantised intervals tie with thresholds all the time, so the last bit of these can decide a count.
"""

import math

import numpy as np

from rhrvpy._types import Floats


def cumsum(values: Floats) -> Floats:
    """Running sum, accumulated in extended precision."""
    return np.cumsum(values, dtype=np.longdouble).astype(np.float64)


def seq_by(start: float, stop: float, step: float) -> Floats:
    """``seq(start, stop, by=step)``: the last value may land on `stop` but never beyond."""
    count = int((stop - start) / step + 1e-10) + 1
    values = np.arange(count, dtype=np.float64)
    values *= step
    values += start
    return np.minimum(values, stop, out=values)


def repeated_addition(start: float, step: float, count: int) -> Floats:
    """The values a counter takes when a loop adds `step` to it, rounding errors included."""
    steps = np.full(count, step, dtype=np.float64)
    steps[:1] = start
    return np.cumsum(steps)


def mean(values: Floats) -> float:
    """Mean; NaN of nothing."""
    return float(np.add.reduce(values)) / values.size if values.size else math.nan


def sd(values: Floats) -> float:
    """Sample standard deviation; NaN of fewer than two values."""
    if values.size < 2:
        return math.nan
    centred = values - mean(values)
    return math.sqrt(np.add.reduce(np.square(centred, out=centred)) / (values.size - 1))


def sorted_quantile(ordered: Floats, probability: float) -> float:
    """R's default (type 7) quantile of values that are already sorted."""
    if not ordered.size:
        return math.nan
    position = 1 + (ordered.size - 1) * probability
    low, high = ordered.item(math.floor(position) - 1), ordered.item(math.ceil(position) - 1)
    weight = position - math.floor(position)
    return float(low if low == high else (1 - weight) * low + weight * high)


def fit_line(x: Floats, y: Floats) -> tuple[float, float]:
    """Slope and intercept of the least-squares line."""
    x_mean, y_mean = mean(x), mean(y)
    centred = x - x_mean
    slope = float((centred * (y - y_mean)).sum() / (centred * centred).sum())
    return slope, y_mean - slope * x_mean
