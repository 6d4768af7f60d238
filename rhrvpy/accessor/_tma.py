"""Accessor methods for the trimmed moving average and its Lyapunov indices."""

import pandas as pd

from rhrvpy import _checks
from rhrvpy._types import Convention
from rhrvpy.accessor._base import AccessorBase
from rhrvpy.nonlinear._rosenstein import Rosenstein, rosenstein_exponent, unbroken_runs
from rhrvpy.nonlinear._tma import tma_components, tma_indices


class TMAMethods(AccessorBase):
    def tma(
        self, window: int | None = None, trim: int | None = None, *, convention: Convention = "rhrv"
    ) -> pd.DataFrame:
        """Split the intervals into a low and a high component by a trimmed moving average.

        Parameters
        ----------
        window : int, optional
            An odd number of beats. By default it splits near 0.15 Hz at the median heart rate:
            5 up to 77 bpm, 7 up to 102 bpm, and so on.
        trim : int, optional
            How many of a window's shortest intervals, and as many of its longest, are left out.
            0 gives the mean and ``window // 2`` the median; by default ``window // 4``.
        convention : {"rhrv", "standard"}
            "standard" does not reach across removed beats and gaps.

        Returns
        -------
        DataFrame
            ``rr``, its average ``low`` and the remainder ``high`` (ms), indexed by time.
        """
        source = self._source()
        intervals = source.beats.intervals(_checks.convention(convention))
        low, high = tma_components(intervals, window, trim)
        columns = {"rr": intervals.rr, "low": low, "high": high}
        return pd.DataFrame(columns, index=source.index(intervals.time))

    def tma_lyapunov(
        self,
        window: int | None = None,
        trim: int | None = None,
        *,
        keep: float = Rosenstein.keep,
        m: int = Rosenstein.m,
        lag: int = Rosenstein.lag,
        steps: int = Rosenstein.steps,
        theiler: int = Rosenstein.theiler,
        convention: Convention = "rhrv",
    ) -> "pd.Series[float]":
        """The largest Lyapunov exponents of the two components of `tma`.

        `window` and `trim` are those of `tma`; the rest are those of `rosenstein_exponent`.

        Returns
        -------
        Series
            ``TMA_LLE_low`` and ``TMA_LLE_high`` (per beat), and ``TMA_LLE_ratio``, low over high.
            NaN, with a warning, if the intervals are too few or do not vary.
        """
        options = {"keep": keep, "m": m, "lag": lag, "steps": steps, "theiler": theiler}
        return pd.Series(tma_indices(self._intervals(convention), window, trim, **options))

    def rosenstein_exponent(
        self,
        *,
        keep: float = Rosenstein.keep,
        m: int = Rosenstein.m,
        lag: int = Rosenstein.lag,
        steps: int = Rosenstein.steps,
        theiler: int = Rosenstein.theiler,
        convention: Convention = "rhrv",
    ) -> float:
        """The largest Lyapunov exponent of the intervals, by Rosenstein's method with trimming.

        Parameters
        ----------
        keep : float
            The fraction of the divergences, smallest first, that is averaged at each step.
            1 gives Rosenstein's own method.
        m, lag : int
            The embedding's dimension, and its delay in beats.
        steps : int
            The line is fitted to the divergence after 0, 1, ... `steps` beats.
        theiler : int
            Neighbours are more than this many beats apart.
        convention : {"rhrv", "standard"}
            "standard" does not reach across removed beats and gaps.

        Returns
        -------
        float
            In natural logarithms per beat.
        """
        settings, intervals = Rosenstein(keep, m, lag, steps, theiler), self._intervals(convention)
        return rosenstein_exponent(intervals.rr, unbroken_runs(intervals), settings)
