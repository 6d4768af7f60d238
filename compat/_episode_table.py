"""The ``Episodes`` field: InitTime, Type, Duration and perhaps Value."""

import pandas as pd

from rhrvpy._errors import HRVError
from rhrvpy.compat._values import HRVData


def episodes_of(hrv: HRVData) -> pd.DataFrame:
    if hrv.Episodes is None:
        raise HRVError("there are no episodes yet; add some with AddEpisodes or load them")
    return hrv.Episodes


def store_episodes(hrv: HRVData, episodes: pd.DataFrame) -> None:
    """Store them by starting time, without repeats."""
    ordered = episodes.sort_values("InitTime", kind="stable").drop_duplicates()
    hrv.Episodes = ordered.reset_index(drop=True)


def add_episodes(hrv: HRVData, new: pd.DataFrame) -> None:
    store_episodes(hrv, new if hrv.Episodes is None else pd.concat([hrv.Episodes, new]))
