"""Excel workbooks. A sheet becomes text, and is then read like any table."""

import io
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any, TypeVar

from rhrvpy._errors import HRVError, collect_warnings, naming, warn
from rhrvpy.io._decode import plain
from rhrvpy.io._file import File
from rhrvpy.io._reading import Options, Reading, listed, position_of
from rhrvpy.io.tables._tabular import read_table
from rhrvpy.io.text._layouts import weighed_table

Result = TypeVar("Result")
_MAX_UNPACKED = 2**30  # bytes


def _cell(value: Any) -> str:
    if isinstance(value, datetime) and value.year <= 1900:  # a time of day that passed midnight
        value = value - datetime(1899, 12, 31)
    if isinstance(value, datetime | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else " ".join(str(value).replace('"', "").split())


def _as_text(sheet: Any) -> str:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows = ["\t".join(map(_cell, row)).rstrip("\t") for row in sheet.iter_rows(values_only=True)]
    # A single column gets no tab, and its delimiter is left to be found: people paste CSV there.
    tabs = max((row.count("\t") for row in rows), default=0)
    padded = (row + "\t" * (tabs - row.count("\t")) + "\n" for row in rows)
    return plain("".join(padded)) if any(rows) else ""


def _sheets(content: bytes) -> dict[str, str]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED:
                raise ValueError("it unpacks to over 1 GiB")
        with warnings.catch_warnings():  # about styles and extensions, which play no part here
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return {sheet.title: _as_text(sheet) for sheet in book.worksheets}
    except Exception as error:  # the zip and XML layers raise all sorts
        raise HRVError(
            f"it cannot be read as an xlsx workbook ({error}); an archive's name must end in .zip"
        ) from None


def read_sheet(content: bytes, sheet: str | int | None, reader: Callable[[str], Result]) -> Result:
    """Read the sheet asked for, or else the only one that `reader` can make sense of."""
    sheets = _sheets(content)
    if sheet is None:
        names = [name for name, text in sheets.items() if text]
    else:
        names = [list(sheets)[position_of("sheet", sheet, list(sheets))]]
    results, errors = {}, []
    for name in names:
        try:
            with collect_warnings() as messages, naming(f"sheet {name!r}"):
                results[name] = reader(sheets[name]), messages
        except HRVError as error:
            errors.append(str(error))
    if len(results) > 1:
        raise HRVError(f"the sheets {listed(results)} could each be meant; state sheet=")
    if not results:
        raise HRVError("; ".join(errors[:3]) or "the workbook is empty")
    ((result, messages),) = results.values()
    for message in messages:
        warn(message)
    return result


def recognises(file: File) -> bool:
    return file.head.startswith(b"PK\x03\x04") or file.is_named(".xlsx", ".xlsm")


def read(file: File, options: Options) -> Reading:
    def read_one(text: str) -> Reading:
        return read_table(replace(weighed_table(text, options), in_sheet=True), options)

    return read_sheet(file.content, options.sheet, read_one)
