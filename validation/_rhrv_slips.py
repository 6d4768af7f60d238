"""Two slips of RHRV's that rhrvpy does not copy, and that the suite therefore sets aside."""

from typing import Any

import numpy as np

from rhrvpy.compat import HRVData
from rhrvpy.spectral import BAND_NAMES
from rhrvpy.validation._case import Failure


def _without_stray_infinities(spectra: Any) -> Any:
    """Over a gap, the order of steps in R's transform leaves a few Inf among the NaN."""
    return np.where(
        np.isnan(spectra).any(axis=-1, keepdims=True) & np.isinf(spectra), np.nan, spectra
    )


def without_slips(function: str, theirs: Any) -> Any:
    if function == "CalculateSpectrogram" and isinstance(theirs, np.ndarray):
        return _without_stray_infinities(theirs)
    if function == "CalculatePSD" and isinstance(theirs, HRVData):
        for found in (each.periodogram for each in theirs.FreqAnalysis if "periodogram" in each):
            if np.isinf(found.spec).any():
                found.spec = _without_stray_infinities(found.spec)
    if function == "CalculatePowerBand" and isinstance(theirs, HRVData):
        for analysis in theirs.FreqAnalysis:
            # Aligning by a whole number of signal lengths makes a band one sample too long.
            if "depth" in analysis and any(
                np.size(analysis[b]) != np.size(theirs.HR) for b in BAND_NAMES
            ):
                return Failure(function, "its bands have different lengths")
    return theirs
