"""RHRV's adaptive filter of the instantaneous heart rate (Vila et al., 1997)."""

from typing import Any, NamedTuple, Self

import numpy as np

from rhrvpy import _checks
from rhrvpy._types import Floats, Mask

_NEAR_TIE = 1e-7


class FilterLimits(NamedTuple):
    window: int = 50
    tolerance: int = 13
    min_bpm: int = 25
    max_bpm: int = 200

    @classmethod
    def checked(cls, **named: Any) -> Self:
        """From the four values in order, under the caller's names. RHRV drops their fractions."""
        names, values = list(named), list(named.values())
        least = (1, 0, 0, _checks.number(names[2], values[2]))
        return cls._make(
            int(_checks.number(name, value, at_least=bound))
            for name, value, bound in zip(names, values, least, strict=True)
        )


def adaptive_filter(hr: Floats, limits: FilterLimits) -> Mask:
    """Say which beats to keep.

    A beat stays if its rate is within the limits, and is within `tolerance` percent of either
    neighbour's or within 1.5 times that of the running mean. After each `window` beats the
    tolerance becomes 10 plus the rate's standard deviation in them, held between 12 and 20.
    As in RHRV, the first beat always stays and the last never does.
    """
    window, tolerance, min_bpm, max_bpm = limits
    keep = np.zeros(hr.size, dtype=bool)
    keep[:1] = True
    if hr.size < 3:
        return keep
    window = min(window, hr.size)
    allowed, deviation, near_tie = _compare(hr, _running_mean(hr, window), window, tolerance)
    if near_tie:
        allowed, deviation, _ = _compare(hr, _stepwise_mean(hr, window), window, tolerance)
    rate, before, after = hr[1:-1], hr[:-2], hr[2:]
    plausible = (
        (100 * np.abs(rate - before) / before < allowed)
        | (100 * np.abs(rate - after) / after < allowed)
        | (deviation < np.trunc(1.5 * allowed))
    )
    keep[1:-1] = plausible & (rate > min_bpm) & (rate < max_bpm)
    return keep


def _compare(hr: Floats, mean: Floats, window: int, tolerance: int) -> tuple[Floats, Floats, bool]:
    """Each inner beat's tolerance and deviation from the mean, and if rounding could matter."""
    blocks = (hr.size - 2) // window
    centred = hr[1 : blocks * window + 1].reshape(blocks, window)
    centred = centred - mean[window : blocks * window + 1 : window, None]
    adapted = 10 + np.sqrt(np.cumsum(centred * centred, axis=1)[:, -1] / window)
    per_block = np.concatenate([[tolerance], np.trunc(np.clip(adapted, 12, 20))])
    limits = np.repeat(per_block, window)[: hr.size - 2]
    deviation = 100 * np.abs(hr[1:-1] - mean[1:-1]) / mean[1:-1]
    near_tie = (np.abs(deviation - np.trunc(1.5 * limits)) < _NEAR_TIE).any() or (
        (np.abs(adapted - np.round(adapted)) < _NEAR_TIE) & (adapted > 12.5)
    ).any()
    return limits, deviation, bool(near_tie)


def _running_mean(hr: Floats, window: int) -> Floats:
    change = hr.copy()
    change[window:] -= hr[:-window]
    return np.cumsum(change) / np.minimum(np.arange(1, hr.size + 1), window)


def _stepwise_mean(hr: Floats, window: int) -> Floats:
    """The same mean with RHRV's rounding, which only a beat-by-beat update reproduces."""
    means = [0.0]
    for seen, rate in enumerate(hr[:window].tolist()):
        means.append((means[-1] * seen + rate) / (seen + 1))
    for change in (hr[window:] - hr[:-window]).tolist():
        means.append((means[-1] * window + change) / window)
    return np.array(means[1:])
