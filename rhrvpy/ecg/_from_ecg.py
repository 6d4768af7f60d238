"""From the samples of an ECG to the beat table."""

from typing import Any

import numpy as np
import pandas as pd

from rhrvpy import _checks
from rhrvpy._errors import HRVError, TooShortError, warn
from rhrvpy._table import beat_table
from rhrvpy._types import Floats, Mask
from rhrvpy.ecg import _decide
from rhrvpy.ecg._candidates import Candidates, Scan, scan
from rhrvpy.ecg._peaks import peak_times
from rhrvpy.ecg._quality import LONGEST_INTERVAL, readable
from rhrvpy.ecg._samples import checked_samples, overlapping

_SHORTEST_SIGNAL = 3.0  # s
_LONGEST_FLAT = 2.0  # s
_LONGEST_QUIET = 0.6  # s of flat signal, where other intervals have none
_EDGE = 0.05  # s: a peak nearer than this to lost signal may be cut
_END = 0.02  # s: the same at the ends, where no step or bridge can pass for a peak
_POOR_COVERAGE = 0.9


def _lost_signal(found: Scan, time: Floats) -> Floats:
    """The missing stretches, and the flat ones that are not just a quiet baseline between beats."""
    start, stop = found.flat.T
    spans = np.column_stack([time[:-1], time[1:]])
    late = np.diff(time) > 1.5 * _decide.usual_interval(time)
    mostly_flat = _decide.running_median(overlapping(found.flat, *spans.T).astype(np.float64), 31)
    cuts_beat = overlapping(np.column_stack([time - _EDGE, time + _EDGE]), start, stop)
    out_of_place = np.interp(start, time[:-1], mostly_flat) < 0.5
    lost = (stop - start > _LONGEST_FLAT) | overlapping(spans[late], start, stop)
    lost |= out_of_place & (cuts_beat | (stop - start > _LONGEST_QUIET))
    return np.concatenate([found.missing, found.flat[lost]])


def _require_beats(count: int, fs: float) -> None:
    if count < 3:
        raise HRVError(
            "found no run of heartbeats in the signal: it is flat, missing or noise. Check that "
            f"it is an ECG lead and that it was sampled at {fs:g} Hz"
        )


def _beats_and_rejects(found: Candidates, fs: float) -> tuple[Floats, Floats]:
    """Times of the beats, and of the peaks that cannot be told from beats and may hide one."""
    _require_beats(found.time.size, fs)
    artefact = _decide.artefacts(found)
    beats = _decide.qrs_complexes(found[~artefact])
    _require_beats(beats.time.size, fs)
    kept = readable(beats)
    _require_beats(int(kept.sum()), fs)
    rejects = np.concatenate([found.time[artefact], beats.time[~kept]])
    return peak_times(beats[kept]), rejects


def _unbroken(time: Floats, lost: Floats) -> Mask:
    return ~overlapping(lost, time[:-1], time[1:]) & (np.diff(time) <= LONGEST_INTERVAL)


def from_ecg(signal: Any, fs: float) -> pd.DataFrame:
    """Find the heartbeats in one ECG lead, after Pan and Tompkins (1985).

    Parameters
    ----------
    signal : array-like
        Evenly spaced samples of a human ECG, in any unit and either way up. NaN marks those that
        are missing. The index of a Series is not used.
    fs : float
        Sampling rate, Hz: at least 50, and 125 or more for good timing.

    Returns
    -------
    DataFrame
        A beat table. ``time`` (s from the first sample) is that of each QRS complex's main peak,
        placed between samples. ``rr`` (ms) is NaN at the first beat and after each gap: signal
        that is missing, flat or unreadable, or over 3 s without a beat. Ectopic beats are
        included; ``.hrv.clean()`` removes them.

    Raises
    ------
    HRVError
        If the signal holds no heartbeats.
    """
    fs = _checks.number("fs (Hz)", fs, at_least=50)
    samples = checked_samples(signal)
    duration = samples.size / fs
    if duration < _SHORTEST_SIGNAL:
        raise TooShortError(
            f"finding beats needs at least {_SHORTEST_SIGNAL:g} s of ECG, but {samples.size} "
            f"samples at {fs:g} Hz are {duration:.3g} s"
        )
    found = scan(samples, fs)
    time, rejects = _beats_and_rejects(found.candidates, fs)
    lost = _lost_signal(found, time)
    whole = (time > _END) & (time < duration - _END)
    time = time[whole & ~overlapping(lost, time - _EDGE, time + _EDGE)]
    _require_beats(time.size, fs)
    known = _unbroken(time, np.concatenate([lost, np.column_stack([rejects, rejects])]))
    rr = np.where(known, np.diff(time), np.nan)
    if (coverage := (np.nansum(rr) + 2 * np.median(np.diff(time))) / duration) < _POOR_COVERAGE:
        warn(
            f"beats were found in only {coverage:.0%} of the ECG; the rest is missing, flat or "
            "too noisy, and is left as gaps"
        )
    return beat_table(time, 1000 * np.concatenate([[np.nan], rr]))
