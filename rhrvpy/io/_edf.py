"""EDF, EDF+ and BDF files.

They are read here rather than by a library because onsets must be rounded as R rounds them, a file
cut short must be an error, and the records of a discontinuous file must be put in their places.
"""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rhrvpy._errors import HRVError
from rhrvpy._types import Floats
from rhrvpy.io._channels import check_length, find_ecg
from rhrvpy.io._clock import moment
from rhrvpy.io._decode import first_bytes
from rhrvpy.io._guess import typical
from rhrvpy.io._labels import BEAT_SYMBOLS
from rhrvpy.io._numbers import parse_lines
from rhrvpy.io._reading import Options, Reading, beats_in_ecg, listed, table_of_times
from rhrvpy.io._wfdb_signals import signed

MAGIC = (b"0       ", b"\xffBIOSEMI")
_BLOCK = 256  # bytes of header for the file, and again for each signal
_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "filters": 80,
    "samples a record": 8,
}
_ANNOTATION = re.compile(rb"([-+]\d+\.?\d*)(?:\x15(\d*\.?\d*))?\x14(.*)", re.DOTALL)
_BEAT_TEXT = re.compile(r"qrs(?: complex)?|r[- _]?(?:peak|wave)|(?:heart ?|normal )?beat", re.I)
_SLOWEST = 3.0  # s: "N" or "R" typically further apart is a sleep stage


def _number(text: str, what: str) -> float:
    if np.isnan(value := parse_lines(text.replace(",", ".").replace("\n", " "))[0]):
        raise HRVError(f"the header's {what} is {text!r}, not a number")
    return float(value)


def _count(text: str, what: str, at_least: int) -> int:
    if not (value := _number(text, what)).is_integer() or not at_least <= value < 1e8:
        raise HRVError(f"the header's {what} cannot be {text}")
    return int(value)


def _text(content: bytes) -> str:
    try:
        return content.decode().strip(" \x00")
    except UnicodeError:
        return content.decode("latin-1").strip(" \x00")


@dataclass(frozen=True)
class Annotations:
    onsets: Floats
    durations: Floats
    texts: list[str]

    def times_of(self, texts: set[str]) -> tuple[Floats, list[str]]:
        """The onsets of those with one of the texts, in order, and their texts."""
        rows = [at for at in np.argsort(self.onsets, kind="stable") if self.texts[at] in texts]
        return self.onsets[rows], [self.texts[at] for at in rows]

    def summary(self) -> str:
        return listed(text for text, _ in Counter(self.texts).most_common())


