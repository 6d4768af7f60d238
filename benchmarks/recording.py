"""The input of every job: a real Holter record if there is one, or else a simulated day."""

from pathlib import Path

import rhrvpy
from rhrvpy import compat
from rhrvpy._errors import collect_warnings

DATA = Path(__file__).resolve().parents[2] / "shared/data"
HOLTER = DATA / "holter/normal/nsr001_rr_secs.txt"
_SAMPLING = 128  # Hz, as in the real record


def load(beats: int | None = None) -> compat.HRVData:
    """The first `beats` after RHRV's filter."""
    hrv = compat.CreateHRVData()
    with collect_warnings():
        if HOLTER.exists():
            hrv = compat.LoadBeatRR(hrv, HOLTER.name, RecordPath=str(HOLTER.parent))
        else:
            times = rhrvpy.simulate(minutes=24 * 60, seed=1)["time"]
            hrv = compat.LoadBeatVector(hrv, (times * _SAMPLING).round() / _SAMPLING)
        hrv = compat.FilterNIHR(compat.BuildNIHR(hrv))
    # The filter always keeps the first interval, which is minutes long; RHRVEasy drops it too.
    hrv.Beat = hrv.Beat.iloc[1:].iloc[:beats]
    return compat.SetVerbose(hrv, False)  # a field that was assigned costs the next call a copy


def describe(beats: int | None) -> str:
    name = HOLTER.name if HOLTER.exists() else "A simulated day"
    return f"{name}, {len(load(beats).Beat):,} beats after filtering"
