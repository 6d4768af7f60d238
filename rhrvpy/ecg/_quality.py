"""Telling heartbeats from noise, in which an adaptive threshold finds peaks just as readily."""

import numpy as np

from rhrvpy._types import Floats, Mask
from rhrvpy.ecg._candidates import Candidates
from rhrvpy.ecg._decide import running_median
from rhrvpy.ecg._samples import runs

_NEIGHBOURS = 4  # beats on each side
_CLEAR = 6.0  # times the background
_VISIBLE = 1.8
_ALIKE = 0.85  # correlation
_FEWEST = 3  # beats in a stretch


def _likeness(beats: Candidates) -> Floats:
    """Each beat's second best correlation with a neighbour; the best is too often luck."""
    scores = np.zeros((beats.time.size, 2 * _NEIGHBOURS))
    for lag in range(1, _NEIGHBOURS + 1):
        pairs = np.einsum("ij,ij->i", beats.shape[lag:], beats.shape[:-lag])
        scores[lag:, lag - 1], scores[:-lag, -lag] = pairs, pairs
    return np.sort(scores)[:, -2]


def in_readable_stretches(beats: Candidates) -> Mask:
    """Whether each beat is among others that stand out from the background or look alike."""
    clear = beats.strength > _CLEAR * beats.background
    alike = (_likeness(beats) > _ALIKE) & (beats.strength > _VISIBLE * beats.background)
    good = (clear | alike) & ~beats.impulse
    readable = np.zeros(good.size, dtype=bool)
    for start, stop in runs(running_median(good.astype(np.float64), 2 * _NEIGHBOURS + 1) > 0):
        sure = start + np.flatnonzero(good[start:stop] & alike[start:stop])
        own = start + np.flatnonzero(good[start:stop])
        if sure.size >= max(_FEWEST, min(8, good.size // 2)):
            readable[own[0] : own[-1] + 1] = True
    return readable
