"""The side of a case that real RHRV runs."""

from typing import Any

from rhrvpy.compat import bridge
from rhrvpy.compat._to_python import to_python
from rhrvpy.compat.bridge._calling import call_rhrv
from rhrvpy.compat.bridge._runtime import lock, rhrv_namespace
from rhrvpy.validation import _drawn
from rhrvpy.validation._reseeding import same_seed_for_each_file


def require_rhrv() -> dict[str, str]:
    """The versions in use, or an error that says what to install."""
    with lock():
        rhrv_namespace()
    return bridge.versions()


def call_theirs(function: str, arguments: dict[str, Any]) -> Any:
    if function == "set_seed":
        return bridge.set_seed(**arguments)
    if function == "CreateHRVData":
        _drawn.in_r("forget_plots")
    with same_seed_for_each_file(function, arguments):
        value = call_rhrv(function, (), arguments, on_screen=False)
    return _drawn.theirs(function) if function in _drawn.PLOTS else to_python(value)
