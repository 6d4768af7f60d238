"""Results as text for a terminal."""

import textwrap
from collections.abc import Mapping
from typing import Any

import pandas as pd

from rhrvpy.analysis import INDICES, Settings, shown, shown_duration, unit_of
from rhrvpy.report import cells, printable


def _aligned(content: cells.Cells) -> list[str]:
    rows = [[printable(cell) for cell in row] for row in (content.heading, *content.rows) if row]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    padded = (zip(row, content.sides, widths, strict=True) for row in rows)
    return [
        "  ".join(f"{cell:{side}{width}}" for cell, side, width in row).rstrip() for row in padded
    ]


def wrapped(message: str, lead: str = "") -> str:
    indents: dict[str, Any] = {"initial_indent": lead, "subsequent_indent": " " * len(lead)}
    return textwrap.fill(
        printable(message), 100, break_on_hyphens=False, break_long_words=False, **indents
    )


def one_recording(row: Mapping[str, Any], settings: Settings) -> str:
    cleaned = f"removed {row['removed']} beats ({row['removed'] / row['beats']:.2%})"
    cleaned += f", replaced {row['replaced']}" if row["replaced"] else ""
    length = f"{row['beats']} beats over {shown_duration(row['duration'])}"
    lines = [
        printable(row["file"]),
        f"Read: {cells.what_was_read(row)}; {length}.",
        f"Cleaning: {'none' if settings.clean is None else cleaned}.",
        settings.convention_note,
    ]
    names = [name for name in INDICES if name in row]
    rows = [
        [name, shown(row[name]), unit_of(name, settings.power_unit), INDICES[name].meaning]
        for name in names
    ]
    section = ""
    for name, line in zip(names, _aligned(cells.Cells([], rows, "<><<")), strict=True):
        if INDICES[name].section != section:
            lines += ["", section := INDICES[name].section]
        lines.append(f"  {line}")
    return "\n".join(lines)


def many_recordings(table: pd.DataFrame, settings: Settings) -> str:
    lines = _aligned(cells.recordings(table, settings))
    return "\n".join([*lines, "", settings.convention_note, "--out writes every index."])


def comparison(tests: pd.DataFrame, table: pd.DataFrame, settings: Settings) -> str:
    main, pairs = cells.comparison(tests, table, settings)
    lines = _aligned(main) + (["", "Post-hoc tests", *_aligned(pairs)] if pairs.rows else [])
    return "\n".join([*lines, "", wrapped(cells.legend(tests)), settings.convention_note])
