"""Finding, among a table's columns, the clock that goes with its intervals."""

import numpy as np
import pandas as pd

from rhrvpy._errors import HRVError, warn
from rhrvpy._types import Floats
from rhrvpy.io import _guess
from rhrvpy.io._cells import Column, column_of
from rhrvpy.io._clock import DAY, Clock, numeric_clock, running_clock, unix_time
from rhrvpy.io._dropouts import EXACT
from rhrvpy.io._names import names_a_clock, role, unit_in

_SCALES = (1.0, 1e-3, 1e-6, 1e-9, float(DAY))
_USUAL_PACE = (0.6, 2.5)  # seconds on the clock for each second of intervals


def _pace(values: Floats, seconds: Floats) -> float:
    """The clock's advance a second of intervals, over stretches long enough for a rough one."""
    stride = max(1, min(values.size // 8, 4 * values.size // (np.unique(values).size or 1)))
    advances, spans = np.diff(values[::stride]), np.diff(np.cumsum(seconds)[::stride])
    used = (advances > 0) & (spans > 0)
    return float(np.quantile(advances[used] / spans[used], 0.25)) if used.any() else np.nan


def _fitting_scale(values: Floats, seconds: Floats, scales: tuple[float, ...]) -> float | None:
    """Steps that equal their intervals settle it, however many beats are lost between them."""
    pace = _pace(values, seconds)
    for scale in scales:
        equal = np.count_nonzero(np.abs(np.diff(values) * scale - seconds[1:]) < EXACT)
        if equal > values.size / 20 or _USUAL_PACE[0] < scale * pace < _USUAL_PACE[1]:
            return scale
    return None


def _resampled(clock: Floats, seconds: Floats) -> bool:
    """Whether the clock ticks evenly while the intervals get ahead of it or fall behind."""
    if not _guess.is_even(clock) or np.ptp(seconds) < EXACT:
        return False
    return bool(np.ptp(clock - np.cumsum(seconds)) > clock[1] - clock[0])


def _fitted(column: Column, seconds: Floats, insisted: bool) -> Clock | None:
    """The column as the clock of these intervals; None if it is none."""
    written = running_clock(column) if column.holds == "clock" else None
    values = written.seconds if written else column.numbers()
    rows = ~np.isnan(values) & (seconds > 0)
    if not rows.any() or not np.ptp(values[rows]):
        return written if rows.sum() == 1 else None
    named = _guess.SECONDS_IN.get(unit_in(column.name) or "")
    scales = (1.0,) if written else (named,) if named else _SCALES
    scale = _fitting_scale(values[rows], seconds[rows], scales)
    if scale and not _resampled(values[rows] * scale, seconds[rows]):
        return written or numeric_clock(values, scale)
    misfit = f"the times in column {column.title!r} do not advance with the intervals"
    claimed = (written or role(column.name) == "times") and unit_in(column.name) != "samples"
    if claimed and not insisted:
        raise HRVError(
            f"{misfit}, so these may not be successive beats; if they are, state column="
        )
    if claimed or not column.name:
        warn(f"{misfit}, and were ignored")
    return None


def _session_start(column: Column) -> pd.Timestamp | None:
    """Empatica has it in place of the first column's name, and then the seconds since."""
    return unix_time(column_of([column.name], column.lines[:1]).floats[0])


def clock_beside(
    chosen: Column, columns: list[Column], seconds: Floats, insisted: bool
) -> tuple[Column, Clock] | None:
    """`seconds` are the `chosen` column's intervals, and `insisted` says that the user chose it."""
    others = [column for column in columns if column is not chosen]
    if others and (start := _session_start(others[0])):
        return others[0], Clock(others[0].numbers(), start)
    candidates = [
        column
        for column in others
        if role(column.name) not in ("other", "rate")
        and _guess.is_clock(column)
        and (names_a_clock(column.name) or not _guess.counts_rows(column))
    ]
    # A date or time of day comes first, as a count since the start may leave dropouts out.
    candidates.sort(key=lambda c: c.holds != "clock" and not np.nanmax(c.floats) > 6e8)
    for column in candidates:
        if clock := _fitted(column, seconds, insisted):
            return column, clock
    return None
