"""The R summaries that scripts pass by name, as in ``func="mean"``."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rhrvpy import _checks, rmath
from rhrvpy._errors import HRVError
from rhrvpy._types import Floats
from rhrvpy.compat._values import NA_REAL, named_vector


def _mean(values: Floats, trim: float = 0) -> float:
    if _checks.number("trim", trim, at_least=0) >= 0.5:
        return _median(values)
    cut = math.floor(values.size * trim)
    return rmath.mean(np.sort(values)[cut:-cut] if cut else values)


def _median(values: Floats) -> float:
    return rmath.sorted_quantile(np.sort(values), 0.5)


def _quantile(values: Floats, probs: Any = (0, 0.25, 0.5, 0.75, 1)) -> Any:
    ordered = np.sort(values)
    levels = [
        _checks.number("probs", p, at_least=0, at_most=1) for p in _checks.vector("probs", probs)
    ]
    found = [rmath.sorted_quantile(ordered, level) for level in levels]
    return named_vector(found, (f"{100 * level:.7g}%" for level in levels))


_SUMMARIES: dict[str, Callable[..., Any]] = {
    "mean": _mean,
    "median": _median,
    "sd": rmath.sd,
    "var": lambda values: rmath.sd(values) ** 2,
    "sum": lambda values: float(values.sum()),
    "min": lambda values: float(values.min(initial=math.inf)),
    "max": lambda values: float(values.max(initial=-math.inf)),
    "range": lambda values: np.array([values.min(initial=math.inf), values.max(initial=-math.inf)]),
    "IQR": lambda values: float(np.diff(_quantile(values, (0.25, 0.75)))[0]),
    "mad": lambda values: 1.4826 * _median(np.abs(values - _median(values))),
    "quantile": _quantile,
}


def summary_function(func: Any) -> Callable[..., Any]:
    """A Python function as it is, or the equivalent of R's function of that name."""
    if callable(func):
        return func
    if func == "length":
        return len
    if not isinstance(func, str) or func not in _SUMMARIES:
        raise HRVError(
            f"func must be a Python function or one of length, {', '.join(_SUMMARIES)}: {func!r}"
        )

    def summarise(values: Floats, *args: Any, na_rm: bool = False, **kwargs: Any) -> Any:
        missing = np.isnan(values)
        if missing.any() and not _checks.flag("na_rm", na_rm):
            if func in ("quantile", "IQR"):
                raise HRVError(f"{func} needs na_rm=True here, because gaps have left NaN values")
            return np.full(2, NA_REAL) if func == "range" else NA_REAL
        try:
            return _SUMMARIES[func](values[~missing], *args, **kwargs)
        except TypeError:
            raise HRVError(f"{func} does not take the arguments {[*args, *kwargs]}") from None

    return summarise
