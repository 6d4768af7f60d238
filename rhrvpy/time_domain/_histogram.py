"""The histogram of intervals, and the triangle fitted to it."""

import math
from dataclasses import dataclass

import numpy as np

from rhrvpy._errors import HRVError
from rhrvpy._types import Floats, Ints

_MAX_BINS = 10_000_000
_FUZZ = 1e-7  # of a bin: keeps values that sit on an edge to one side of it, as R's hist does


@dataclass(frozen=True)
class Histogram:
    edges: Floats
    counts: Ints
    width: float
    base: tuple[float, float]
    """The ends of the triangle, ms. Their distance is TINN."""
    tinn: float
    triangular_index: float


def rhrv_histogram(ordered: Floats, width: float, bins: int | None) -> Histogram:
    """RHRV's bins, closed on the right. Its triangle has the histogram's height and area."""
    low, high = float(ordered[0]), float(ordered[-1])
    if bins is not None:
        width = (high - low) / (bins - 2)
        edges = np.linspace(low - width / 2, high + width / 2, bins + 1)
    else:
        _check_bin_count(high - low, width)
        middle = (low + high) / 2
        first = middle - width * math.ceil((middle - low) / width)
        edges = first + np.arange(max(math.ceil((high - first) / width), 1) + 1) * width
    step = float(edges[1] - edges[0])
    fuzz = _FUZZ * (high - low if edges.size <= 3 else step)
    counts = _counts(ordered.searchsorted(edges + fuzz, "right"), ordered.size)
    mode = int(counts.argmax())
    tinn = ordered.size * width / int(counts[mode]) * 2
    apex = float(edges[mode]) + step / 2
    base = (apex - tinn / 2, apex + tinn / 2)
    return Histogram(edges, counts, width, base, tinn, ordered.size / int(counts[mode]))


def _unrounded(ordered: Floats, width: float) -> Floats:
    """Intervals that were sampled in bins, or halves or quarters of them, as before rounding.

    At 128 Hz every interval lies on an edge, and a file in whole ms puts half of them below it.
    """
    sample = ordered[:: ordered.size // 64 + 1]
    for step, rounding in ((width, 1.0), (width / 2, 1.0), (width / 4, 0.501)):
        off = np.abs(sample - step * np.rint(sample / step))
        if (
            3.8 * rounding < step
            and np.count_nonzero(off < rounding) > 0.9 * sample.size
            and off.any()
        ):
            exact = step * np.rint(ordered / step)
            near = np.abs(ordered - exact) < rounding
            if near.mean() > 0.9:
                return np.sort(np.where(near, exact, ordered))
    return ordered


def standard_histogram(ordered: Floats, width: float, bins: int | None) -> Histogram:
    """Bins closed on the left, with the Task Force's least-squares triangle."""
    ordered = _unrounded(ordered, width) if bins is None else ordered
    low, high = float(ordered[0]), float(ordered[-1])
    if bins is not None:
        width, edges = (high - low) / bins, np.linspace(low, high, bins + 1)
    else:
        _check_bin_count(high - low, width)
        edges = width * np.arange(
            math.floor(low / width + _FUZZ), math.floor(high / width + _FUZZ) + 2.0
        )
    counts = _counts(ordered.searchsorted(edges - _FUZZ * width), ordered.size)
    mode = int(np.argmax(counts))
    left, right = _best_half_base(counts[mode::-1]), _best_half_base(counts[mode:])
    apex = float(edges[mode] + width / 2)
    base = (apex - left * width, apex + right * width)
    return Histogram(
        edges, counts, width, base, (left + right) * width, ordered.size / int(counts[mode])
    )


def _counts(below_edges: Ints, total: int) -> Ints:
    """The outer bins take whatever rounding puts beyond their edges."""
    below_edges[0], below_edges[-1] = 0, total
    return below_edges[1:] - below_edges[:-1]


def _best_half_base(counts: Ints) -> int:
    """In how many bins the line that best fits counts, from the apex counts[0], falls to zero."""
    counts = counts[: max(counts.size - 1, 1)]  # it ends within the histogram
    offset = np.arange(counts.size, dtype=np.float64)
    reach = offset + 1
    overlap = np.cumsum(counts) - np.cumsum(counts * offset) / reach
    line_squares = (reach + 1) * (2 * reach + 1) / (6 * reach)
    return int(np.argmin(counts[0] * line_squares - 2 * overlap)) + 1


def _check_bin_count(spread: float, width: float) -> None:
    if spread / width > _MAX_BINS:
        raise HRVError(
            f"bins of {width:g} ms over a range of {spread:g} ms would be more than "
            f"{_MAX_BINS:,}; widen them, or clean the beats first"
        )
