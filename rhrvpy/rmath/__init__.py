"""R's arithmetic, random stream and searches, to the last bit. Private."""

from rhrvpy.rmath._arithmetic import (
    cumsum,
    dot,
    fit_line,
    mean,
    mean_and_sd,
    repeated_addition,
    sd,
    seq_by,
    sorted_quantile,
)
from rhrvpy.rmath._breakpoints import find_breaks, pieces
from rhrvpy.rmath._brent import find_root
from rhrvpy.rmath._random import RandomStream

__all__ = [
    "RandomStream",
    "cumsum",
    "dot",
    "find_breaks",
    "find_root",
    "fit_line",
    "mean",
    "mean_and_sd",
    "pieces",
    "repeated_addition",
    "sd",
    "seq_by",
    "sorted_quantile",
]
