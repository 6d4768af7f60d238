"""From the columns of a table to its beats."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from rhrvpy._beats import GAP, unit_doubt
from rhrvpy._errors import HRVError, warn
from rhrvpy._table import beat_table, times_from_intervals
from rhrvpy._types import Floats, Mask
from rhrvpy.io import _guess
from rhrvpy.io._cells import Column
from rhrvpy.io._clock import Clock, numeric_clock, running_clock
from rhrvpy.io._clock_column import clock_beside
from rhrvpy.io._dropouts import EXACT, ending_times, opens_run, summed_times, table_of_intervals
from rhrvpy.io._export import read_marked
from rhrvpy.io._labels import NOT_BEATS, Labels, labels_in
from rhrvpy.io._names import role, unit_in
from rhrvpy.io._reading import Options, Reading, beats_in_ecg, position_of, table_of_times

_SEVERAL_IN_A_CELL = re.compile(r"^\d{3,4}([ ,])\d{3,4}$", re.MULTILINE)


def _check_unit(seconds: Floats, unit: str) -> None:
    if doubt := unit_doubt(seconds):
        raise HRVError(f"in the unit {unit!r} {doubt}; state the right unit= or kind=")


def _check_order(column: Column, seconds: Floats, rows: Mask, leeway: float) -> None:
    steps = np.diff(seconds[rows])
    back = steps < -leeway
    if leeway and (summer_time := back & (np.abs(steps + 3600) < leeway)).any():
        line = column.lines[rows][np.argmax(summer_time) + 1]
        warn(f"line {line}: the clock is set back an hour")
        back &= ~summer_time
    if back.any():
        column.refuse(
            int(np.flatnonzero(rows)[np.argmax(back) + 1]),
            "is earlier than the time before it; sort the rows, or split the recordings",
        )


def _from_times(column: Column, labels: Labels | None, options: Options) -> Reading:
    if column.holds == "clock":
        unit, clock = "s", running_clock(column)
    elif options.fs and not options.unit:
        unit, clock = "samples", Clock(column.numbers() / options.fs)
    elif (unit := options.unit or _guess.guess_unit(column, "times")) == "bpm":
        raise HRVError("the values keep rising, as times do, so their unit cannot be 'bpm'")
    else:
        clock = numeric_clock(column.numbers(), _guess.SECONDS_IN[unit])
    rows = ~np.isnan(clock.seconds)
    column.complete(clock.seconds)
    if labels is not None:
        rows &= ~np.isin(labels, NOT_BEATS)
    _check_order(column, clock.seconds, rows, 0)
    _check_unit(np.diff(clock.seconds[rows]), unit)
    if column.holds == "clock" and not (clock.seconds[rows] % 1).any():
        raise HRVError("the times are in whole seconds, which is too coarse for beats")
    table = table_of_times(clock.seconds[rows], None if labels is None else labels[rows])
    return Reading(table, "times", unit, clock.start)


def _check_one_a_cell(column: Column) -> None:
    """Some loggers put intervals that arrive together in one cell, which looks like a number."""
    text = column.text
    if (" " in text or "," in text) and (found := _SEVERAL_IN_A_CELL.search(text)):
        count = len(_SEVERAL_IN_A_CELL.findall(text))
        if found[1] == " " or text.count(",") == count < column.lines.size / 2:
            column.refuse(text.count("\n", 0, found.start()), "looks like two intervals; split it")


def checked_intervals(column: Column) -> Floats:
    _check_one_a_cell(column)
    values = column.numbers()
    if (negative := values < 0).any():
        hint = "; for an ECG, state kind='ecg' and fs=" if negative.mean() > 0.1 else ""
        column.refuse(int(np.argmax(negative)), f"is negative, which no interval is{hint}")
    if not (values > 0).any():
        raise HRVError("there are no intervals above 0")
    return values


def _skipped(values: Floats, rows: Mask) -> Floats:
    """How many missing values come between each of the rows and the one before."""
    counts = np.cumsum(np.isnan(values), dtype=np.float64)[rows]
    return np.diff(counts, prepend=counts[0])


def successive(column: Column, values: Floats, scale: float, labels: Labels | None) -> pd.DataFrame:
    """The table of intervals with no clock beside them."""
    rows = values > 0
    if zeros := np.count_nonzero(values == 0):
        warn(f"left out {zeros} intervals of 0, the first on line {column.lines[values == 0][0]}")
    kept = values if rows.all() else values[rows]
    if kept is values or not (skipped := _skipped(values, rows)).any():
        table = beat_table(
            times_from_intervals(kept, scale), np.append(np.nan, kept) * (1000 * scale)
        )
        return table if labels is None else table.assign(label=np.append("N", labels[rows]))
    line = column.lines[rows][np.argmax(skipped > 0)]
    warn(
        f"{skipped.sum():.0f} intervals are missing, the first before line {line}; each is taken "
        "for a gap as long as the usual interval"
    )
    time = summed_times(kept, scale, skipped * _guess.typical(kept) * scale)
    return _with_openings(time, kept * (1000 * scale), None if labels is None else labels[rows])


def _with_openings(time: Floats, rr: Floats, labels: Labels | None) -> pd.DataFrame:
    table, source = table_of_intervals(time, rr, opens_run(time, rr))
    return table if labels is None else table.assign(label=np.append(labels, "N")[source])


def _clocked(
    column: Column, clock: Clock, rr: Floats, values: Floats, scale: float, labels: Labels | None
) -> tuple[pd.DataFrame, pd.Timestamp | None]:
    rows = rr > 0
    if (untimed := rows & np.isnan(clock.seconds)).any():
        column.refuse(int(np.argmax(untimed)), "stands where a time is needed")
    _check_order(column, clock.seconds, rows, GAP)
    # Where most rows have no interval, they are samples of something else, and none is missing.
    usual = _guess.typical(values) * scale if rows.mean() > 0.8 else 0.0
    skipped = _skipped(values, rows) * usual
    time, zero = ending_times(
        clock.seconds[rows], values[rows], scale, skipped, from_zero=clock.absolute
    )
    table = _with_openings(time, rr[rows], None if labels is None else labels[rows])
    return table, clock.start and clock.start + pd.Timedelta(round(zero * 1e6), "us")


def _as_saved(columns: list[Column], labels: Labels | None) -> pd.DataFrame | None:
    """A beat table that pandas has saved, which needs no row added."""
    named = {column.name: column for column in columns if column.holds == "number"}
    if not {"time", "rr"} <= set(named):
        return None
    time, rr = named["time"].numbers(), checked_intervals(named["rr"])
    measured = named["measured_rr"].numbers() if "measured_rr" in named else rr
    misfit = np.diff(time) - measured[1:] / 1000
    exact = not (misfit < -EXACT).any() and np.count_nonzero(misfit < EXACT) > misfit.size / 4
    if not exact or not (np.isnan(rr[0]) or measured is not rr) or (rr == 0).any():
        return None
    extra = {"measured_rr": None if measured is rr else measured, "label": labels}
    table = beat_table(time, rr)
    return table.assign(**{name: each for name, each in extra.items() if each is not None})


def _from_intervals(
    chosen: Column, columns: list[Column], labels: Labels | None, options: Options
) -> Reading:
    values = checked_intervals(chosen)
    if options.fs and not options.unit:
        unit, scale = "samples", 1 / options.fs
    else:
        confirmed = any(c is not chosen and _guess.follows(c, chosen) for c in columns)
        unit = options.unit or _guess.guess_unit(chosen, "intervals", confirmed)
        scale = _guess.SECONDS_IN.get(unit, 1.0)
    if unit == "bpm":
        values = 60 / np.where(values > 0, values, np.nan)
    _check_unit(values[:: values.size // 5000 + 1] * scale, unit)
    if chosen.name == "rr" and (saved := _as_saved(columns, labels)) is not None:
        return Reading(saved, "intervals", unit)
    insisted = options.column is not None
    if len(columns) == 1 or not (found := clock_beside(chosen, columns, values * scale, insisted)):
        return Reading(successive(chosen, values, scale, labels), "intervals", unit)
    rr = chosen.numbers(shift=3) if unit == "s" else values * (1000 * scale)
    table, start = _clocked(*found, rr, values, scale, labels)
    return Reading(table, "intervals", unit, start)


def _chosen_column(columns: list[Column], options: Options, labelled: bool) -> Column:
    if options.column is None:
        return _guess.guess_column(columns, options.kind, labelled)
    placed = {column.position: column for column in columns}
    names = [placed[at].name if at in placed else "" for at in range(max(placed) + 1)]
    column = placed.get(position_of("column", options.column, names))
    if column is None or column.holds not in ("number", "clock"):
        raise HRVError(f"column {options.column!r} holds neither numbers nor times")
    return column


def _warn_of_several_subjects(columns: list[Column]) -> None:
    for column in columns:
        if (
            role(column.name) == "subject"
            and 1 < len(set(column.cells) - {""}) < column.lines.size / 2
        ):
            warn(f"column {column.name!r} names several recordings, which were read as one")


def read_columns(columns: list[Column], options: Options) -> Reading:
    if options.column is None and (marked := read_marked(columns)) is not None:
        return Reading(marked, "intervals", "s", column=1)
    labels = labels_in(columns)
    chosen = _chosen_column(columns, options, labels is not None)
    kind = options.kind or _guess.guess_kind(chosen)
    _warn_of_several_subjects(columns)
    if kind == "ecg":
        if not options.fs:
            raise HRVError("an ECG in a table needs fs=, its samples a second")
        table = beats_in_ecg(chosen.numbers(), options.fs)
        reading = Reading(table, "ecg", unit_in(chosen.name) or "unknown")
    elif kind == "times":
        reading = _from_times(chosen, labels, options)
    else:
        reading = _from_intervals(chosen, columns, labels, options)
    return replace(reading, column=chosen.title if chosen.name or len(columns) > 1 else None)
