"""The nonlinear indices that tables report."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from rhrvpy import _checks
from rhrvpy._beats import Intervals
from rhrvpy._errors import TooShortError, warn
from rhrvpy.nonlinear._dfa import Scaling, dfa_alphas, dfa_scalings
from rhrvpy.nonlinear._entropy import approximate_entropy, sample_entropy
from rhrvpy.nonlinear._poincare import Ellipse, ellipse_of, poincare_indices
from rhrvpy.nonlinear._series import MAX_DIMENSION, series

_FEWEST_FOR_ENTROPY = 10


class Nonlinear(NamedTuple):
    indices: dict[str, float]
    ellipse: Ellipse | None
    scalings: dict[str, Scaling]


def nonlinear_indices(
    intervals: Intervals,
    *,
    m: int = 2,
    r: float = 0.2,
    break_point: int = 16,
    scales: Any = (4, 64),
    across_holes: bool = False,
) -> Nonlinear:
    """Always the same names; NaN, with a warning, where there is too little data."""
    values, m, r = (
        series(intervals),
        _checks.integer("m", m, at_most=MAX_DIMENSION),
        _checks.number("r", r, above=0),
    )

    def index(name: str, compute: Callable[[], float]) -> dict[str, float]:
        try:
            intervals.require(_FEWEST_FOR_ENTROPY, "it")
            return {name: compute()}
        except TooShortError as error:
            warn(f"{name} is NaN: {error}")
            return {name: math.nan}

    ellipse = ellipse_of(intervals.closed_up() if across_holes else intervals)
    indices = poincare_indices(ellipse) | index("SampEn", lambda: sample_entropy(values, m, r))
    indices |= index("ApEn", lambda: approximate_entropy(intervals, m, r))
    scalings = dfa_scalings(intervals, break_point, scales)
    return Nonlinear(indices | dfa_alphas(scalings), ellipse, scalings)
