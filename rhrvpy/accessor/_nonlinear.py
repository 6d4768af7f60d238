"""Accessor methods of nonlinear dynamics."""

import pandas as pd

from rhrvpy._types import Convention
from rhrvpy.accessor._source import AccessorBase
from rhrvpy.nonlinear._indices import nonlinear_indices


class NonlinearMethods(AccessorBase):
    def nonlinear(self, *, convention: Convention = "rhrv") -> "pd.Series[float]":
        """The usual nonlinear indices."""
        return pd.Series(nonlinear_indices(self._intervals(convention)), dtype=float)
