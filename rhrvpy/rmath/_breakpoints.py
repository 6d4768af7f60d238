"""Where a broken line bends: Muggeo's (2003) iteration with Wood's (2001) bootstrap restarts.

The sum of squares has many local minima, and RHRVEasy's indices depend on which one R's
``segmented`` 1.6.2 stops in. So the limits, tolerances and random draws here are that package's.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rhrvpy._errors import HRVError
from rhrvpy._types import Floats, Ints
from rhrvpy.rmath import _arithmetic
from rhrvpy.rmath._brent import find_minimum
from rhrvpy.rmath._random import RandomStream

_SEED = 12345  # whatever the user's seed is
_RESTARTS = 10
_STEPS = 30
_CONVERGED = 1e-5
_COLLINEAR = 1e-7  # as in R's lm
_MARGIN = 0.05
_NUDGE = 0.95


@dataclass(frozen=True, eq=False)
class _Candidate:
    breaks: Floats
    squares: float
    finished: bool = False
    """Otherwise it is only the best point of a descent that could not go on."""


def pieces(x: Floats, breaks: Floats) -> Ints:
    """The number of the straight piece that each x lies in."""
    return np.asarray((x > breaks[:, None]).sum(axis=0))


class _Points:
    """The data, or a resample of them, and the broken lines that fit them."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self.x, self.y, self._ordered = x, y, np.sort(x)
        margin = max(_MARGIN, 1 / x.size)
        self.low, self.high = self.quantiles([margin, 1 - margin]).tolist()

    def quantiles(self, probabilities: Floats | list[float]) -> Floats:
        return np.array(
            [_arithmetic.sorted_quantile(self._ordered, each) for each in probabilities]
        )

    @cached_property
    def _detrending(self) -> Floats:
        line = np.linalg.qr(np.column_stack([np.ones(self.x.size), self.x]))[0]
        return np.asarray(np.eye(self.x.size) - line @ line.T)

    def ramps(self, breaks: Floats) -> Floats:
        return np.maximum(self.x - breaks[:, None], 0)

    def squares(self, breaks: Floats) -> float:
        """Of the residuals of the best continuous line that bends at `breaks`."""
        ramps = self.ramps(breaks)
        rest = np.concatenate([ramps, self.y[None]]) @ self._detrending
        for at, ramp in enumerate(ramps):
            column, later = rest[at], rest[at + 1 :]
            if (size := column @ column) > _COLLINEAR**2 * (ramp @ ramp):
                later -= (later @ column / size)[:, None] * column
        return float(rest[-1] @ rest[-1])

    def shifts(self, ramps: Floats, breaks: Floats) -> Floats | None:
        """The moves that would close the gaps between separate lines; None if one is not fixed."""
        design = np.vstack([np.ones(self.x.size), self.x, ramps, self.x > breaks[:, None]]).T
        basis, root = np.linalg.qr(design)
        if (np.abs(root.diagonal()) <= _COLLINEAR * np.linalg.norm(design, axis=0)).any():
            return None
        bends, gaps = np.linalg.solve(root, self.y @ basis)[2:].reshape(2, -1)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(-gaps / bends)

    def _nudges(self, breaks: Floats) -> Floats:
        """Factors that move a break away from a piece with fewer than two points; else 1."""
        counts = np.bincount(pieces(self.x, breaks))
        if counts.size <= breaks.size:
            counts = np.bincount((self.x >= breaks[:, None]).sum(axis=0), minlength=breaks.size + 1)
        away = np.where(np.diff(counts) > 0, 1 / _NUDGE, _NUDGE)
        return np.where(np.minimum(counts[:-1], counts[1:]) < 2, away, 1.0)

    def _best_towards(self, breaks: Floats, goal: Floats) -> _Candidate:
        def between(share: float) -> Floats:
            return goal * share + breaks * (1 - share)

        share, squares = find_minimum(lambda share: self.squares(between(share)), 0, 1)
        return _Candidate(between(share).clip(self.low, self.high), squares)

    def descend(self, breaks: Floats, steps: int) -> _Candidate | None:
        """Towards a local minimum; None if it cannot start there, or the data have no bend."""
        if breaks.min() <= self.low or breaks.max() >= self.high:
            return None
        if (self._nudges(breaks) != 1).any():
            return None
        path = [_Candidate(breaks, self.squares(breaks))]
        for _ in range(steps):
            last = path[-1]
            if (shifts := self.shifts(self.ramps(last.breaks), breaks)) is None:
                return min(path, key=lambda each: each.squares)
            if np.isnan(shifts).any():
                return None
            path.append(self._best_towards(breaks, (breaks + shifts).clip(*self._ordered[[0, -1]])))
            breaks = path[-1].breaks * self._nudges(path[-1].breaks)
            if abs(last.squares - path[-1].squares) / (last.squares + 0.1) <= _CONVERGED:
                break
        return _Candidate(np.sort(breaks), self.squares(breaks), finished=True)


def _if_finished(candidate: _Candidate | None) -> _Candidate | None:
    return candidate if candidate and candidate.finished else None


def _unchanged(history: list[float], times: int) -> bool:
    return len(history) > times and not np.diff(history[-times - 1 :]).round(6).any()


def _restarted(points: _Points, best: _Candidate) -> _Candidate | None:
    """Descend on a resample, then on the data from where that ended, and keep what is better."""
    random, start, size = RandomStream(_SEED), best.breaks, points.x.size
    history: list[float] = []
    far_side = 0.1

    def anywhere() -> Floats:
        return random.uniform(start.size, points.low, points.high)

    for restart in range(1, _RESTARTS + 1):
        if _unchanged(history, 2):  # mirror the breaks, and send those in the middle to one side
            below = (points.x <= start[:, None]).mean(axis=1)
            start = points.quantiles(1 - np.where(np.abs(below - 0.5) < 0.1, far_side, below))
            far_side = 1 - far_side
        drawn = random.sample(size, replace=True)
        shaken = _if_finished(_Points(points.x[drawn], points.y[drawn]).descend(start, _STEPS))
        found = points.descend(shaken.breaks if shaken else anywhere(), _STEPS + restart)
        if found is None:
            start = anywhere()
            found = _if_finished(points.descend(start, 1))
        if found:
            best = found if found.squares <= best.squares else best
            start = best.breaks
            history.append(best.squares)
        if len(history) > 5 and _unchanged(history, 4):
            break
    return _if_finished(best) or _if_finished(points.descend(start, 1))


def find_breaks(x: Floats, y: Floats, count: int) -> Floats:
    """The `count` values of x at which y bends, in order; none if the search settles nowhere."""
    if not np.isfinite(y).all():
        raise HRVError("the curve is not finite")
    points = _Points(x, y)
    first = points.descend(points.quantiles(np.linspace(0, 1, count + 2)[1:-1]), _STEPS)
    if first is None:
        raise HRVError("the curve is flat, or has too few points")
    if (best := _restarted(points, first)) is None:
        return np.empty(0)
    if points.shifts(points.ramps(best.breaks), best.breaks) is None:
        raise HRVError("the curve bends only at its very end, or twice in one place")
    return best.breaks
