"""The root that R's ``uniroot`` returns.

It stops up to 1e-4 short of the true root, and a radius that differs so much has other neighbours.
SciPy's ``brentq`` takes other steps, so it stops elsewhere.
"""

import math
import sys
from collections.abc import Callable
from typing import NamedTuple

from rhrvpy.cohort._breakpoints import R_TOLERANCE


class _Point(NamedTuple):
    x: float
    y: float


def _interpolated_step(best: _Point, last: _Point, across: _Point) -> float:
    """To where x, as a line or a parabola in y through the distinct points, has y = 0."""
    secant = (last.x - best.x) / (last.y - best.y)
    if last == across:
        return -best.y * secant
    if last.y == across.y:
        return math.inf
    curvature = ((across.x - last.x) / (across.y - last.y) - secant) / (across.y - best.y)
    return -best.y * (secant - last.y * curvature)


def find_root(function: Callable[[float], float], low: float, high: float) -> float | None:
    """By Brent's (1973) method; None if the function has one sign at both ends."""
    last, best = _Point(low, function(low)), _Point(high, function(high))
    if last.y * best.y > 0:
        return None
    across = last
    while True:
        moved = abs(best.x - last.x)
        if abs(across.y) < abs(best.y):
            last, best, across = best, across, best
        least = 2 * sys.float_info.epsilon * abs(best.x) + R_TOLERANCE / 2
        step = (across.x - best.x) / 2
        if abs(step) <= least or best.y == 0:
            return best.x
        if moved >= least and abs(last.y) > abs(best.y):
            guess = _interpolated_step(best, last, across)
            if guess * step >= 0 and abs(guess) < min(1.5 * abs(step) - least / 2, moved / 2):
                step = guess
        x = best.x + math.copysign(max(abs(step), least), step)
        last, best = best, _Point(x, function(x))
        if best.y * across.y > 0:
            across = last
