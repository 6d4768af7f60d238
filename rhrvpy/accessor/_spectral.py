"""Accessor methods of the frequency domain."""

from typing import Unpack

import pandas as pd

from rhrvpy._types import Convention
from rhrvpy.accessor._source import AccessorBase
from rhrvpy.spectral import _estimate
from rhrvpy.spectral._bands import BandsLike, resolve_bands
from rhrvpy.spectral._estimate import SpectrumOptions


class SpectralMethods(AccessorBase):
    def psd(
        self,
        method: str = "pgram",
        *,
        convention: Convention = "rhrv",
        **options: Unpack[SpectrumOptions],
    ) -> "pd.Series[float]":
        """The spectrum."""
        found = _estimate.spectrum(self._intervals(convention), method, dict(options))
        name = "power (ms²/Hz)" if found.calibrated else "power (RHRV's scaling)"
        return pd.Series(found.density, index=pd.Index(found.freq, name="Hz"), name=name)

    def frequency_domain(
        self,
        method: str = "pgram",
        *,
        bands: BandsLike = None,
        convention: Convention = "rhrv",
        **options: Unpack[SpectrumOptions],
    ) -> "pd.Series[float]":
        """Band powers."""
        intervals = self._intervals(convention)
        resolved = resolve_bands(bands, convention)
        return pd.Series(_estimate.frequency_domain(intervals, method, resolved, dict(options)))
