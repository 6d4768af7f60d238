"""Garmin's FIT files, in which ``hrv`` messages hold the intervals."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from rhrvpy._errors import HRVError
from rhrvpy._types import Floats
from rhrvpy.io._clock import unix_time
from rhrvpy.io._dropouts import lost_time, opens_run, summed_times, table_of_intervals
from rhrvpy.io._reading import Reading

_EPOCH = 631_065_600  # FIT counts seconds from the last day of 1989
_FIRST_DATE = 0x10000000  # smaller timestamps count from power-on
_NO_INTERVAL = 0xFFFF
_LEAST_DROPOUT = 3.0  # s: timestamps are whole seconds, and messages wait in a buffer


def _messages(content: bytes) -> Iterator[Any]:
    import fitdecode

    reader = fitdecode.FitReader(
        content,
        processor=None,
        check_crc=fitdecode.CrcCheck.RAISE,
        error_handling=fitdecode.ErrorHandling.IGNORE,
    )
    try:
        with reader:
            yield from (frame for frame in reader if frame.frame_type == fitdecode.FIT_FRAME_DATA)
    except Exception as error:  # damaged definitions raise all sorts
        raise HRVError(f"the FIT file is damaged or cut short: {error}") from None


def _dropouts(rr: Floats, stamps: dict[int, int], first: int) -> Floats:
    """`stamps` has the first timestamp written after each count of intervals."""
    counts = np.array([0, *stamps])
    elapsed = np.array([first, *stamps.values()]) - first
    lag = elapsed - np.concatenate([[0], np.cumsum(rr)])[counts] / 1000
    lost = np.zeros(rr.size)
    lost[counts[:-1]] = lost_time(lag, _LEAST_DROPOUT)[1:]
    return lost


def read_fit(content: bytes) -> Reading:
    intervals: list[int] = []
    stamps: dict[int, int] = {}
    created = None
    for message in _messages(content):
        field = {"hrv": "time", "file_id": "time_created"}.get(message.name, "timestamp")
        value = message.get_raw_value(field, fallback=None)
        if message.name == "hrv":
            values = value if isinstance(value, tuple) else (value,)
            intervals += [v for v in values if isinstance(v, int) and 0 < v < _NO_INTERVAL]
        elif isinstance(value, int) and message.name in ("record", "event"):
            stamps.setdefault(len(intervals), value)
        elif isinstance(value, int) and message.name == "file_id":
            created = created or value
    if not intervals:
        raise HRVError(
            "there is no R-R data (hrv messages). The device stores it only with a chest belt "
            "and the setting 'Log HRV'"
        )
    rr = np.array(intervals, dtype=np.float64)
    first = stamps.pop(0, None) or next(iter(stamps.values()), created) or 0
    time = summed_times(rr, 0.001, _dropouts(rr, stamps, first))
    table, _ = table_of_intervals(time, rr, opens_run(time, rr))
    return Reading(
        table, "intervals", "ms", unix_time(first + _EPOCH) if first >= _FIRST_DATE else None
    )
