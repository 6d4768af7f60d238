"""Adding, changing and listing episodes."""

from typing import Any

import numpy as np
import pandas as pd

from rhrvpy import _checks
from rhrvpy._errors import HRVError, warn
from rhrvpy.compat._calls import match_choice, required, rhrv_function, say
from rhrvpy.compat._episode_table import (
    add_episodes,
    as_tags,
    episodes_of,
    selected,
    spans,
    store_episodes,
    tagged,
)
from rhrvpy.compat._r_text import as_character
from rhrvpy.compat._values import HRVData

_COLUMNS = {"InitTimes": "InitTime", "Tags": "Type", "Durations": "Duration", "Values": "Value"}


def _column(name: str, values: Any) -> Any:
    if name.endswith("Tags"):
        return np.array(as_tags(values), dtype=object)
    if name.endswith("Values"):  # RHRV never computes with these, so they may be text or NA
        given = np.atleast_1d(values)
        return given if given.dtype.kind in "fi" else pd.Series(given).infer_objects().to_numpy()
    numbers = _checks.vector(name, values)
    if name.endswith("Durations") and (numbers < 0).any():
        raise HRVError(f"{name} must not be negative, but one is {numbers.min():g}")
    return numbers


def _recycled(name: str, values: Any, count: int) -> Any:
    if not values.size or count % values.size:
        raise HRVError(f"{name} has {values.size} values, which do not fit {count} episodes")
    return np.resize(values, count)


@rhrv_function
def AddEpisodes(
    HRVData: HRVData,
    InitTimes: Any,
    Tags: Any,
    Durations: Any,
    Values: Any,
    verbose: bool | None = None,
) -> HRVData:
    """Add episodes, with times and durations in seconds. One value may serve for all."""
    given = dict(zip(_COLUMNS, (InitTimes, Tags, Durations, Values), strict=True))
    columns = {name: _column(name, required(name, values)) for name, values in given.items()}
    if not columns["InitTimes"].size:
        return HRVData
    count = max(values.size for values in columns.values())
    new = {_COLUMNS[name]: _recycled(name, values, count) for name, values in columns.items()}
    add_episodes(HRVData, pd.DataFrame(new, copy=False))
    say(HRVData, f"Added {count} episodes; there are now {len(HRVData.Episodes)}")
    return HRVData


@rhrv_function
def GenerateEpisodes(
    HRVData: HRVData,
    NewBegFrom: str = "Beg",
    NewEndFrom: str = "End",
    DispBeg: Any = None,
    DispEnd: Any = None,
    OldTag: str = "",
    NewTag: str = "",
    verbose: bool | None = None,
) -> HRVData:
    """Add an episode for each one tagged `OldTag` (all, if empty).

    It starts `DispBeg` seconds after the old one's "Beg" or "End", as `NewBegFrom` says, and ends
    likewise. Without `NewTag` it keeps the old tag.
    """
    old = tagged(HRVData, OldTag)
    edges = dict(zip(("Beg", "End"), spans(old), strict=True))

    def displaced(edge: str, name: str, seconds: Any) -> Any:
        return edges[edge] + _recycled(
            name, _checks.vector(name, required(name, seconds)), len(old)
        )

    start = displaced(match_choice("NewBegFrom", NewBegFrom, ("Beg", "End")), "DispBeg", DispBeg)
    end = displaced(match_choice("NewEndFrom", NewEndFrom, ("End", "Beg")), "DispEnd", DispEnd)
    if (end < start).any():
        warn(f"{(end < start).sum()} new episodes end before they start, and so hold nothing")
    add_episodes(
        HRVData,
        old.assign(InitTime=start, Duration=end - start, Type=as_tags(NewTag)[0] or old["Type"]),
    )
    say(HRVData, f"Made {len(old)} episodes from others; there are now {len(HRVData.Episodes)}")
    return HRVData


@rhrv_function
def ModifyEpisodes(
    HRVData: HRVData,
    Tags: Any = None,
    Indexes: Any = None,
    NewInitTimes: Any = None,
    NewTags: Any = None,
    NewDurations: Any = None,
    NewValues: Any = None,
) -> HRVData:
    """Change the episodes that have one of `Tags` or `Indexes` (from 1); "all" means all.

    New values go to the selected episodes in order of time, not in the order of `Indexes`.
    """
    episodes = episodes_of(HRVData)
    rows = selected(episodes, Tags, Indexes)
    changes = dict(zip(_COLUMNS, (NewInitTimes, NewTags, NewDurations, NewValues), strict=True))
    for name, values in changes.items():
        if values is not None and rows.any():
            column = np.full(rows.size, episodes.get(_COLUMNS[name], np.nan), dtype=object)
            column[rows] = _recycled(f"New{name}", _column(f"New{name}", values), rows.sum())
            episodes[_COLUMNS[name]] = column.tolist()
    store_episodes(HRVData, episodes)
    say(HRVData, f"Modified {rows.sum()} episodes; there are now {len(HRVData.Episodes)}")
    return HRVData


@rhrv_function
def RemoveEpisodes(HRVData: HRVData, Tags: Any = None, Indexes: Any = None) -> HRVData:
    """Remove the episodes that have one of `Tags` or `Indexes` (from 1); "all" means all."""
    episodes = episodes_of(HRVData)
    kept = episodes[~selected(episodes, Tags, Indexes)]
    store_episodes(HRVData, kept)
    say(
        HRVData,
        f"Removed {len(episodes) - len(kept)} of {len(episodes)} episodes; {len(kept)} remain",
    )
    return HRVData


def _clock(seconds: float) -> str:
    hours = seconds // 3600
    minutes, rest = divmod(seconds - 3600 * hours, 60)
    if hours:
        return f"{hours:2.0f}h {minutes:02.0f}m {rest:04.1f}s"
    return f"{minutes:2.0f}m {rest:04.1f}s" if minutes else f"{rest:4.1f}s"


@rhrv_function
def ListEpisodes(HRVData: HRVData, TimeHMS: bool = False) -> pd.DataFrame:
    """Print the episodes with their indexes, and return that table of padded text, as RHRV does."""
    episodes, pad = episodes_of(HRVData), " " * 5
    table = pd.DataFrame({"Index": [f"{number:3}" for number in range(1, len(episodes) + 1)]})
    for name, source in (("Tag", "Type"), ("InitTime",) * 2, ("Duration",) * 2, ("Value",) * 2):
        if source not in episodes:
            table[name] = f"{pad} "
        elif _checks.flag("TimeHMS", TimeHMS) and name in ("InitTime", "Duration"):
            table[name] = [pad + _clock(seconds) for seconds in episodes[source].tolist()]
        else:
            table[name] = [f"{pad} {as_character(value)}" for value in episodes[source].tolist()]
    print(table.to_string(index=False))
    return table
