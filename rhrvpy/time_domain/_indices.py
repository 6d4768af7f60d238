"""Time-domain indices."""

import itertools
import math
from dataclasses import astuple, dataclass
from typing import Any, NamedTuple

import numpy as np

from rhrvpy import _checks, rmath
from rhrvpy._beats import NO_VARIATION, Intervals
from rhrvpy._errors import HRVError, warn
from rhrvpy._types import Floats
from rhrvpy.time_domain._histogram import Histogram, rhrv_histogram, standard_histogram

RHRV_INDICES = (
    "SDNN", "SDANN", "SDNNIDX", "pNN50", "SDSD", "rMSSD", "IRRR", "MADRR", "TINN", "HRVi",
)  # fmt: skip
_FURTHER_INDICES = ("NN50", "MeanRR", "MedianRR", "MinRR", "MaxRR", "MeanHR", "SDHR")
SEGMENT = 300.0
BIN_WIDTH = 7.8125
"""ms: one sample at 128 Hz, the Task Force's choice."""
_MAX_SEGMENTS = 20_000_000


@dataclass(frozen=True)
class Segments:
    """Mean and standard deviation of the intervals in each whole segment; NaN if too few."""

    starts: Floats
    means: Floats
    deviations: Floats


def checked_bins(name: str, bins: Any) -> int | None:
    return None if bins is None else _checks.integer(name, bins, at_least=3, at_most=10**6)


def _histogram_of(ordered: Floats, convention: str, width: float, bins: int | None) -> Histogram:
    build = rhrv_histogram if convention == "rhrv" else standard_histogram
    return build(ordered, width, bins if ordered[-1] - ordered[0] > NO_VARIATION else None)


def histogram(intervals: Intervals, width: float = BIN_WIDTH, bins: int | None = None) -> Histogram:
    return _histogram_of(np.sort(intervals.rr), intervals.convention, width, bins)


def segments(intervals: Intervals, length: float) -> Segments:
    """Split the recording from its first beat on; the unfinished last segment is left out."""
    time, rr = intervals.time, intervals.rr
    if (count := (time[-1] - intervals.start) / length) > _MAX_SEGMENTS:
        raise HRVError(f"segments of {length:g} s are too short for this recording")
    edges = rmath.repeated_addition(intervals.start, length, int(count) + 2)
    edges = edges[: max(int(np.searchsorted(edges, time[-1])), 1)]
    bounds = np.searchsorted(time, edges)
    sizes, first = np.diff(bounds), bounds[:-1] - bounds[0]
    inside = np.append(rr[bounds[0] : bounds[-1]], 0.0)  # the 0 lets reduceat start at the end
    with np.errstate(divide="ignore", invalid="ignore"):
        means = np.where(sizes > 0, np.add.reduceat(inside, first) / sizes, np.nan)
        inside[:-1] -= np.repeat(means, sizes)
        squares = np.add.reduceat(np.square(inside, out=inside), first)
        deviations = np.where(sizes > 1, np.sqrt(squares / (sizes - 1)), np.nan)
    if intervals.convention == "rhrv":
        return Segments(edges[:-1], means, deviations)
    covered = (sizes > 1) & (means * sizes >= 1000 * length / 2)
    return Segments(edges[:-1][covered], means[covered], deviations[covered])


def _segment_indices(parts: Segments, length: float) -> dict[str, float]:
    """SDANN and SDNNIDX, with a warning that says why either is NaN."""
    remedy = "use longer segments, or the standard convention, which leaves such segments out"
    if (empty := np.flatnonzero(np.isnan(parts.means))).size:
        at = parts.starts[empty[0]]
        warn(f"SDANN and SDNNIDX are NaN: no beats from {at:g} s to {at + length:g} s; {remedy}")
    elif (single := np.flatnonzero(np.isnan(parts.deviations))).size:
        at = parts.starts[single[0]]
        warn(f"SDNNIDX is NaN: only one beat from {at:g} s to {at + length:g} s; {remedy}")
    if parts.means.size == 0:
        warn(f"SDANN and SDNNIDX need more than {2 * length:g} s and {length:g} s of beats")
    elif parts.means.size == 1:
        warn(f"SDANN is NaN: it needs two whole segments, more than {2 * length:g} s of beats")
    return {"SDANN": rmath.sd(parts.means), "SDNNIDX": rmath.mean(parts.deviations)}


