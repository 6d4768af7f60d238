"""Storing HRVData in the files that R reads and writes."""

import os
from typing import Any

from rhrvpy import _checks
from rhrvpy._errors import HRVError, naming
from rhrvpy._files import as_path, read_bytes, write_bytes
from rhrvpy._types import PathLike
from rhrvpy.compat._calls import rhrv_function, say
from rhrvpy.compat._from_python import from_python
from rhrvpy.compat._robject import with_short_row_names
from rhrvpy.compat._storage import _rdata
from rhrvpy.compat._storage._dget import dget
from rhrvpy.compat._storage._dput import dput
from rhrvpy.compat._to_python import to_python
from rhrvpy.compat._values import HRVData, RList
from rhrvpy.io import decode

_BINARY = (".rds", ".rdata", ".rda")


@rhrv_function
def WriteToFile(
    HRVData: HRVData, name: PathLike, overwrite: bool = True, verbose: bool | None = None
) -> None:
    """Write everything to ``name.hrv``, at full precision, for ReadFromFile here or in R."""
    file = f"{as_path(name)}.{HRVData.Ext}"
    with naming(file):
        content = (dput(from_python(HRVData)) + "\n").encode("ascii")
    write_bytes(file, content, overwrite=_checks.flag("overwrite", overwrite))
    say(HRVData, f"Wrote {len(content)} bytes to {file}")


def _stored_value(file: PathLike) -> Any:
    content, suffix = read_bytes(file), as_path(file).suffix.lower()
    with naming(os.fspath(file)):
        value = _rdata.parse(content, suffix) if suffix in _BINARY else dget(decode(content))
        return to_python(with_short_row_names(value))


def read_rdata(path: PathLike) -> Any:
    """The value in an .rds file, or a dict of the variables in an .RData file. R is not needed."""
    if (suffix := as_path(path).suffix.lower()) not in _BINARY:
        raise HRVError(f"{path}: read_rdata reads files that end in .rds, .RData or .rda")
    value = _stored_value(path)
    return value if suffix == ".rds" else dict(value.items() if isinstance(value, RList) else ())


@rhrv_function
def ReadFromFile(name: PathLike, verbose: bool = False) -> HRVData:
    """Read ``name.hrv``, which is parsed as data and never run.

    `name` may also be a whole file name ending in .hrv, .rds or .RData.
    """
    file, suffix = as_path(f"{as_path(name)}.hrv"), as_path(name).suffix.lower()
    if suffix in (".hrv", *_BINARY) and not file.exists():
        file = as_path(name)
    value = _stored_value(file)
    if file.suffix.lower() in _BINARY[1:] and isinstance(value, RList):
        found = {key: item for key, item in value.items() if isinstance(item, HRVData)}
        if len(found) > 1:
            raise HRVError(f"{file}: holds {', '.join(found)}; choose with read_rdata(path)[name]")
        value = next(iter(found.values()), None)
    if not isinstance(value, HRVData):
        raise HRVError(f"{file}: holds no HRVData")
    if _checks.flag("verbose", verbose):
        print(f"Read {file.stat().st_size} bytes from {file}")
    return value
