"""Turning the user's Series or DataFrame into arrays, and results back into pandas."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rhrvpy import _checks
from rhrvpy._beats import (
    HOLE,
    Beats,
    Intervals,
    check_size,
    check_times,
    unit_doubt,
    warn_of_gaps_taken_for_intervals,
)
from rhrvpy._errors import HRVError, warn
from rhrvpy._types import Floats, Mask
from rhrvpy.plot._canvas import Clock

_SECOND = pd.Timedelta(1, "s")
_OWN_COLUMNS = ("time", "rr", "measured_rr")


@dataclass(frozen=True)
class Source:
    """A checked recording, with what it takes to label results as the input was labelled."""

    beats: Beats
    rows: pd.DataFrame
    """The input's index and columns, a row a beat."""
    origin: pd.Timestamp | None
    """The date and time at 0 s, if the input had dates."""

    def index(self, seconds: Floats, name: str = "time") -> pd.Index:
        if self.origin is None:
            return pd.Index(seconds, name=name)
        offsets = np.rint(seconds * 1e9).astype("timedelta64[ns]")
        return pd.DatetimeIndex(self.origin + pd.TimedeltaIndex(offsets), name=name)

    @property
    def clock(self) -> Clock:
        return Clock.spanning(self.beats.time, self.origin)

    def counted_from(self, origin: pd.Timestamp | None) -> Beats:
        """The beats on another table's axis of time."""
        if origin is None or self.origin is None:
            return self.beats
        return replace(self.beats, time=self.beats.time + (self.origin - origin) / _SECOND)

    def labels(self) -> "pd.Series[Any] | None":
        return column(self.rows, "label")

    def table(self, beats: Beats, keep: Mask | None = None) -> pd.DataFrame:
        """A beat table from new values for the input's rows, with its other columns."""
        changed = not np.array_equal(beats.rr, beats.measured_rr, equal_nan=True)
        own = dict(zip(_OWN_COLUMNS, (beats.time, beats.rr, beats.measured_rr), strict=True))
        table = pd.DataFrame(own if changed else {"time": beats.time, "rr": beats.rr})
        for at, name in enumerate(self.rows.columns):
            if _plain(name) not in _OWN_COLUMNS:
                table[name] = self.rows.iloc[:, at].array
        table.index = self.rows.index if self.origin is None else self.index(beats.time, "datetime")
        table.attrs = dict(self.rows.attrs)
        return table if keep is None else table[keep].copy(deep=False)


def _plain(name: Any) -> str:
    return str(name).strip().lower()


def column(table: pd.DataFrame, name: str) -> "pd.Series[Any] | None":
    """The column of that name in any letter case."""
    found = [at for at, own in enumerate(table.columns) if _plain(own) == name]
    if len(found) > 1:
        raise HRVError(f"the table has {len(found)} columns called {name!r}; keep one")
    return table.iloc[:, found[0]] if found else None


def _numbers(values: "pd.Series[Any]", name: str) -> Floats:
    if values.dtype.kind in "bc":
        raise HRVError(f"{name} must hold numbers, not {values.dtype}")
    try:
        return values.to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise HRVError(
            f"{name} must hold numbers, timedeltas or datetimes ({error}); "
            "convert text with pandas.to_numeric or pandas.to_datetime"
        ) from None


def _seconds(times: "pd.Series[Any]") -> tuple[Floats, pd.Timestamp | None]:
    times = times.infer_objects() if times.dtype == object else times
    if times.dtype.kind == "M":
        origin = pd.Timestamp(times.min())
        return _numbers((times - origin) / _SECOND, "time"), origin
    if times.dtype.kind == "m":
        return _numbers(times / _SECOND, "time"), None
    return _numbers(times, "the beat times"), None


def _milliseconds(values: "pd.Series[Any]", name: str) -> Floats:
    rr = _numbers(values / pd.Timedelta(1, "ms") if values.dtype.kind == "m" else values, name)
    if (bad := np.flatnonzero((rr <= 0) | np.isinf(rr))).size:
        raise HRVError(
            f"{name} must be positive (NaN if unknown), but position {bad[0]} is {rr[bad[0]]:g}"
        )
    return rr


