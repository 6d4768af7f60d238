"""The nonlinear indices that tables report."""

from rhrvpy._beats import Intervals
from rhrvpy.nonlinear._dfa import dfa_alphas
from rhrvpy.nonlinear._poincare import poincare_indices


def nonlinear_indices(intervals: Intervals) -> dict[str, float]:
    """Always the same names; NaN, with a warning, where there is too little data."""
    return poincare_indices(intervals) | dfa_alphas(intervals)
