"""How much of a span of time a recording has beats for."""

from collections.abc import Callable

import numpy as np

from rhrvpy._types import Floats

Spans = tuple[Floats, Floats]
"""The beginnings and the ends of stretches of time, in order and apart, s."""


class _Absence:
    """Time that is missing: in some stretches, and before and after the recording."""

    def __init__(self, spans: Spans, first: float, last: float) -> None:
        self._first, self._last = first, last
        self._edges = np.concatenate([[first], np.column_stack(spans).ravel(), [last]])
        self._so_far = np.repeat(np.append(0, np.cumsum(spans[1] - spans[0])), 2)

    def share_left(self, start: float, end: float) -> float:
        low, high = np.interp((start, end), self._edges, self._so_far).tolist()
        present = min(end, self._last) - max(start, self._first) - (high - low)
        return max(present, 0.0) / (end - start)


class Timeline:
    """A recording's span, whose gaps and holes are found when they are first needed."""

    def __init__(self, first: float, last: float, find: Callable[[], tuple[Spans, Spans]]) -> None:
        self.first, self.last, self._find = first, last, find
        self._absences: list[_Absence] = []

    def shares(self, start: float, end: float) -> tuple[float, float]:
        """The share of the span outside gaps, and the share that intervals fill."""
        if not end > start:
            return np.nan, np.nan
        if not self._absences:
            self._absences = [_Absence(each, self.first, self.last) for each in self._find()]
        gaps, holes = self._absences
        covered = gaps.share_left(start, end)
        return covered, min(holes.share_left(start, end), covered)
