"""Telling a file's format: by its content where that shows it, and else by its name."""

import os
from pathlib import Path

from rhrvpy._errors import HRVError
from rhrvpy.io._decode import first_bytes, is_binary
from rhrvpy.io._edf import MAGIC
from rhrvpy.io._folders import OWN_FORMATS
from rhrvpy.io._watches import heading
from rhrvpy.io._wfdb import header_of
from rhrvpy.io._wfdb_header import BEAT_ANNOTATORS, is_file

_BY_NAME = {".edf": "edf", ".bdf": "edf", ".fit": "fit", ".xlsx": "xlsx", ".xlsm": "xlsx"}
_STORED_BY_R = (".hrv", ".rds", ".rdata", ".rda")
_OTHER_FILES = {
    (
        b"\x1f\x8b",
        b"BZh9",
        b"\xfd7zXZ",
        b"7z\xbc\xaf",
        b"Rar!",
    ): "it is compressed; unpack it first",
    (b"\xd0\xcf\x11\xe0",): "it is an old or encrypted Office file; save it as xlsx or CSV",
    (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"{\\rtf"): "it is a document or a picture, not data",
    (b"version https://git-lfs",): "it is a Git LFS pointer; fetch the file with git lfs pull",
}


def binary_format(file: Path) -> str | None:
    """The format, or None for text."""
    suffix = file.suffix.lower()
    if suffix in _STORED_BY_R:
        raise HRVError("it is a file of R's; open it with ReadFromFile in rhrvpy.compat")
    in_record = suffix not in OWN_FORMATS and is_file(header_of(file))
    if suffix == ".hea" or (in_record and not is_file(file) and header_of(file).stem == file.name):
        return "wfdb"
    if os.path.isdir(file):  # noqa: PTH112 (Path.is_dir fails on a name that is too long)
        raise HRVError("it is a folder; name a file in it")
    head = first_bytes(file, 1024)
    if in_record and (suffix in (".dat", ".mat") or b"\0" in head or is_binary(head)):
        return "wfdb"
    if head[8:12] == b".FIT":
        return "fit"
    if head.startswith(MAGIC) and b"\n" not in head[:256] and head[252:256].strip().isdigit():
        return "edf"
    if head.startswith(b"PK\x03\x04"):
        return "xlsx"
    for beginnings, cause in _OTHER_FILES.items():
        if head.startswith(beginnings):
            raise HRVError(cause)
    if suffix[1:] in (*BEAT_ANNOTATORS, "apn", "dat") and is_binary(head):
        return "wfdb"
    return _BY_NAME.get(suffix) if head else None


def text_format(text: str) -> str:
    head = text[:20_000].lstrip()
    if head.startswith("<") or (head.startswith("{") and '"DeviceLog"' in head):
        return "ambit"
    if "[" in head:
        if heading(head, "Params") or heading(head, "HRData"):
            return "polar"
        if heading(head, "CUSTOM1") or (heading(head, "HEADER") and "STARTTIME" in head.upper()):
            return "suunto"
    return "text"
