"""The nonlinear indices that tables report."""

import math
from collections.abc import Callable

from rhrvpy._beats import Intervals
from rhrvpy._errors import TooShortError, warn
from rhrvpy.nonlinear._dfa import dfa_alphas
from rhrvpy.nonlinear._entropy import approximate_entropy, sample_entropy
from rhrvpy.nonlinear._poincare import poincare_indices
from rhrvpy.nonlinear._series import series

_FEWEST_FOR_ENTROPY = 10


def nonlinear_indices(intervals: Intervals) -> dict[str, float]:
    """Always the same names; NaN, with a warning, where there is too little data."""
    values = series(intervals)

    def index(name: str, compute: Callable[[], float]) -> dict[str, float]:
        try:
            intervals.require(_FEWEST_FOR_ENTROPY, "it")
            return {name: compute()}
        except TooShortError as error:
            warn(f"{name} is NaN: {error}")
            return {name: math.nan}

    return (
        poincare_indices(intervals)
        | index("SampEn", lambda: sample_entropy(values, 2, 0.2))
        | index("ApEn", lambda: approximate_entropy(intervals))
        | dfa_alphas(intervals)
    )
