"""Plain text with numbers in columns."""

import io

import numpy as np

from rhrvpy._errors import HRVError
from rhrvpy._files import read_bytes
from rhrvpy._types import Floats, PathLike


def rounded_as_r(values: Floats) -> Floats:
    """R divides a number's digits by a power of ten in extended precision, and so rounds twice."""
    for decimals in range(13):
        digits = np.rint(values * 10.0**decimals)
        if (digits / 10.0**decimals == values).all():
            return (digits.astype(np.longdouble) / 10**decimals).astype(np.float64)
    return values


def first_column(path: PathLike) -> Floats:
    text = read_bytes(path).decode("utf-8-sig", "replace")
    if not text.strip():
        raise HRVError(f"{path}: the file is empty")
    try:
        return rounded_as_r(np.loadtxt(io.StringIO(text), usecols=0, ndmin=1))
    except ValueError as error:
        raise HRVError(f"{path}: {error}") from None