def _clock_in_index(index: pd.Index, time: Floats) -> pd.Timestamp | None:
    """The origin, if the index is the beats' own date and time."""
    if not isinstance(index, pd.DatetimeIndex) or index.hasnans:
        return None
    drift = np.asarray((index - index[0]) / _SECOND) - (time - time[0])
    return index[0] - pd.Timedelta(round(time[0] * 1e9)) if np.abs(drift).max() < 1e-3 else None


def _check_rr_against_times(beats: Beats) -> None:
    """An interval cannot be longer than the time since the row before; most fill it."""
    every = beats.time.size // 2000 + 1
    elapsed, stated = np.diff(beats.time)[::every], beats.measured_rr[1::every] / 1000
    known = ~np.isnan(stated)
    if known.any() and (doubt := unit_doubt(stated[known])):
        raise HRVError(f"rr must be in milliseconds, but then {doubt}")
    if known.sum() > 3 and not 0.005 < (ratio := np.median(stated[known] / elapsed[known])) < 1.5:
        raise HRVError(
            f"rr (ms) does not fit time (s): intervals are typically {ratio:.3g} times the time "
            "between rows. Check both units, or build the table with rhrvpy.from_rr(values)"
        )
    if (too_long := np.count_nonzero(stated > elapsed + HOLE)) > max(2, stated.size / 200):
        warn(
            f"time does not give the end of each interval: in {too_long / stated.size:.0%} of the "
            "rows, rr is longer than the time since the row before. Beats then seem to be missing, "
            "which biases the indices. If none are, use rhrvpy.from_rr(table['rr']); for a file, "
            "use rhrvpy.read; if you changed rr, keep the old values in a column measured_rr"
        )


def source_of(data: "pd.Series[Any] | pd.DataFrame") -> Source:
    check_size(len(data))
    if not len(data):
        raise HRVError("there are no beats to analyse")
    if isinstance(data, pd.Series):
        rows, times = pd.DataFrame(index=data.index), data
    elif (found := column(data, "time")) is not None:
        rows, times = data, found
    else:
        raise HRVError(
            f"a beat table needs a column 'time', but the columns are {list(data.columns)}. "
            "For intervals alone, use rhrvpy.from_rr(values)"
        )
    time, origin = _seconds(times)
    check_times(time)
    if not (fresh := np.diff(time, prepend=-np.inf) > 0).all():
        warn(f"left out {time.size - fresh.sum()} repeated beat times")
        rows, time = rows[fresh], time[fresh]
    if (stated := column(rows, "rr")) is None:
        if time.size > 2 and (doubt := unit_doubt(np.diff(time))):
            raise HRVError(
                f"beat times must be in seconds, but then {doubt}. Divide milliseconds by 1000; "
                "for intervals, use rhrvpy.from_rr(values)"
            )
        beats = Beats.from_times(time)
    else:
        rr, measured = _milliseconds(stated, "rr"), column(rows, "measured_rr")
        before = rr if measured is None else _milliseconds(measured, "measured_rr")
        before = np.where(np.isnan(before), rr, before)  # as concat leaves it for other tables
        beats = Beats(time, rr, before, from_rhrv=column(rows, "nihr") is not None)
        _check_rr_against_times(beats)
    return Source(beats, rows, origin or _clock_in_index(rows.index, time))


def with_gap_warning(intervals: Intervals, *, spectral: bool = False) -> Intervals:
    """A `spectral` analysis deals with the gaps of over 30 s itself."""
    remedy = "Leave it out with clean(drop_first=True)"
    warn_of_gaps_taken_for_intervals(intervals.as_measured() if spectral else intervals, remedy)
    return intervals


class AccessorBase:
    """Holds the user's object. It is read anew by each call, so later changes to it count."""

    def __init__(self, data: "pd.Series[Any] | pd.DataFrame") -> None:
        self._data = data

    def _source(self) -> Source:
        return source_of(self._data)

    def _intervals(self, convention: str, across_holes: bool = False) -> Intervals:
        intervals = self._source().beats.intervals(_checks.convention(convention))
        return intervals.closed_up() if _checks.flag("across_holes", across_holes) else intervals
