"""Working out which column holds the beats, whether as times or intervals, and in what unit."""

import numpy as np

from rhrvpy._errors import HRVError
from rhrvpy._types import Floats
from rhrvpy.io._cells import Column
from rhrvpy.io._names import role, unit_in, words
from rhrvpy.io._reading import listed

SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
_HEARTS = (0.07, 3.0)  # s: the typical interval, from a mouse's to a slow human's
_MAY_BE_BPM = 250
_MAY_BE_SAMPLES = 400


def typical(values: Floats) -> float:
    """About the median of the positive values; NaN if there are none."""
    positive = values if (above := values > 0).all() else values[above]
    return float(np.median(positive[:: positive.size // 1000 + 1])) if positive.size else np.nan


def _known(values: Floats) -> Floats:
    missing = np.isnan(values)
    return values[~missing] if missing.any() else values


def _whole(values: Floats) -> bool:
    return bool((_known(values[:1000]) % 1 == 0).all())


def _unit_for(interval: float, units: tuple[str, ...] = ("s", "ms", "us")) -> str | None:
    return next((u for u in units if _HEARTS[0] <= interval * SECONDS_IN[u] <= _HEARTS[1]), None)


def rises(values: Floats) -> bool:
    """Whether the values mostly go up, as times do and intervals do not."""
    known = _known(values)
    before, after = known[:-1], known[1:]
    up, down = np.count_nonzero(after > before), np.count_nonzero(after < before)
    return bool(up > 9 * down and (up > 9 or 2 * up >= after.size))


def is_even(values: Floats) -> bool:
    steps = np.diff(_known(values))
    return steps.size > 1 and bool(np.ptp(steps) <= 1e-6 * abs(steps[0]))


def counts_rows(column: Column) -> bool:
    if column.holds != "number" or column.floats.size < 2:
        return False
    steps = np.diff(column.floats)
    named_as_count = bool({"index", "idx", "id", "unnamed"} & set(words(column.name)))
    return bool((steps == 1).all()) or (named_as_count and typical(steps) == 1)


def is_clock(column: Column) -> bool:
    return column.holds == "clock" or (column.holds == "number" and rises(column.floats))


def guess_kind(column: Column) -> str:
    if column.holds == "clock":
        return "times"
    values = _known(column.numbers())
    if not rises(values):
        if values.size > 20 and rises(values[::-1]):
            raise HRVError("the values only ever fall; if they are times, sort the rows")
        return "intervals"
    fits_intervals = _unit_for(typical(values)) and values.max() < 3 * values.min()
    if not fits_intervals or (values.size > 9 and not is_even(values)):
        return "times"
    if (named := role(column.name)) in ("times", "intervals"):
        return str(named)
    if not _unit_for(typical(np.diff(values))):
        return "intervals"
    raise HRVError(
        f"values such as {listed(values[:3].tolist())} could be beat times or intervals; "
        "state kind='times' or kind='intervals'"
    )


def _may_be_rate(column: Column, value: float, confirmed: bool) -> bool:
    if (named := unit_in(column.name)) == "bpm" or role(column.name) == "rate":
        return True
    settled = named == "ms" or confirmed or role(column.name) == "intervals"
    return 25 <= value <= _MAY_BE_BPM and not settled


def _may_be_samples(column: Column, kind: str, interval: float) -> bool:
    if not _whole(column.floats):
        return False
    if (named := unit_in(column.name)) == "samples":
        return kind == "times" or role(column.name) == "intervals"
    return kind == "times" and not named and 25 < interval < _MAY_BE_SAMPLES


def guess_unit(column: Column, kind: str, confirmed: bool = False) -> str:
    """`confirmed` says that a clock beside the column agrees with milliseconds."""
    values, named = column.numbers(), unit_in(column.name)
    interval = typical(np.diff(_known(values)) if kind == "times" else values)
    what = f"the typical {'step' if kind == 'times' else 'value'} is {interval:g}"
    if kind == "intervals" and _may_be_rate(column, interval, confirmed):
        raise HRVError(
            f"{what}, which may be a heart rate. State unit='ms' for intervals, or unit='bpm' "
            "for the rate of each single beat; an averaged rate has no beats to analyse"
        )
    if _may_be_samples(column, kind, interval):
        raise HRVError(
            f"{what}, which may be in samples. State fs= (samples a second), or unit='ms'"
        )
    # A stray "s" or "min" may be a word of a title.
    meant = role(column.name) or "(" in column.name or "[" in column.name
    known = SECONDS_IN if kind == "times" else ("s", "ms", "us")
    stated = named if meant and named in known else None
    units = ("s", "ms", "us", "ns") if kind == "times" else ("s", "ms")
    if not (found := _unit_for(interval, (stated,) if stated else units)):
        raise HRVError(
            f"{what}{f' {stated}' if stated else ''}, which is no heart's interval. State unit= or "
            "column=, or, if the values are an ECG, kind='ecg' and fs="
        )
    return found


def follows(clock: Column, intervals: Column, scales: tuple[float, ...] = (1, 1e3, 1e-3)) -> bool:
    """Whether the clock's steps are the intervals, in either's unit."""
    if clock.holds != "number":
        return False
    steps, values = np.diff(clock.floats), intervals.floats
    return any(
        np.count_nonzero(np.abs(steps * scale - part) <= 0.01 * part) > steps.size / 2
        for scale in scales
        for part in (values[1:], values[:-1])
    )


def _may_be_intervals(column: Column) -> bool:
    interval = typical(column.floats)
    if _whole(column.floats) and interval < 25:  # codes and flags
        return False
    negative = np.count_nonzero(column.floats < 0) > column.floats.size / 20
    return bool(_unit_for(interval, ("s", "ms"))) and not negative


def _sampled_evenly(clock: Column) -> bool:
    steps = np.diff(_known(clock.floats)) if clock.holds == "number" else np.zeros(0)
    return steps.size > 9 and bool(np.ptp(np.quantile(steps, [0.1, 0.9])) < typical(steps) / 200)


def _interval_candidates(columns: list[Column], clocks: list[Column]) -> list[Column]:
    """Those named so; else those that a clock bears out; else unnamed ones of the right size."""
    numeric = [column for column in columns if column.holds == "number"]
    named = [c for c in numeric if role(c.name) == "intervals" and c.name != "measured_rr"]
    if named := [c for c in named if c not in clocks or c.floats.size < 10]:
        return named
    fitting = [
        column
        for column in numeric
        if role(column.name) != "rate" and column not in clocks and _may_be_intervals(column)
    ]
    confirmed = [c for c in fitting if any(follows(clock, c) for clock in clocks)]
    return confirmed or [
        c for c in fitting if not c.name or (not role(c.name) and unit_in(c.name) in ("s", "ms"))
    ]


def _time_candidates(columns: list[Column], clocks: list[Column], labelled: bool) -> list[Column]:
    """Times are those of beats unless the table looks like a log of something else."""
    others = [column for column in columns if column not in clocks]
    if any(role(c.name) == "rate" or _may_be_intervals(c) for c in others):
        return []
    found = [
        clock
        for clock in clocks
        if labelled or not others or not (clock.holds == "clock" or _sampled_evenly(clock))
    ]
    return [c for c in found if c.holds == "clock" or not _whole(c.floats)] or found


def guess_column(columns: list[Column], kind: str | None, labelled: bool) -> Column:
    """`labelled` says that the rows have kinds of beat."""
    usable = [column for column in columns if column.holds in ("number", "clock")]
    if len(usable) > 1:
        usable = [c for c in usable if role(c.name) == "intervals" or not counts_rows(c)] or usable
    if len(usable) == 1 and (len(columns) == 1 or role(usable[0].name) != "other"):
        return usable[0]
    clocks = [column for column in usable if is_clock(column)]
    found = [] if kind in ("times", "ecg") else _interval_candidates(usable, clocks)
    if kind == "ecg":
        found = [c for c in usable if {"ecg", "ekg"} & set(words(c.name))]
        found = found or [c for c in usable if c not in clocks]
    elif not found and kind != "intervals":
        found = clocks if kind == "times" else _time_candidates(usable, clocks, labelled)
    if len(found) == 1:
        return found[0]
    if found:
        raise HRVError(
            f"the columns {listed(c.title for c in found)} could each be meant; state column="
        )
    raise HRVError(
        f"none of the columns {listed(c.title for c in columns)} is clearly beat times or "
        "intervals. State column=, if one is; an averaged heart rate (bpm) has no beats to analyse"
    )
