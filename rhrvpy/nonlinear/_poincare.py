"""Descriptors of the Poincaré plot, each interval against a later one."""

import math
from dataclasses import dataclass

import numpy as np

from rhrvpy import rmath
from rhrvpy._beats import NO_VARIATION, Intervals
from rhrvpy._errors import TooShortError, warn
from rhrvpy._types import Floats


@dataclass(frozen=True)
class Ellipse:
    sd1: float
    """Spread across the long axis, ms."""
    sd2: float
    """Spread along it, ms."""
    centre: tuple[float, float]
    angle: float
    """Of the long axis, radians."""


def _pairs(intervals: Intervals, lag: int) -> tuple[Floats, Floats]:
    earlier, later = intervals.pairs(lag)
    if earlier.size < 2:
        raise TooShortError(f"the Poincaré plot needs at least {lag + 2} successive intervals")
    return earlier, later


def classic_ellipse(intervals: Intervals, lag: int = 1) -> Ellipse:
    """Axes along and across the line of identity, from SDSD and SDNN (Brennan et al., 2001)."""
    if intervals.convention == "rhrv" and lag != 1:
        warn("RHRV's classic SD1 and SD2 are those of lag 1; use the confidence region for others")
        lag = 1
    earlier, later = _pairs(intervals, lag)
    sd1 = rmath.sd(later - earlier) / math.sqrt(2)
    along = 2 * rmath.sd(intervals.rr) ** 2 - sd1**2
    if along < -(NO_VARIATION**2):
        warn("SD2 is NaN: the intervals alternate too strongly; use the confidence region")
    sd2 = math.nan if along < -(NO_VARIATION**2) else math.sqrt(max(along, 0))
    return Ellipse(sd1, sd2, (rmath.mean(earlier), rmath.mean(later)), math.pi / 4)


def confidence_ellipse(intervals: Intervals, lag: int = 1) -> Ellipse:
    """The principal axes of the cloud of points."""
    earlier, later = _pairs(intervals, lag)
    variances, axes = np.linalg.eigh(np.cov(earlier, later))
    sd1, sd2 = np.sqrt(np.maximum(variances, 0)).tolist()
    angle = math.atan2(axes[1, 1], axes[0, 1]) % math.pi
    return Ellipse(sd1, sd2, (rmath.mean(earlier), rmath.mean(later)), angle)


def ellipse_of(intervals: Intervals, lag: int = 1, by_region: bool = False) -> Ellipse | None:
    """None, with a warning, if there is too little data."""
    try:
        return (confidence_ellipse if by_region else classic_ellipse)(intervals, lag)
    except TooShortError as error:
        warn(f"SD1 and SD2 are NaN: {error}")
        return None


def poincare_indices(ellipse: Ellipse | None) -> dict[str, float]:
    if ellipse is None:
        return dict.fromkeys(("SD1", "SD2", "SD1SD2"), math.nan)
    if flat := ellipse.sd2 < NO_VARIATION:
        warn("SD1SD2 is NaN: the intervals do not vary")
    ratio = math.nan if flat else ellipse.sd1 / ellipse.sd2
    return {"SD1": ellipse.sd1, "SD2": ellipse.sd2, "SD1SD2": ratio}
