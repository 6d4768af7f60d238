"""WFDB records: beats from an annotation file, or from the ECG."""

from pathlib import Path

import numpy as np

from rhrvpy._errors import HRVError, MissingFileError, collect_warnings
from rhrvpy.io._labels import BEAT_SYMBOLS
from rhrvpy.io._reading import Options, Reading, beats_in_ecg, table_of_times
from rhrvpy.io._wfdb_annotations import read_annotations
from rhrvpy.io._wfdb_header import (
    BEAT_ANNOTATORS,
    Header,
    is_file,
    read_header,
    sibling,
    signal_files,
)
from rhrvpy.io._wfdb_signals import read_signal

_SYMBOLS = np.array([BEAT_SYMBOLS.get(code, "") for code in range(64)])
_SLOWEST = 10.0  # s: annotations typically further apart mark something other than beats


def header_of(file: Path) -> Path:
    """`file` is one of a record's files, or the record's name."""
    named = file.parent / f"{file.name}.hea"
    if file.suffix.lower() == ".hea":
        return file
    return named if not is_file(file) and is_file(named) else sibling(file, "hea")


def beat_annotations(header: Path) -> Path | None:
    """The record's most trusted file of beats. Some databases keep only rhythms in theirs."""
    present = [file for name in BEAT_ANNOTATORS if is_file(file := sibling(header, name))]
    for file in present[:-1]:
        try:
            with collect_warnings():
                codes = read_annotations(file, 1).codes
        except HRVError:
            return file  # reading it will say what is wrong
        if np.count_nonzero(_SYMBOLS[codes]) > codes.size / 4:
            return file
    return present[-1] if present else None


def _from_annotations(file: Path, header: Header | None, fs: float | None) -> Reading:
    annotations = read_annotations(file, header.rate if header else fs)
    labels = _SYMBOLS[annotations.codes]
    time = annotations.time[labels != ""]
    if time.size < 2 or np.median(np.diff(time)) > _SLOWEST:
        raise HRVError(
            f"{file.name} does not annotate beats. If it marks episodes, use rhrvpy.read_episodes"
        )
    table = table_of_times(time, labels[labels != ""])
    return Reading(table, "times", "samples", header.start if header else None)


def _from_signal(header: Header, options: Options) -> Reading:
    signal, fs, unit, name = read_signal(header, options.channel)
    return Reading(beats_in_ecg(signal, fs), "ecg", unit, header.start, name)


def read_wfdb(file: Path, options: Options) -> Reading:
    header_file = header_of(file)
    names_record = file == header_file or not is_file(file)
    if not is_file(header_file) and not (names_record or options.wants_ecg):
        if file.suffix.lower() == ".dat":
            raise MissingFileError(
                f"the samples cannot be read without the header {header_file.name}"
            )
        return _from_annotations(file, None, options.fs)
    header = read_header(header_file)
    if options.annotator:
        return _from_annotations(sibling(header_file, options.annotator), header, None)
    signals = signal_files(header)
    if options.wants_ecg or file in signals:
        return _from_signal(header, options)
    if not names_record:
        return _from_annotations(file, header, None)
    annotated, sampled = beat_annotations(header_file), any(map(is_file, signals))
    if sampled and (not annotated or (file == header_file and options.kind != "times")):
        return _from_signal(header, options)
    if not annotated:
        raise MissingFileError(
            "the record has neither its signal file nor beat annotations (.atr, .qrs, ...) beside "
            "it; for another extension, state annotator="
        )
    return _from_annotations(annotated, header, None)
