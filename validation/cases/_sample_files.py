"""Small files in the formats that RHRV loads, made from beat times or intervals."""

import struct
from collections.abc import Iterable, Sequence

WFDBAnnotation = tuple[int, int, bytes]
"""Its sample, its code, and perhaps a text."""
EDFAnnotation = tuple[str, str, str]
"""Its onset and its duration as they are to be written, and its text."""


def _lines(values: Iterable[object], end: str = "\n") -> str:
    return "".join(f"{value}{end}" for value in values)


def polar(rr: Sequence[int], start: str = "08:50:31.4", mode: int = 238) -> bytes:
    minutes, seconds = divmod(sum(rr) / 1000, 60)
    settings = [
        *("Version=106", "Monitor=13", "SMode=000000000", "Date=20190314", f"StartTime={start}"),
        *(f"Length={minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:04.1f}", f"Interval={mode}"),
    ]
    # RHRV skips the first 39 lines unread.
    zones = ["[HRZones]", *range(190, 40, -5)]
    return _lines(["[Params]", *settings, "", *zones, "", "[HRData]", *rr], "\r\n").encode()


def suunto(rr: Sequence[int]) -> bytes:
    head = ["[HEADER]", "NOTES=", "STARTTIME=14.03.2019 19:27.36", "[POINTS]", "[CUSTOM1]"]
    return _lines([*head, *rr]).encode()


def ambit(rr: Sequence[int]) -> bytes:
    head = ['<?xml version="1.0" encoding="utf-8"?>', "<header>"]
    start = "\t<DateTime>2019-03-14T11:00:38</DateTime>"
    return _lines([*head, start, "</header>", f"<IBI>{' '.join(map(str, rr))}</IBI>"]).encode()


def wfdb_annotations(annotations: Iterable[WFDBAnnotation]) -> bytes:
    content, before = b"", 0
    for sample, code, text in annotations:
        step, before = sample - before, sample
        if not 0 <= step < 1024:
            content += struct.pack("<HhH", 59 << 10, step >> 16, step & 0xFFFF)
            step = 0
        content += struct.pack("<H", code << 10 | step)
        if text:
            content += struct.pack("<H", 63 << 10 | len(text)) + text + bytes(len(text) % 2)
    return content + bytes(2)


def edf(annotations: Iterable[EDFAnnotation], seconds: int = 10) -> bytes:
    """EDF+ with a flat signal beside the annotations, in data records of so many seconds."""
    lists: dict[int, str] = {}
    for onset, duration, text in annotations:
        timing = f"+{onset}\x15{duration}" if duration else f"+{onset}"
        record = int(float(onset) // seconds)
        lists[record] = f"{lists.get(record, '')}{timing}\x14{text}\x14\0"
    records = [
        f"+{at * seconds}\x14\x14\0{lists.get(at, '')}".encode() for at in range(max(lists) + 1)
    ]
    samples = max(map(len, records)) // 2 + 2
    fields = [
        *((8, 0), (80, "X X X X"), (80, "Startdate 14-MAR-2019 X X X")),
        *((8, "14.03.19"), (8, "22.05.09"), (8, 768), (44, "EDF+C")),
        *((8, len(records)), (8, seconds), (4, 2)),
        *((16, "Temp"), (16, "EDF Annotations"), (160, ""), (8, "degC"), (8, "")),
        *((8, value) for value in (0, -1, 50, 1, -32768, -32768, 32767, 32767)),
        *((160, ""), (8, 2), (8, samples), (64, "")),
    ]
    header = "".join(str(value).ljust(width) for width, value in fields).encode()
    return header + b"".join(bytes(4) + record.ljust(2 * samples, b"\0") for record in records)
