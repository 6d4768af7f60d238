"""Nonlinear noise reduction by local averages (Schreiber, 1993)."""

import math
from typing import Any

import numpy as np

from rhrvpy._beats import NO_VARIATION
from rhrvpy._errors import warn
from rhrvpy._types import Floats
from rhrvpy.nonlinear._neighbours import Neighbourhood, Span
from rhrvpy.nonlinear._random import RandomStream
from rhrvpy.nonlinear._series import require_variation, vector_count

_TITLE = "noise reduction"


def resolution(values: Floats) -> float:
    """The typical gap between distinct values: the ECG's sampling period, if they are quantised."""
    require_variation(values, 2, "estimating the ECG's resolution")
    gaps = np.diff(np.sort(values))
    return float(np.median(gaps[gaps >= min(NO_VARIATION, gaps.max())]))


def reduce_noise(
    values: Floats,
    dimension: int,
    random: RandomStream,
    radius: float | None = None,
    sampling_rate: float | None = None,
) -> Floats:
    """Dither by the ECG's resolution, then move each vector's middle value to its neighbours' mean.

    The default radius is three standard deviations of the dither.
    """
    from rhrvpy.nonlinear._neighbour_kernels import average_neighbours

    count = vector_count(values, dimension, 1, 2, _TITLE)
    period = resolution(values) if sampling_rate is None else 1000 / sampling_rate
    radius = 3 * (period / math.sqrt(12)) if radius is None else radius
    dithered = values + random.uniform(values.size, -period / 2, period / 2)
    boxes = np.minimum(dithered / radius, 2**62).astype(np.int64)
    smoothed, middle = dithered.copy(), slice(dimension // 2, None)

    def average(search: Any, span: Span, *scratch: Any) -> None:
        held = np.empty((9, count)), np.zeros(9, dtype=np.int64)
        average_neighbours(search, span, *scratch, boxes, dithered[middle], held, smoothed[middle])

    list(Neighbourhood(dithered, dimension, 1, radius).sweep(average, _TITLE.capitalize()))
    if np.array_equal(smoothed, dithered):
        warn(
            f"no vectors of dimension {dimension} match within the radius of {radius:.4g} ms, so "
            "the intervals are only dithered; use a larger radius or a lower dimension"
        )
    return smoothed


def rebuilt_times(start: float, intervals: Floats) -> Floats:
    """RHRV's beat times for new intervals, a beat for each. Holes between beats close up."""
    return np.append(0, np.cumsum(intervals[1:])) / 1000 + start
