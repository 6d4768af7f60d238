"""Accessor methods for the Poincaré plot and detrended fluctuation analysis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from rhrvpy import _checks
from rhrvpy._types import Convention
from rhrvpy.accessor._base import AccessorBase, with_gap_warning
from rhrvpy.nonlinear import _dfa
from rhrvpy.nonlinear._poincare import poincare_indices


@dataclass(frozen=True, eq=False)
class DFAResult:
    """What `dfa` returns."""

    alpha: float
    """The scaling exponent: 0.5 for white noise, 1.5 for Brownian."""
    fluctuation: "pd.Series[float]"
    """Indexed by window size in beats: bpm under "rhrv", ms under "standard"."""
    fit: "pd.Series[float]"
    """The fitted power law, at the sizes it was fitted to."""

    def __float__(self) -> float:
        return self.alpha

    def __repr__(self) -> str:
        sizes = self.fit.index
        return f"DFAResult(alpha={self.alpha:.4f}, fitted from {sizes[0]} to {sizes[-1]} beats)"


class FractalMethods(AccessorBase):
    def poincare(
        self,
        lag: int = 1,
        *,
        method: Literal["classic", "confidence"] = "classic",
        across_holes: bool = False,
        convention: Convention = "rhrv",
    ) -> "pd.Series[float]":
        """The spread of each interval plotted against a later one.

        Parameters
        ----------
        lag : int
            In beats. RHRV's classic descriptors are always those of lag 1.
        method : {"classic", "confidence"}
            Axes along and across the line of identity, or the principal axes of the points.
        across_holes : bool
            Pair intervals across removed beats under "standard" too, as HRVAS does.
        convention : {"rhrv", "standard"}

        Returns
        -------
        Series
            ``SD1`` and ``SD2`` (ms), and their ratio ``SD1SD2``.
        """
        by_region = _checks.choice("method", method, ("classic", "confidence")) == "confidence"
        lag = _checks.integer("lag", lag)
        return pd.Series(
            poincare_indices(
                with_gap_warning(self._intervals(convention, across_holes)), lag, by_region
            )
        )

    def dfa(
        self,
        scales: Sequence[int] = (10, 300),
        *,
        n_scales: int = 25,
        fit_range: Sequence[float] | None = None,
        order: int = 1,
        overlap: float = 0,
        convention: Convention = "rhrv",
    ) -> DFAResult:
        """Detrended fluctuation analysis (Peng et al., 1995).

        Parameters
        ----------
        scales : (int, int)
            The smallest and largest window, in beats.
        n_scales : int
            How many window sizes, spread evenly in logarithm.
        fit_range : (float, float), optional
            The sizes that the exponent is fitted to; by default all.
        order : int
            Of the polynomial taken out of each window.
        overlap : float
            The fraction of a window that it shares with the next, from 0 to under 1.
        convention : {"rhrv", "standard"}
            RHRV analyses the heart rate; the standard, the intervals.

        Returns
        -------
        DFAResult
            ``alpha``, and the ``fluctuation`` and ``fit`` behind it.
        """
        sizes = _dfa.checked_window_sizes("scales", scales, "n_scales", n_scales)
        low, high = _checks.interval("fit_range", scales if fit_range is None else fit_range)
        intervals = with_gap_warning(self._intervals(convention))
        values = _dfa.fluctuation(_dfa.series(intervals), sizes, order, overlap)
        alpha, used, fit = _dfa.scaling_exponent(sizes, values, low, high)
        return DFAResult(
            alpha,
            pd.Series(values, index=pd.Index(sizes, name="beats"), name="fluctuation"),
            pd.Series(fit, index=pd.Index(used, name="beats"), name="fit"),
        )

    def dfa_alphas(
        self,
        break_point: int = 16,
        *,
        scales: Sequence[int] = (4, 64),
        order: int = 1,
        overlap: float = 0,
        convention: Convention = "rhrv",
    ) -> "pd.Series[float]":
        """The short-term and long-term DFA exponents, from every window size in `scales`.

        ``DFA_alpha1`` takes the sizes up to `break_point` and ``DFA_alpha2`` those above it. The
        other arguments are those of `dfa`.
        """
        intervals = with_gap_warning(self._intervals(convention))
        return pd.Series(_dfa.dfa_alphas(intervals, break_point, scales, order, overlap))
