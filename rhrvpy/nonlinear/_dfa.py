"""Detrended fluctuation analysis (Peng et al., 1995)."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rhrvpy import _checks, rmath
from rhrvpy._beats import MAX_BEATS, NO_VARIATION, Intervals
from rhrvpy._errors import HRVError, TooShortError, warn
from rhrvpy._types import Floats, Ints

_BATCH = 2**15  # values: small enough to stay in the processor's cache


def checked_window_sizes(range_name: str, size_range: Any, count_name: str, count: Any) -> Ints:
    # A line fits windows of two exactly, so their fluctuation is 0.
    smallest, largest = _checks.interval(range_name, size_range)
    smallest = _checks.integer(range_name, smallest, at_least=3)
    _checks.number(range_name, largest, at_most=MAX_BEATS)  # such as an eighth of the beats
    return window_sizes(smallest, largest, _checks.integer(count_name, count))


def window_sizes(smallest: int, largest: float, count: int) -> Ints:
    """`count` sizes spread evenly in logarithm; the smallest unused ones replace repeats."""
    if count >= largest - smallest + 1:
        return np.arange(smallest, math.floor(largest) + 1)
    spread = 10 ** np.linspace(math.log10(smallest), math.log10(largest), count)
    sizes = np.unique(np.round(spread).astype(np.intp))
    unused = np.setdiff1d(np.arange(smallest, smallest + count), sizes)
    return np.union1d(sizes, unused[: count - sizes.size])


def dfa_series(intervals: Intervals) -> Floats:
    """What each convention analyses: RHRV the heart rate, the literature the intervals."""
    return intervals.hr if intervals.convention == "rhrv" else intervals.rr


def fluctuation(values: Floats, sizes: Ints, order: int = 1, overlap: float = 0) -> Floats:
    """For each size, the RMS of the integrated values about a polynomial fitted to each window."""
    if (order := _checks.integer("order", order, at_most=10)) > sizes[0] - 2:
        raise HRVError(f"DFA of order {order} needs windows of {order + 2} or more, not {sizes[0]}")
    if _checks.number("overlap", overlap, at_least=0) >= 1:
        raise HRVError(f"overlap is a fraction of the window, under 1, not {overlap}")
    if values.size < sizes[-1]:
        raise TooShortError(
            f"DFA with windows of up to {sizes[-1]} needs that many intervals, not {values.size}"
        )
    if np.ptp(values) < NO_VARIATION:
        raise TooShortError("DFA needs intervals that vary")
    profile = np.cumsum(values - values.mean())
    return np.array([_residual(profile, size, order, overlap) for size in sizes.tolist()])


@lru_cache(maxsize=128)
def _polynomials(size: int, order: int) -> Floats:
    """An orthonormal basis, a column a polynomial."""
    return np.asarray(np.linalg.qr(np.vander(np.linspace(-1, 1, size), order + 1))[0])


def _residual(profile: Floats, size: int, order: int, overlap: float) -> float:
    windows = sliding_window_view(profile, size)[:: max(round(size * (1 - overlap)), 1)]
    basis, rows, squares = _polynomials(size, order), max(_BATCH // size, 1), 0.0
    for first in range(0, len(windows), rows):
        batch = np.ascontiguousarray(windows[first : first + rows])
        residuals = (batch @ basis) @ basis.T
        residuals -= batch
        squares += np.einsum("ij,ij->", residuals, residuals)
    return math.sqrt(squares / windows.size)


def scaling_exponent(
    sizes: Ints, fluctuations: Floats, low: float, high: float
) -> tuple[float, Ints, Floats]:
    """The log-log slope over the sizes from `low` to `high`, those sizes, and the fit at them."""
    inside = (sizes >= low) & (sizes <= high)
    if inside.sum() < 2:
        raise HRVError(
            f"the DFA exponent needs two window sizes from {low:g} to {high:g}, but those "
            f"computed run from {sizes[0]} to {sizes[-1]} and {inside.sum()} of them are in range"
        )
    log_sizes = np.log10(sizes[inside])
    slope, intercept = rmath.fit_line(log_sizes, np.log10(fluctuations[inside]))
    return slope, sizes[inside], 10 ** (intercept + slope * log_sizes)


def split_sizes(scales: Any, break_point: Any) -> tuple[Ints, Ints]:
    """Every window size up to the break point, and every one above it."""
    sizes = checked_window_sizes("scales", scales, "", MAX_BEATS)
    cut = _checks.integer("break_point", break_point, at_least=sizes[0] + 1, at_most=sizes[-1] - 2)
    return sizes[sizes <= cut], sizes[sizes > cut]


class Scaling(NamedTuple):
    """One exponent, with the fluctuations that it was fitted to and the fit."""

    alpha: float
    sizes: Ints
    fluctuation: Floats
    fit: Floats


DFA_INDICES = ("DFA_alpha1", "DFA_alpha2")


def dfa_scalings(
    intervals: Intervals,
    break_point: int = 16,
    scales: Any = (4, 64),
    order: int = 1,
    overlap: float = 0,
) -> dict[str, Scaling]:
    """Up to and above the break point; left out, with a warning, if data is short."""
    scalings = {}
    for name, part in zip(DFA_INDICES, split_sizes(scales, break_point), strict=True):
        try:
            intervals.require(2 * part[-1], f"DFA with windows of up to {part[-1]}")
            found = fluctuation(dfa_series(intervals), part, order, overlap)
            alpha, _, fit = scaling_exponent(part, found, part[0], part[-1])
            scalings[name] = Scaling(alpha, part, found, fit)
        except TooShortError as error:
            warn(f"{name} is NaN: {error}")
    return scalings


def dfa_alphas(scalings: dict[str, Scaling]) -> dict[str, float]:
    return {name: scalings[name].alpha if name in scalings else math.nan for name in DFA_INDICES}
