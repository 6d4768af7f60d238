import pandas as pd

from rhrvpy._types import PathLike


def read_episodes(path: PathLike) -> pd.DataFrame:
    raise NotImplementedError
