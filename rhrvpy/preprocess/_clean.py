"""Cleaning a recording."""

from dataclasses import replace

import numpy as np

from rhrvpy._beats import Beats
from rhrvpy._types import Mask
from rhrvpy.preprocess._adaptive_filter import FilterLimits, adaptive_filter


def clean(beats: Beats, limits: FilterLimits, drop_first: bool) -> tuple[Beats, Mask]:
    rr, hr = beats.rhrv_columns()
    keep, known = np.ones(rr.size, dtype=bool), ~np.isnan(rr)
    keep[known] = adaptive_filter(hr[known], limits)
    keep[:1] &= not drop_first
    cleaned = beats.rr.copy()
    if keep.size > 1 and not keep[1]:
        cleaned[0] = rr[0]
    return replace(beats, rr=cleaned, measured_rr=cleaned), keep
