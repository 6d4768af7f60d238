"""Accessor methods that prepare a recording."""

from typing import Literal

import numpy as np
import pandas as pd

from rhrvpy import _checks
from rhrvpy._types import Convention
from rhrvpy.accessor._source import AccessorBase
from rhrvpy.preprocess._adaptive_filter import FilterLimits
from rhrvpy.preprocess._clean import clean
from rhrvpy.preprocess._resample import resample


class PreprocessMethods(AccessorBase):
    def clean(self, *, drop_first: bool = False) -> pd.DataFrame:
        """Remove implausible beats."""
        source = self._source()
        return source.table(*clean(source.beats, FilterLimits(), drop_first))

    def resample(
        self,
        fs: float = 4,
        *,
        method: Literal["linear", "spline", "cubic"] | None = None,
        convention: Convention = "rhrv",
    ) -> pd.DataFrame:
        """Sample the intervals evenly.

        Parameters
        ----------
        fs : float
            Rate, Hz.
        method : {"linear", "spline", "cubic"}, optional
            "spline" is RHRV's monotone spline. By default "linear" under "rhrv", else "cubic".
        convention : {"rhrv", "standard"}
            "rhrv" interpolates the heart rate and fills gaps of over 30 s with its median.
            "standard" interpolates the intervals and leaves gaps NaN.

        Returns
        -------
        DataFrame
            ``rr`` (ms) and ``hr`` (bpm), indexed by time.
        """
        source = self._source()
        signal = resample(source.beats.intervals(_checks.convention(convention)), fs, method)
        columns = {"rr": signal.rr, "hr": signal.hr}
        known = {name: np.where(signal.valid, values, np.nan) for name, values in columns.items()}
        return pd.DataFrame(known, index=source.index(signal.time))