class Edf:
    """An open file. Its records stay on the disk until they are asked for."""

    def __init__(self, file: Path) -> None:
        head = first_bytes(file, _BLOCK)
        if len(head) < _BLOCK or not head.startswith((b"0", MAGIC[1])):
            raise HRVError("it does not begin with the header of an EDF or BDF file")
        count = _count(_text(head[252:]), "number of signals", 1)
        described = first_bytes(file, _BLOCK * (count + 1))[_BLOCK:]
        if len(described) < _BLOCK * count:
            raise HRVError(f"byte {_BLOCK + len(described)}: the file is cut short in its header")
        self._fields, at = {}, 0
        for name, size in _SIGNAL_FIELDS.items():
            cells = (described[at + size * n : at + size * (n + 1)] for n in range(count))
            self._fields[name], at = [_text(cell) for cell in cells], at + size * count
        self.labels = self._fields["label"]
        self.written_start = _text(head[168:176]), _text(head[176:184])
        self._width = 3 if head.startswith(MAGIC[1]) else 2
        self._continuous = head[195:197] != b"+D"
        self._duration = _number(_text(head[244:252]), "duration of a record")
        sizes = [_count(n, "number of samples", 0) for n in self._fields["samples a record"]]
        self._edges = [self._width * sum(sizes[:at]) for at in range(count + 1)]
        self._records = self._mapped(file, _count(_text(head[236:244]), "number of records", -1))

    def _mapped(self, file: Path, stated: int) -> NDArray[np.uint8]:
        offset, size = _BLOCK * (len(self.labels) + 1), self._edges[-1]
        present = (file.stat().st_size - offset) // size if size else 0
        if present < max(stated, 1):
            raise HRVError(
                f"byte {file.stat().st_size}: the file is cut short; it has {present} whole data "
                f"records, and its header states {stated}"
            )
        return np.memmap(file, np.uint8, "r", offset, (stated if stated > 0 else present, size))

    def _bytes(self, signal: int) -> NDArray[np.uint8]:
        return np.ascontiguousarray(self._records[:, self._edges[signal] : self._edges[signal + 1]])

    def _annotation_signals(self) -> list[int]:
        return [at for at, name in enumerate(self.labels) if name[1:] == "DF Annotations"]

    def start(self) -> datetime | None:
        start = moment(re.sub(r"\D+", " ", " ".join(self.written_start)), "%d %m %y %H %M %S")
        return start.replace(year=start.year + 100) if start and start.year < 1985 else start

    def _lists(self, signal: int) -> list[list[re.Match[bytes]]]:
        """Each record's annotations, which come in lists that share an onset."""
        records = []
        for number, record in enumerate(self._bytes(signal), start=1):
            parts = [part for part in record.tobytes().rstrip(b"\0").split(b"\0") if part]
            records.append([found for part in parts if (found := _ANNOTATION.fullmatch(part))])
            if len(records[-1]) < len(parts):
                raise HRVError(f"data record {number} has a damaged annotation")
        return records

    def annotations(self) -> Annotations:
        rows = [
            (_text(found[1]), _text(found[2] or b"0"), _text(text))
            for signal in self._annotation_signals()
            for record in self._lists(signal)
            for found in record
            for text in found[3].split(b"\x14")
            if text
        ]
        onsets, durations = (
            parse_lines("\n".join(row[at] for row in rows))[: len(rows)] for at in (0, 1)
        )
        return Annotations(onsets, durations, [row[2] for row in rows])

    def _placed(self, records: Floats, fs: float) -> Floats:
        """The records of a discontinuous file at their onsets, with NaN between them."""
        keepers = self._annotation_signals()
        lists = self._lists(keepers[0]) if keepers else [[]]
        if not all(lists):
            raise HRVError("the file is discontinuous, but not every record has its onset")
        firsts = np.rint(np.array([float(record[0][1]) for record in lists]) * fs)
        check_length(firsts.max() + records.shape[1])
        if firsts.min() < 0:
            raise HRVError("a data record has an onset before the start of the file")
        signal = np.full(int(firsts.max()) + records.shape[1], np.nan)
        for first, record in zip(firsts.astype(int).tolist(), records, strict=True):
            signal[first : first + record.size] = record
        return signal

    def signal(self, at: int) -> tuple[Floats, float, str]:
        """In physical units, NaN where invalid or not recorded; its rate and its unit."""
        low, high, least, most = (
            _number(self._fields[name][at], name) for name in list(_SIGNAL_FIELDS)[3:7]
        )
        size = (self._edges[at + 1] - self._edges[at]) // self._width
        if not (size and self._duration > 0 and most > least) or at in self._annotation_signals():
            raise HRVError(f"the signal {self.labels[at]!r} has no samples, rate or range")
        check_length(size * len(self._records))
        parts = self._bytes(at).reshape(-1, size, self._width)
        whole = sum(parts[..., n].astype(np.int32) << 8 * n for n in range(self._width))
        digital = signed(np.asarray(whole), 8 * self._width)
        records = (digital - least) * ((high - low) / (most - least)) + low
        records[(digital < least) | (digital > most)] = np.nan
        fs = size / self._duration
        values = records.ravel() if self._continuous else self._placed(records, fs)
        return values, fs, self._fields["unit"][at]


def _annotated_beats(annotations: Annotations, annotator: str | None) -> pd.DataFrame | None:
    texts = set(annotations.texts)
    named = {annotator} if annotator else {text for text in texts if _BEAT_TEXT.fullmatch(text)}
    if named & texts:
        return table_of_times(annotations.times_of(named)[0])
    time, labels = annotations.times_of(set(BEAT_SYMBOLS.values()))
    if annotator or not typical(np.diff(time)) < _SLOWEST:
        return None
    # "R" on its own marks R waves, not a bundle branch block.
    symbols = None if set(labels) == {"R"} else np.array(labels)
    return table_of_times(time, symbols)


def read_edf(file: Path, options: Options) -> Reading:
    edf = Edf(file)
    found = None if options.wants_ecg else _annotated_beats(edf.annotations(), options.annotator)
    if found is not None:
        return Reading(found, "times", "s", edf.start())
    lead = None if options.annotator else find_ecg(edf.labels, options.channel)
    if lead is None:
        signals = listed(label for label in edf.labels if label[1:] != "DF Annotations")
        raise HRVError(
            f"no beats were found. Its annotations: {edf.annotations().summary()}. Its signals: "
            f"{signals}. State annotator= for an annotation that marks beats, or channel= for an "
            "ECG; rhrvpy.read_episodes reads annotations as episodes"
        )
    signal, fs, unit = edf.signal(lead)
    return Reading(beats_in_ecg(signal, fs), "ecg", unit, edf.start(), edf.labels[lead])
