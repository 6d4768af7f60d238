"""The trimmed moving average (TMA), and the Lyapunov exponents of the two parts it splits off."""

import math
from typing import Any

import numpy as np

from rhrvpy import _checks
from rhrvpy._beats import Intervals
from rhrvpy._errors import HRVError, TooShortError, warn
from rhrvpy._types import Floats, Ints
from rhrvpy.nonlinear._rosenstein import Rosenstein, rosenstein_exponent, unbroken_runs

TMA_INDICES = ("TMA_LLE_low", "TMA_LLE_high", "TMA_LLE_ratio")
_SPLIT = 0.15  # Hz
_HALF_GAIN = 0.7  # cycles a window at which the default trim shares a sine evenly
_SHORTEST_DEFAULT = 5  # three, once trimmed, is a median, whose high part is mostly exactly 0
_BATCH = 2**20  # values sorted at once


def trimmed_moving_average(values: Floats, run: Ints, window: int, trim: int) -> Floats:
    """The mean of each centred window without its `trim` least and `trim` greatest values.

    Windows stay within their `run`, which is mirrored at its ends.
    """
    first = np.searchsorted(run, run, side="left")[:, None]
    length = np.searchsorted(run, run, side="right")[:, None] - first
    offsets = np.arange(window) - window // 2
    parts = []
    for rows in np.array_split(np.arange(values.size), values.size * window // _BATCH + 1):
        place = (rows[:, None] + offsets - first[rows]) % (2 * length[rows])
        windows = values[first[rows] + np.minimum(place, 2 * length[rows] - 1 - place)]
        parts.append(np.sort(windows)[:, trim : window - trim].mean(axis=1))
    return np.concatenate(parts)


def _default_window(intervals: Intervals) -> int:
    intervals.require(_SHORTEST_DEFAULT, "the trimmed moving average")
    beats = _HALF_GAIN / _SPLIT / (float(np.median(intervals.rr)) / 1000)
    return max(_SHORTEST_DEFAULT, 2 * int(beats / 2) + 1)


def tma_components(
    intervals: Intervals, window: int | None = None, trim: int | None = None
) -> tuple[Floats, Floats]:
    """The low and the high component (ms), which add up to the intervals."""
    if window is None:
        window = _default_window(intervals)
    elif (window := _checks.integer("window", window, at_least=3)) % 2 == 0:
        raise HRVError(f"window must be an odd number of beats, to have a middle, not {window}")
    trim = window // 4 if trim is None else _checks.integer("trim", trim, at_least=0)
    if trim > window // 2:
        raise HRVError(f"trim must be at most {window // 2} for a window of {window}, not {trim}")
    intervals.require(window, "the trimmed moving average")
    low = trimmed_moving_average(intervals.rr, unbroken_runs(intervals), window, trim)
    return low, intervals.rr - low


def _exponent_or_nan(name: str, values: Floats, run: Ints, settings: Rosenstein) -> float:
    try:
        return rosenstein_exponent(values, run, settings)
    except TooShortError as error:
        warn(f"{name} and TMA_LLE_ratio are NaN: {error}")
        return math.nan


def tma_indices(
    intervals: Intervals,
    window: int | None = None,
    trim: int | None = None,
    **options: Any,
) -> dict[str, float]:
    """Both components' exponents (per beat) and their ratio; NaN, with a warning, if unknown.

    The options are the fields of `Rosenstein`.
    """
    settings = Rosenstein(**options)
    try:
        components = tma_components(intervals, window, trim)
        intervals.require_variation("Rosenstein's exponent")
    except TooShortError as error:
        warn(f"the TMA-Lyapunov indices are NaN: {error}")
        return dict.fromkeys(TMA_INDICES, math.nan)
    low, high = (
        _exponent_or_nan(name, values, unbroken_runs(intervals), settings)
        for name, values in zip(TMA_INDICES[:2], components, strict=True)
    )
    if still := abs(high) < 1e-6:
        warn("TMA_LLE_ratio is NaN: the high component does not diverge")
    return dict(zip(TMA_INDICES, (low, high, math.nan if still else low / high), strict=True))
