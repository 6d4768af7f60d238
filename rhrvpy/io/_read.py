"""Reading a recording from a file."""

from pathlib import Path
from typing import Any, Literal

import pandas as pd

from rhrvpy import _checks
from rhrvpy._errors import HRVError, naming
from rhrvpy._files import as_path, read_bytes
from rhrvpy._types import PathLike
from rhrvpy.io._decode import read_text
from rhrvpy.io._edf import read_edf
from rhrvpy.io._fit import read_fit
from rhrvpy.io._formats import binary_format, text_format
from rhrvpy.io._reading import Options, Reading
from rhrvpy.io._tabular import read_columns
from rhrvpy.io._text import parse_table
from rhrvpy.io._watches import LOGS
from rhrvpy.io._wfdb import read_wfdb
from rhrvpy.io._xlsx import read_sheet

FORMATS = ("text", "xlsx", "wfdb", "edf", "polar", "suunto", "ambit", "fit")
KINDS = ("times", "intervals", "ecg")
UNITS = ("s", "ms", "us", "bpm")


def name_or_position(name: str, value: Any) -> str | int | None:
    return (
        value
        if value is None or isinstance(value, str)
        else _checks.integer(name, value, at_least=0)
    )


def optional_text(name: str, value: Any) -> str | None:
    if value is not None and not (isinstance(value, str) and value):
        raise HRVError(f"{name} must be text, not {value!r}")
    return value


def _read_as(file: Path, format: str | None, options: Options) -> tuple[str, Reading]:
    def read_table(text: str) -> Reading:
        return read_columns(parse_table(text), options)

    format = format or binary_format(file)
    if format == "wfdb":
        return format, read_wfdb(file, options)
    if format == "edf":
        return format, read_edf(file, options)
    if format == "fit":
        return format, read_fit(read_bytes(file))
    if format == "xlsx":
        return format, read_sheet(read_bytes(file), options.sheet, read_table)
    text = read_text(file, options.encoding)
    format = format or text_format(text)
    return format, read_table(text) if format == "text" else LOGS[format](text).reading()


def read(
    path: PathLike,
    *,
    format: str | None = None,
    kind: Literal["times", "intervals", "ecg"] | None = None,
    unit: Literal["s", "ms", "us", "bpm"] | None = None,
    column: str | int | None = None,
    sheet: str | int | None = None,
    channel: str | int | None = None,
    annotator: str | None = None,
    fs: float | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a recording into a beat table.

    What is not stated is worked out from the file; where that cannot be done with confidence, the
    error names the option to state. Options that a format has no use for are ignored, so one call
    can serve files of several formats.

    Parameters
    ----------
    path : str or path
        For a WFDB record: an annotation file, the header or signal file, or the record's name.
    format : {"text", "xlsx", "wfdb", "edf", "polar", "suunto", "ambit", "fit"}, optional
        "text" is any list or table, such as CSV.
    kind : {"times", "intervals", "ecg"}, optional
        What a table's values are. "ecg" also prefers a record's signal to its annotations.
    unit : {"s", "ms", "us", "bpm"}, optional
        Of a table's values. "bpm" is for the rate of each single beat, not an average.
    column, sheet, channel : str or int, optional
        The table's column, the workbook's sheet or the ECG's channel, by name or position from 0.
    annotator : str, optional
        The extension of a WFDB annotation file, or the text of the EDF+ annotations of beats.
    fs : float, optional
        Samples a second, for a table that holds an ECG or counts in samples, and for WFDB
        annotations without their header.
    encoding : str, optional
        Of text that is neither Unicode nor Windows-1252. Only column names depend on it.

    Returns
    -------
    DataFrame
        A row a beat: ``time`` (s), ``rr`` (ms; NaN at the first beat and after a dropout) and, if
        the file has them, ``label`` (WFDB symbols; "?" where a device flags the interval).
        ``attrs`` has the ``format``, ``kind``, ``unit`` and perhaps ``column`` that were used, and
        ``start``: the Timestamp of 0 s, or None.
    """
    file = as_path(path)
    options = Options(
        kind=None if kind is None else _checks.choice("kind", kind, KINDS),
        unit=None if unit is None else _checks.choice("unit", unit, UNITS),
        column=name_or_position("column", column),
        sheet=name_or_position("sheet", sheet),
        channel=name_or_position("channel", channel),
        annotator=optional_text("annotator", annotator),
        fs=None if fs is None else _checks.number("fs", fs, above=0),
        encoding=optional_text("encoding", encoding),
    )
    format = None if format is None else _checks.choice("format", format, FORMATS)
    with naming(str(file)):
        format, reading = _read_as(file, format, options)
        if len(reading.table) < 2:
            raise HRVError("there are fewer than two beats, and so no interval")
    start = None if reading.start is None else pd.Timestamp(reading.start)
    reading.table.attrs = {
        "format": format,
        "kind": reading.kind,
        "unit": reading.unit,
        "start": start,
    }
    if reading.column is not None:
        reading.table.attrs["column"] = reading.column
    return reading.table
