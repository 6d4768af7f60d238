"""Accessor methods that give tables of indices."""

from typing import Any

import pandas as pd

from rhrvpy.accessor._source import AccessorBase


class TableMethods(AccessorBase):
    def summary(self) -> Any:
        return pd.Series()
