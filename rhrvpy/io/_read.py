"""Reading a recording from a file."""

from typing import Literal

import numpy as np
import pandas as pd

from rhrvpy._errors import naming
from rhrvpy._table import SECONDS_PER_UNIT, beat_table, from_rr
from rhrvpy._types import PathLike
from rhrvpy.io._text import first_column

FORMATS = ("text", "xlsx", "wfdb", "edf", "polar", "suunto", "ambit", "fit")


def read(
    path: PathLike,
    *,
    format: str | None = None,
    kind: Literal["times", "intervals"] | None = None,
    unit: Literal["s", "ms"] | None = None,
    column: str | int | None = None,
) -> pd.DataFrame:
    """Read a file into a beat table; ``attrs`` has the ``format``, ``kind`` and ``unit`` chosen."""
    with naming(str(path)):
        values = first_column(path)
        kind = kind or ("times" if (np.diff(values) > 0).mean() > 0.9 else "intervals")
        typical = np.median(np.diff(values) if kind == "times" else values)
        unit = unit or ("ms" if typical > 30 else "s")
        if kind == "times":
            table = beat_table(values * SECONDS_PER_UNIT[unit])
        else:
            table = from_rr(values, unit)
    table.attrs.update(format="text", kind=kind, unit=unit)
    return table
