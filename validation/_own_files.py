"""The standard analyses, as cases on a user's own recording."""

from collections.abc import Iterator
from pathlib import Path

from rhrvpy._files import as_path
from rhrvpy._types import PathLike
from rhrvpy.io._read import read
from rhrvpy.validation._case import Case, call


def cases_for(path: PathLike) -> Iterator[Case]:
    name, times = Path(as_path(path)).name, read(path)["time"].to_numpy()
    yield Case(name, [call("LoadBeatVector", beatPositions=times)])
