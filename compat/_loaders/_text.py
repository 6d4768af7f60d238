"""Loading beats into HRVData."""

from datetime import datetime as DateTime
from typing import Any

import numpy as np
import pandas as pd

from rhrvpy import _checks
from rhrvpy._beats import check_times, unit_doubt
from rhrvpy._errors import HRVError, naming, warn
from rhrvpy._files import as_path
from rhrvpy._table import times_from_intervals
from rhrvpy._types import Floats, PathLike
from rhrvpy.compat._calls import rhrv_function, say
from rhrvpy.compat._values import HRVData
from rhrvpy.io._text import first_column


def _start(text: Any) -> DateTime:
    if isinstance(text, DateTime):
        return text
    try:
        return DateTime.strptime(text.strip(), "%d/%m/%Y %H:%M:%S")
    except (ValueError, AttributeError):
        raise HRVError(f"datetime must read like '31/12/2020 23:59:59', not {text!r}") from None


def _without_repeats(time: Floats) -> Floats:
    if (time[1:] > time[:-1]).all():
        return time
    distinct = pd.unique(time)
    if distinct.size < time.size:
        check_times(time if distinct.size < 0.9 * time.size else distinct)
        warn(f"removed {time.size - distinct.size} repeated beat times")
    return distinct


def store_beats(hrv: HRVData, time: Floats, start: DateTime) -> HRVData:
    if not time.size:
        raise HRVError("there are no beats to load")
    if doubt := unit_doubt(np.diff(time)):
        warn(f"{doubt}; scale must turn the values into seconds, so use scale=0.001 for ms")
    # A wrong scale stretches the span, and RHRV still gives the time domain of such beats.
    check_times(time, limit_span=not doubt)
    hrv.datetime, hrv.Beat = start, pd.DataFrame({"Time": time})
    say(hrv, f"Loaded {time.size} beats; date {start:%d/%m/%Y}, time {start:%H:%M:%S}")
    return hrv


@rhrv_function
def LoadBeatVector(
    HRVData: HRVData, beatPositions: Any, scale: float = 1, datetime: str = "1/1/1900 0:0:0"
) -> HRVData:
    """Load beat times, which `scale` turns into seconds. `datetime` is the recording's start."""
    scale = _checks.number("scale", scale, above=0)
    say(HRVData, f"Loading beat times at scale {scale:g}")
    time = _without_repeats(_checks.vector("beatPositions", beatPositions))
    return store_beats(HRVData, time * scale, _start(datetime))


@rhrv_function
def LoadBeatAscii(
    HRVData: HRVData,
    RecordName: PathLike,
    RecordPath: PathLike = ".",
    scale: float = 1,
    starttime: float | None = None,
    endtime: float | None = None,
    datetime: str = "1/1/1900 0:0:0",
    verbose: bool | None = None,
) -> HRVData:
    """Load the beat times in a text file's first column, which `scale` turns into seconds.

    `starttime` and `endtime`, given together and in the file's unit, select a part.
    """
    scale, start = _checks.number("scale", scale, above=0), _start(datetime)
    file = as_path(RecordPath) / as_path(RecordName)
    say(HRVData, f"Loading beat times from {file} at scale {scale:g}")
    with naming(str(file)):
        time = _without_repeats(first_column(file))
        if starttime is not None or endtime is not None:
            first = _checks.number("starttime", starttime, at_least=0)
            last = _checks.number("endtime", endtime, at_least=first, at_most=time[-1])
            say(HRVData, f"Keeping the beats from {first:g} to {last:g}")
            time = time[(time >= first) & (time <= last)]
        return store_beats(HRVData, time * scale, start)


@rhrv_function
def LoadBeatRR(
    HRVData: HRVData,
    RecordName: PathLike,
    RecordPath: PathLike = ".",
    scale: float = 1,
    datetime: str = "1/1/1900 0:0:0",
    verbose: bool | None = None,
) -> HRVData:
    """Load the intervals in a text file's first column, which `scale` turns into seconds."""
    scale, start = _checks.number("scale", scale, above=0), _start(datetime)
    file = as_path(RecordPath) / as_path(RecordName)
    say(HRVData, f"Loading intervals from {file} at scale {scale:g}")
    with naming(str(file)):
        time = times_from_intervals(first_column(file), scale)
        return store_beats(HRVData, _without_repeats(time), start)
