"""Pan and Tompkins' decision rules: adaptive thresholds, the T-wave test and search-back.

The paper's levels are running means of the past, which one artefact or a drop in amplitude throws
off for good. Here they are medians, of the seconds before and of the seconds after.
"""

from dataclasses import dataclass

import numpy as np

from rhrvpy._types import Floats, Ints, Mask
from rhrvpy.ecg._candidates import Candidates

_MEMORY = 9  # s on each side that the levels come from
_THRESHOLD = 0.3  # of the way from the noise level to the signal level
_SEARCH_BACK = 0.4  # of the threshold
_MISSED = 1.5  # usual intervals
_T_WAVE = 0.36  # s after a beat
_LATE_T_WAVE = 0.55
_P_WAVE = 0.3  # s before a beat
_ARTEFACT_JUMP = 4.0  # times that of the beats around
_ARTEFACT_STRENGTH = 6.0


@dataclass(frozen=True)
class Level:
    """The size that beats have around each candidate."""

    usual: Floats
    least: Floats
    """Differs from `usual` where the amplitude changes."""
    greatest: Floats


def running_median(values: Floats, count: int) -> Floats:
    from scipy.ndimage import median_filter

    half = count // 2  # scipy's own padding fails where it is longer than the data
    return median_filter(np.pad(values, half, mode="symmetric"), count)[half:-half]


def _level(time: Floats, size: Floats) -> Level:
    _, first, second = np.unique(time // 1, return_index=True, return_inverse=True)
    largest = np.pad(np.maximum.reduceat(size, first), 1)
    # Two seconds hold a beat at any rate from 30 bpm.
    two_seconds = np.maximum(largest[1:-1], largest[2:])
    reach = _MEMORY // 2 + 1
    medians = running_median(np.pad(two_seconds, reach, mode="symmetric"), _MEMORY)
    before, after = medians[second], medians[second + 2 * reach]
    least, greatest = np.minimum(before, after), np.maximum(before, after)
    nearby = np.maximum(largest[second + 1], largest[second + 2 * (time % 1 >= 0.5)])
    return Level(np.clip(nearby, least, greatest), least, greatest)


def artefacts(found: Candidates) -> Mask:
    """Peaks far steeper or larger than any beat around them."""
    steep = found.jump > _ARTEFACT_JUMP * _level(found.time, found.jump).greatest
    return steep | (
        found.strength > _ARTEFACT_STRENGTH * _level(found.time, found.strength).greatest
    )


def _side_waves(found: Candidates, which: Ints, before: Ints, after: Ints) -> Mask:
    """Whether each candidate is the T wave of the beat before or the P wave of the one after."""
    since, until = found.time[which] - found.time[before], found.time[after] - found.time[which]
    blunt = found.sharpness[which] < 0.5 * found.sharpness[before]
    weak = found.strength[which] < 0.5 * found.strength[before]
    t_wave = blunt & ((since < _T_WAVE) | (weak & (since < _LATE_T_WAVE)))
    p_wave = (until < _P_WAVE) & (found.strength[which] < 0.5 * found.strength[after])
    return (t_wave & (since > 0)) | (p_wave & (until > 0))


def _without_side_waves(found: Candidates, beats: Ints) -> Ints:
    return beats[~_side_waves(found, beats, np.roll(beats, 1), np.roll(beats, -1))]


def usual_interval(time: Floats) -> Floats:
    """For each interval between these beats, the median of those around it."""
    return running_median(np.diff(time), 9)


def _search_back(found: Candidates, beats: Ints, eligible: Mask) -> Ints:
    """Add the strongest eligible peak of each interval that is too long, until there is none."""
    while beats.size > 2:
        spare = np.setdiff1d(np.flatnonzero(eligible), beats, assume_unique=True)
        spare = spare[(spare > beats[0]) & (spare < beats[-1])]
        slot = np.searchsorted(beats, spare) - 1
        time = found.time[beats]
        usual = usual_interval(time)
        fits = (np.diff(time) > _MISSED * usual)[slot]
        room = np.minimum(found.time[spare] - time[slot], time[slot + 1] - found.time[spare])
        fits &= room > 0.5 * usual[slot]
        fits &= (room > 0.8 * usual[slot]) | ~_side_waves(
            found, spare, beats[slot], beats[slot + 1]
        )
        if not fits.any():
            break
        order = np.argsort(-found.strength[spare[fits]], kind="stable")
        strongest = np.unique(slot[fits][order], return_index=True)[1]
        beats = np.sort(np.concatenate([beats, spare[fits][order[strongest]]]))
    return beats


def qrs_complexes(found: Candidates) -> Candidates:
    """The candidates that pass for beats."""
    level, noise = _level(found.time, found.strength), running_median(found.background, 9)
    beats = np.flatnonzero(found.strength > noise + _THRESHOLD * (level.usual - noise))
    beats = _without_side_waves(found, beats)
    lowered = noise + _SEARCH_BACK * _THRESHOLD * (level.least - noise)
    return found[_search_back(found, beats, found.strength > lowered)]
