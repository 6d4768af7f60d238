"""Reading a user's table of episodes."""

from typing import Any

import numpy as np
import pandas as pd

from rhrvpy._errors import HRVError
from rhrvpy._types import Floats
from rhrvpy.analysis._source import column


def _first_of(table: pd.DataFrame, *names: str) -> Any:
    return next((found for name in names if (found := column(table, name)) is not None), None)


def _seconds(values: Any, name: str, origin: pd.Timestamp | None) -> Floats:
    values = values.infer_objects()
    if values.dtype.kind == "M":
        if origin is None:
            raise HRVError(
                f"the episodes' {name} is a date, but the beats have none. Use seconds, or date "
                "the beats: beats.assign(time=start + pandas.to_timedelta(beats['time'], unit='s'))"
            )
        if (values.dt.tz is None) != (origin.tz is None):
            raise HRVError(
                f"the episodes' {name} and the beats must both have a time zone, or neither"
            )
        values = values - origin
    if values.dtype.kind == "m":
        values = values / pd.Timedelta(1, "s")
    seconds = pd.to_numeric(values, errors="coerce").to_numpy(dtype=np.float64, na_value=np.nan)
    if (bad := np.flatnonzero(~np.isfinite(seconds))).size:
        raise HRVError(
            f"the {name} of episode {values.index[bad[0]]} is {values.iloc[bad[0]]!r}, "
            "not seconds, a timedelta or a datetime"
        )
    return seconds


def episode_spans(episodes: Any, origin: pd.Timestamp | None) -> pd.DataFrame:
    """``tag``, ``start`` and ``end`` in the beats' seconds, with the episodes' own index."""
    table = episodes if isinstance(episodes, pd.DataFrame) else pd.DataFrame()
    start, tag = (
        _first_of(table, "start", "inittime", "onset"),
        _first_of(table, "tag", "type", "label"),
    )
    duration, end = column(table, "duration"), column(table, "end")
    if start is None or (duration is None and end is None):
        raise HRVError("episodes must be a DataFrame with start, duration (or end) and perhaps tag")
    starts = _seconds(start, "start", origin)
    ends = (
        _seconds(end, "end", origin)
        if duration is None
        else starts + _seconds(duration, "duration", None)
    )
    if (ends < starts).any():
        raise HRVError(f"episode {table.index[np.argmax(ends < starts)]} ends before it starts")
    tags = "episode" if tag is None else tag.astype(object).where(tag.notna(), "").to_numpy()
    return pd.DataFrame({"tag": tags, "start": starts, "end": ends}, index=table.index)
