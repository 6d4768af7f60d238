"""Brent's (1973) searches for a root and a minimum, as R's ``uniroot`` and ``optimize`` end them.

Both stop up to 1e-4 short, which is enough to give a radius other neighbours, or to put a break on
the other side of a point. SciPy's versions take slightly different steps, and so stop elsewhere.
"""

import math
import sys
from collections.abc import Callable
from typing import NamedTuple

TOLERANCE = 2.0**-13
_GOLDEN = (3 - math.sqrt(5)) / 2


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
    """None if the function has one sign at both ends."""
    last, best = _Point(low, function(low)), _Point(high, function(high))
    if last.y * best.y > 0:
        return None
    across = last
    while True:
        moved = abs(best.x - last.x)
        if abs(across.y) < abs(best.y):
            last, best, across = best, across, best
        least = 2 * sys.float_info.epsilon * abs(best.x) + TOLERANCE / 2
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


def _step_to_vertex(best: _Point, second: _Point, third: _Point) -> float:
    """Of the parabola through three points; infinite if they lie on a line."""
    near, far = best.x - second.x, best.x - third.x
    a, b = near * (best.y - third.y), far * (best.y - second.y)
    return (far * b - near * a) / (2 * (a - b)) if a != b else math.inf


def _ranked(points: list[_Point], new: _Point) -> list[_Point]:
    """The three lowest so far. At first one point fills all places, and its copies give way."""
    for at, point in enumerate(points):
        if new.y <= point.y or point in points[:at]:
            return [*points[:at], new, *points[at:2]]
    return points


def find_minimum(
    function: Callable[[float], float], low: float, high: float, tolerance: float = TOLERANCE
) -> _Point:
    x = low + _GOLDEN * (high - low)
    points, step, earlier = [_Point(x, function(x))] * 3, 0.0, 0.0
    while True:
        best, middle = points[0], (low + high) / 2
        least = math.sqrt(sys.float_info.epsilon) * abs(best.x) + tolerance / 3
        if abs(best.x - middle) <= 2 * least - (high - low) / 2:
            return best
        guess = _step_to_vertex(*points) if abs(earlier) > least else math.inf
        if abs(guess) < abs(earlier) / 2 and low - best.x < guess < high - best.x:
            crowded = min(best.x + guess - low, high - (best.x + guess)) < 2 * least
            earlier, step = step, (least if best.x < middle else -least) if crowded else guess
        else:
            earlier = (high if best.x < middle else low) - best.x
            step = _GOLDEN * earlier
        x = best.x + max(abs(step), least) * (1 if step > 0 else -1)
        points = _ranked(points, _Point(x, function(x)))
        beaten = x if points[0] is best else best.x
        low, high = (beaten, high) if beaten < points[0].x else (low, beaten)
