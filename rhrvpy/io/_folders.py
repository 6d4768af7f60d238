"""Which files in a folder are recordings, and which only belong to one."""

from contextlib import suppress
from pathlib import Path

from rhrvpy._errors import HRVError
from rhrvpy.io._wfdb import beat_annotations, header_of
from rhrvpy.io._wfdb_header import is_file, read_header, signal_files

_CLUTTER = ("thumbs.db", "desktop.ini")
# What PhysioNet puts beside a database's records.
_CATALOGUES = ("records", "annotators", "sha256sums.txt", "sha256sums", "sha1sums", "md5sums")
# A file that shares a record's name but has one of these extensions is a recording of its own.
OWN_FORMATS = (
    *(".txt", ".csv", ".tsv", ".ibi", ".rr", ".beats", ".xlsx", ".xlsm"),
    *(".hrm", ".sdf", ".ste", ".xml", ".sml", ".fit", ".edf", ".bdf"),
)


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.endswith("~") or name.lower() in _CLUTTER


def _signal_files(header: Path) -> list[Path]:
    with suppress(HRVError):  # reading the record will say what is wrong with it
        return signal_files(read_header(header))
    return []


def recordings_in(folder: Path) -> list[Path]:
    """The paths to give to ``read``, sorted: for a WFDB record its beats, or else its header."""
    try:
        files = [file for file in folder.iterdir() if not _is_clutter(file.name) and file.is_file()]
    except OSError as error:
        raise HRVError(f"{folder}: cannot be listed: {error.strerror}") from None
    headers = [file for file in files if file.suffix.lower() == ".hea"]
    signals = {file for header in headers for file in _signal_files(header)}
    names = {header.stem for header in headers}
    others = [
        file
        for file in files
        if file not in signals
        and (file.stem not in names or file.suffix.lower() in OWN_FORMATS)
        and not (headers and file.name.lower() in _CATALOGUES)
    ]
    records = [beat_annotations(header) or header for header in headers if header not in signals]
    return sorted(others + records)


def companions(path: Path) -> list[Path]:
    """The other existing files on which the reading of `path` can depend."""
    if path.suffix.lower() in OWN_FORMATS or not is_file(header := header_of(path)):
        return []
    needed, signals = [header], _signal_files(header)
    if path == header or path in signals or not is_file(path):
        needed += [*filter(is_file, signals), *filter(None, [beat_annotations(header)])]
    return sorted(set(needed) - {path})
