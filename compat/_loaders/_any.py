"""RHRV's one loader for every format."""

from collections.abc import Callable
from typing import Any

from rhrvpy import _checks
from rhrvpy._types import PathLike
from rhrvpy.compat._calls import rhrv_function
from rhrvpy.compat._loaders._devices import (
    LoadBeatAmbit,
    LoadBeatEDFPlus,
    LoadBeatPolar,
    LoadBeatSuunto,
)
from rhrvpy.compat._loaders._text import LoadBeatAscii, LoadBeatRR
from rhrvpy.compat._loaders._wfdb import LoadBeatWFDB
from rhrvpy.compat._values import HRVData

_Loader = Callable[..., HRVData]


@rhrv_function
def LoadBeat(
    fileType: str,
    HRVData: HRVData,
    Recordname: PathLike,
    RecordPath: PathLike = ".",
    annotator: str = "qrs",
    scale: float = 1,
    datetime: str = "1/1/1900 0:0:0",
    annotationType: str = "QRS",
    verbose: bool | None = None,
) -> HRVData:
    """Load beats by `fileType`: "WFDB", "Ascii", "RR", "Polar", "Suunto", "EDFPlus" or "Ambit".

    The other arguments go to that type's loader, if it has them.
    """
    text = {"scale": scale, "datetime": datetime}
    loaders: dict[str, tuple[_Loader, dict[str, Any]]] = {
        "WFDB": (LoadBeatWFDB, {"annotator": annotator}),
        "Ascii": (LoadBeatAscii, text),
        "RR": (LoadBeatRR, text),
        "Polar": (LoadBeatPolar, {}),
        "Suunto": (LoadBeatSuunto, {}),
        "EDFPlus": (LoadBeatEDFPlus, {"annotationType": annotationType}),
        "Ambit": (LoadBeatAmbit, {}),
    }
    loader, arguments = loaders[_checks.choice("fileType", fileType, loaders)]
    return loader(HRVData, Recordname, RecordPath, **arguments)