def _pooled_segments(intervals: Intervals, length: float) -> Segments:
    if intervals.seams is None:
        return segments(intervals, length)
    bounds = np.unique([0, *np.flatnonzero(intervals.seams), intervals.rr.size]).tolist()
    parts = [astuple(segments(intervals[a:b], length)) for a, b in itertools.pairwise(bounds)]
    return Segments(*map(np.concatenate, zip(*parts, strict=True)))


def _spread_indices(intervals: Intervals, ordered: Floats, counted: Histogram) -> dict[str, float]:
    """The indices of the intervals' distribution."""
    mean_rr, sd_rr = rmath.mean_and_sd(intervals.rr)
    mean_hr, sd_hr = rmath.mean_and_sd(intervals.hr)
    return {
        "SDNN": sd_rr,
        "IRRR": rmath.sorted_quantile(ordered, 0.75) - rmath.sorted_quantile(ordered, 0.25),
        "TINN": counted.tinn,
        "HRVi": counted.triangular_index,
        "MeanRR": mean_rr,
        "MedianRR": rmath.sorted_quantile(ordered, 0.5),
        "MinRR": float(ordered[0]),
        "MaxRR": float(ordered[-1]),
        "MeanHR": mean_hr,
        "SDHR": sd_hr,
    }


def _difference_indices(intervals: Intervals, nnx: float | None) -> dict[str, float]:
    """The indices of successive differences."""
    earlier, later = intervals.pairs()
    differences = later - earlier
    if differences.size < 2:
        warn("SDSD needs two successive differences; rMSSD, pNN50 and MADRR need one")
    indices = {"SDSD": rmath.sd(differences)}
    sizes = np.abs(differences, out=differences)
    if sizes.size:
        indices["rMSSD"] = math.sqrt(rmath.dot(sizes, sizes) / sizes.size)
    if sizes.size < 1000:
        sizes.sort()
    else:
        sizes.partition([(sizes.size - 1) // 2, sizes.size // 2])  # all the order a median needs
    indices["MADRR"] = rmath.sorted_quantile(sizes, 0.5)
    # RHRV lets rounding decide whether a difference of exactly 50 ms counts.
    margin = 0 if intervals.convention == "rhrv" else NO_VARIATION
    for name, threshold in (("NN50", 50), ("NNx", nnx)):
        if threshold is not None and sizes.size:
            large = int(np.count_nonzero(sizes > threshold + margin))
            indices |= {name: float(large), f"p{name}": 100.0 * large / sizes.size}
    return indices


class TimeDomain(NamedTuple):
    indices: dict[str, float]
    histogram: Histogram | None
    """None if there is too little data."""


def time_domain(
    intervals: Intervals,
    segment: float | None = SEGMENT,
    bin_width: float = BIN_WIDTH,
    bins: int | None = None,
    nnx: float | None = None,
) -> TimeDomain:
    """All time-domain indices; without SDANN and SDNNIDX if `segment` is None."""
    bin_width, bins = _checks.number("bin_width", bin_width, above=0), checked_bins("bins", bins)
    nnx = None if nnx is None else _checks.number("nnx", nnx, at_least=0)
    indices = dict.fromkeys(RHRV_INDICES + _FURTHER_INDICES, math.nan)
    if segment is None:
        del indices["SDANN"], indices["SDNNIDX"]
    if nnx is not None:
        indices |= {"NNx": math.nan, "pNNx": math.nan}
    if intervals.measured < 2:
        warn("the time-domain indices are NaN: they need at least 3 beats")
        return TimeDomain(indices, None)
    ordered = intervals.rr.copy()
    ordered.sort()
    counted = _histogram_of(ordered, intervals.convention, bin_width, bins)
    indices |= _spread_indices(intervals, ordered, counted) | _difference_indices(intervals, nnx)
    if segment is not None:
        length = _checks.number("segment", segment, above=0)
        indices |= _segment_indices(_pooled_segments(intervals, length), length)
    return TimeDomain(indices, counted)
