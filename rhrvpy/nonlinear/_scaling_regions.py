"""RHRVEasy's choice of the stretch of a curve that an estimate is read from.

A region's ends are often radii themselves, after a trip through the logarithm. Their last bit then
decides whether that radius is fitted, so they are computed as R computes them.
"""

import math

import numpy as np

from rhrvpy import rmath
from rhrvpy._errors import HRVError, warn
from rhrvpy._types import Floats
from rhrvpy.nonlinear._scaling import Curves, within
from rhrvpy.rmath import find_breaks, pieces

_SATURATED = 0.99
_FEWEST_RADII = 4
_GRID = 100
_BANDWIDTH = 10  # radii
_SD_PER_BANDWIDTH = 0.3706506  # puts the kernel's quartiles a quarter of the bandwidth out
_PLATEAU_SD = 0.5


def column_means(rows: Floats) -> Floats:
    """In extended precision, so that the mean of equal values is that value."""
    return np.asarray(rows.mean(axis=0, dtype=np.longdouble), dtype=np.float64)


def straight_stretch(x: Floats, y: Floats, count: int, *, steepest: bool) -> Floats:
    """The first and last x of the steepest, or else the flattest, of `count` straight pieces."""
    piece = pieces(x, find_breaks(x, y, count - 1))
    stretches = [piece == each for each in np.unique(piece)]
    slopes = [abs(rmath.fit_line(x[each], y[each])[0]) for each in stretches]
    return np.asarray(x[stretches[np.argmax(slopes) if steepest else np.argmin(slopes)]][[0, -1]])


def local_slopes(sums: Curves) -> Curves:
    """The smoothed slopes of the log-log curves, on an even grid of log radii."""
    x, y = np.array([math.log10(radius) for radius in sums.x[::-1]]), np.log10(sums.y[:, ::-1])
    slopes = (y[:, 2:] - y[:, :-2]) / (x[2:] - x[:-2])
    grid = np.linspace(x[1], x[-2], _GRID)
    apart = (x[1:-1, None] - grid) / (_SD_PER_BANDWIDTH * _BANDWIDTH * np.diff(x).mean())
    weights = np.exp(-0.5 * apart**2) * (np.abs(apart) <= 4)
    return Curves(sums.dimensions, grid, slopes @ weights / weights.sum(axis=0))


def _unsaturated(sums: Curves) -> Curves:
    """Without the radii within which nearly all vectors match, unless there is only one."""
    kept = (sums.y <= _SATURATED).all(axis=0)
    return Curves(sums.dimensions, sums.x[kept], sums.y[:, kept]) if (~kept).sum() > 1 else sums


def _holding_two(radii: Floats, low: float, high: float) -> tuple[float, float]:
    """A region lies among the inner radii, so there is always one more on either side."""
    if within(radii, (low, high)).sum() < 2:
        return float(radii[radii < low].max()), float(radii[radii > high].min())
    return low, high


def correlation_region(sums: Curves) -> tuple[float, float]:
    """The radii over which the local slopes change least, averaged over the dimensions."""
    usable = _unsaturated(sums)
    if usable.x.size < _FEWEST_RADII:
        raise HRVError(
            f"a scaling region needs {_FEWEST_RADII} radii within which some vectors match but "
            f"not all, and there are {usable.x.size}"
        )
    slopes = local_slopes(usable)
    ends = np.array([straight_stretch(slopes.x, row, 3, steepest=False) for row in slopes.y])
    spread = rmath.sd(slopes.y[:, within(slopes.x, tuple(column_means(ends)))].ravel())
    if spread > _PLATEAU_SD:
        warn(
            f"the local slopes have no plateau (an SD of {spread:.2f} in the scaling region, over "
            f"{_PLATEAU_SD}), so their mean is an index but hardly a dimension"
        )
    radii = np.array([[10.0**end for end in row] for row in ends.tolist()])
    return _holding_two(sums.x, *column_means(radii).tolist())


def divergence_region(curves: Curves) -> tuple[float, float]:
    """The time steps over which neighbours part fastest, averaged over the dimensions."""
    ends = [straight_stretch(curves.x[1:], row[1:], 2, steepest=True) for row in curves.y]
    first, last = column_means(np.array(ends)).tolist()
    return first, last
