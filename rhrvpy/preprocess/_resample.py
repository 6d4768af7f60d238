"""Evenly sampled heart rate, and what becomes of gaps."""

from dataclasses import dataclass

import numpy as np

from rhrvpy import _checks, rmath
from rhrvpy._beats import GAP, Intervals
from rhrvpy._errors import HRVError, warn
from rhrvpy._types import Convention, Floats, Mask
from rhrvpy.preprocess._interpolate import bridged_cubic_spline, monotone_spline

_MAX_SAMPLES = 100_000_000


@dataclass(frozen=True)
class Tachogram:
    """Intervals on an even grid."""

    time: Floats
    rr: Floats
    """ms; in gaps, a filler."""
    hr: Floats
    valid: Mask
    """False in the gaps that an analysis must leave out."""
    fs: float
    convention: Convention

    @property
    def duration(self) -> float:
        return int(np.count_nonzero(self.valid)) / self.fs

    def stretches(self) -> list[slice]:
        """The runs of samples between gaps."""
        edges = np.flatnonzero(np.diff(self.valid, prepend=False, append=False))
        return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def sample_times(time: Floats, fs: float) -> Floats:
    first, last = float(time[0]), float(time[-1])
    if (count := (last - first) * fs) > _MAX_SAMPLES:
        raise HRVError(
            f"resampling {last - first:g} s at {fs:g} Hz takes {count:.3g} samples, over the "
            f"limit of {_MAX_SAMPLES:,}; check the unit of time, or lower the rate"
        )
    return rmath.seq_by(first, last, 1 / fs)


def in_gaps(time: Floats, grid: Floats) -> Mask:
    """Which samples lie strictly between two beats more than 30 s apart."""
    inside = np.zeros(grid.size, dtype=bool)
    for before in (time[1:] - time[:-1] > GAP).nonzero()[0].tolist():
        inside[grid.searchsorted(time[before], "right") : grid.searchsorted(time[before + 1])] = (
            True
        )
    return inside


def describe_gaps(time: Floats) -> str | None:
    steps = np.diff(time)
    count = int((steps > GAP).sum())
    if not count:
        return None
    longest = int(np.argmax(steps))
    where = f"from {time[longest]:.0f} s to {time[longest + 1]:.0f} s"
    if count == 1:
        return f"a gap without beats, {where}"
    return f"{count} gaps of over {GAP:g} s without beats, the longest {where}"


def warn_of_bridged_holes(intervals: Intervals) -> None:
    """A line across a hole has next to no power, so the bands lose about the holes' share."""
    covered, valid = intervals.shares()
    if valid < 0.9 * covered:
        warn(
            f"{1 - valid / covered:.0%} of the time between gaps has no measured beats and is "
            "bridged, which lowers LF and HF by up to as much; see the index valid"
        )


def interpolate(time: Floats, values: Floats, grid: Floats, method: str) -> Floats:
    """RHRV's two kinds of interpolation: "linear", or "spline" for the monotone one."""
    if method == "linear":
        return np.interp(grid, time, values)
    return monotone_spline(time, values, grid)


def fill_with_median(hr: Floats, gaps: Mask) -> Floats:
    return np.where(gaps, np.median(hr[~gaps]), hr) if gaps.any() else hr


def rate_to_rr(hr: Floats) -> Floats:
    """Intervals in ms; infinite where the rate is 0."""
    with np.errstate(divide="ignore"):
        return 1000.0 / (hr / 60.0)


def resample(intervals: Intervals, fs: float = 4.0, method: str | None = None) -> Tachogram:
    """Resample by the intervals' convention.

    RHRV interpolates the heart rate, by default linearly, which damps the power at 0.1 Hz by 6%.
    The standard convention interpolates the intervals with a cubic spline.
    """
    fs = _checks.number("fs", fs, above=0)
    rhrv = intervals.convention == "rhrv"
    method = ("linear" if rhrv else "cubic") if method is None else method
    _checks.choice("interpolation", method, ("linear", "spline", "cubic"))
    intervals.require(2, "resampling")
    time, values = intervals.time, intervals.hr if rhrv else intervals.rr
    grid = sample_times(time, fs)
    gaps = in_gaps(time, grid)
    if method == "cubic":
        samples = bridged_cubic_spline(time, values, intervals.adjacent, grid)
    else:
        samples = interpolate(time, values, grid, method)
    if not rhrv:
        return Tachogram(grid, samples, 60_000 / samples, ~gaps, fs, "standard")
    if np.count_nonzero(gaps):
        warn(f"as in RHRVEasy, the median heart rate fills {describe_gaps(time)}")
        samples, gaps = fill_with_median(samples, gaps), np.zeros_like(gaps)
    return Tachogram(grid, rate_to_rr(samples), samples, ~gaps, fs, "rhrv")
