"""Text as people save it, to the columns of a table."""

import re
from collections import Counter
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from rhrvpy._beats import check_size
from rhrvpy._errors import HRVError
from rhrvpy._types import Ints
from rhrvpy.io._cells import CellType, Column, cell_type, column_of, usual_type
from rhrvpy.io._delimiters import NONE, SPACES, find_delimiter, split
from rhrvpy.io._names import role, unit_in

_HEAD = 400  # lines in which the data must begin
_TYPICAL = 30  # lines from which the layout is judged
_VALUES = ("number", "clock", "date")
# A spreadsheet's #N/A or #DIV/0! is a cell, not a comment.
_COMMENT = re.compile(
    r"""^[ \t]*"?(?:#(?!N/A|[A-Z/0]+[!?])|%|//).*|(?<=[\d \t])#(?!N/A|[A-Z/0]+[!?])[^"\n]*$""",
    re.MULTILINE,
)
_BLANK = " \t\f\v,;|\"'"


def _without_comments(text: str) -> str:
    """Comments become blank, so that lines keep their numbers. A header keeps its #."""
    end = max(text.rfind(mark) for mark in "#%/")
    if end < 0 or not ("#" in text or "%" in text or "//" in text):
        return text
    end = text.find("\n", end) % (len(text) + 1)
    return _COMMENT.sub("", text[:end]) + text[end:]


def _is_data(cells: list[str], types: list[CellType]) -> bool:
    found = [cell_type(cell) for cell in cells]
    wanted = [(own, usual) for own, usual in zip(found, types, strict=False) if usual in _VALUES]
    if len(cells) < 2 <= sum(usual != "missing" for usual in types) and found != types[:1]:
        return False
    return any(own == usual for own, usual in wanted) and all(
        own in (usual, "missing") for own, usual in wanted
    )


def _is_header(cells: list[str]) -> bool:
    return any(role(cell) for cell in cells) and all(cell_type(c) not in _VALUES for c in cells)


def _first_data_line(head: list[str], delimiter: str, types: list[CellType]) -> int:
    """The first line like the typical ones, unless a header soon follows it."""
    found: list[int] = []
    for at, line in enumerate(head):
        cells = split(line, delimiter)
        if _is_data(cells, types):
            found.append(at)
        elif len(cells) >= len(types) and _is_header(cells):
            found = []
        if len(found) == 4:
            break
    if not found:
        raise HRVError("there are no rows of numbers or times")
    return found[0]


def _split_names(line: str, delimiter: str, width: int) -> list[str]:
    if delimiter != SPACES:
        names = split(line, delimiter)
        return names[:width] if not any(names[width:]) else names
    ways = (
        split(line, SPACES),
        re.findall(r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?", line),
        re.split(r"\s{2,}|\t", line.strip()),
    )
    return next((names for names in ways if len(names) == width), ways[0])


def _names(above: list[str], written: list[str], delimiter: str, width: int) -> list[str]:
    """The header among the lines above the data; `written` has them with their comments."""
    lines = [line for line in above if re.search(r"\w", line)]
    rows = [_split_names(line, delimiter, width) for line in lines[-2:]]
    if len(rows) == 2 and all(not name or (unit_in(name) and not role(name)) for name in rows[1]):
        rows = [[" ".join(pair).strip() for pair in zip_longest(*rows, fillvalue="")]]
    if (
        rows
        and (len(rows[-1]) >= width - 1)
        and (width == 1 or len(rows[-1]) > 1 or _is_header(rows[-1]) or rows[-1] == ["x"])
    ):
        return rows[-1]
    comment = next((line for line in reversed(written) if line.strip()), "")
    for line in (comment, comment.lstrip("#%/ \t")):
        names = _split_names(line, delimiter, width)
        if len(names) == width and _is_header(names) and all(len(n.split()) < 4 for n in names):
            return [name.lstrip("#%/ ") for name in names]
    return []


def _check_nothing_skipped(above: list[str], delimiter: str) -> None:
    """A mistyped first value must not pass for a header."""
    for at, line in reversed(list(enumerate(above))):
        if line.strip(_BLANK):
            cells = split(line, delimiter)
            typos = [c for c in cells if re.fullmatch(r"-?(?:\d[\d.,]*\D?[\d.,]*|inf)", c.lower())]
            if len(typos) == len(cells) and "text" in map(cell_type, cells):
                raise HRVError(f"line {at + 1}: {line[:40]!r} is not a number; mend or delete it")
            return


def _cells_by_column(
    lines: list[str], numbers: Ints, delimiter: str, width: int
) -> list[list[str]]:
    joined = "\n".join(lines)
    plain = delimiter != SPACES and '"' not in joined and "'" not in joined
    if plain and delimiter == NONE:
        return [lines]
    if plain and {line.count(delimiter) for line in lines} == {width - 1}:
        cells = joined.replace("\n", delimiter).split(delimiter)
        return [cells[at::width] for at in range(width)]
    # Tuples of strings, unlike lists, cost the garbage collector nothing.
    rows = [tuple(split(line, delimiter)) for line in lines]
    for row, number in zip(rows, numbers.tolist(), strict=True):
        if len(row) > width and cell_type(row[width]) == "number":
            raise HRVError(f"line {number} has {len(row)} cells, but the table has {width} columns")
    return [[row[at] if at < len(row) else "" for row in rows] for at in range(width)]


def _body(body: str, first: int, delimiter: str, width: int) -> list[Column]:
    """`first` is the line number of the body's first line."""
    text = body.rstrip()
    if delimiter == NONE and not text.encode("ascii", "replace").translate(None, b"0123456789.\n"):
        breaks = np.frombuffer(text.encode(), np.uint8) == ord("\n")
        if not (breaks[1:] & breaks[:-1]).any():
            check_size(count := np.count_nonzero(breaks) + 1)
            return [Column("", 0, text, np.arange(first, first + count))]
    check_size(body.count("\n"))
    lines = body.split("\n")
    filled = [at for at, line in enumerate(lines) if line.strip(_BLANK)]
    kept, numbers = [lines[at] for at in filled], np.array(filled) + first
    if len(kept) > 2 and lines[-1].strip(_BLANK):
        sizes = [len(split(line, delimiter)) for line in kept[-_TYPICAL:]]
        if (
            sizes[-1] < min(sizes[:-1])
            and cell_type(split(kept[-2], delimiter)[sizes[-1]]) in _VALUES
        ):
            raise HRVError(f"line {numbers[-1]}: the file is cut short at {kept[-1][:40]!r}")
    by_column = _cells_by_column(kept, numbers, delimiter, width)
    return [column_of(cells, numbers, "", at) for at, cells in enumerate(by_column)]


def _transposed(rows: list[list[str]], lines: list[int]) -> list[Column] | None:
    """A series written along one line, or times along one and intervals along the next."""
    rows = [[cell for cell in row if cell] for row in rows]
    if len(rows) > 2 or len({len(row) for row in rows}) > 1 or len(rows[0]) <= 2 * len(rows):
        return None
    if any(usual_type(row[:_TYPICAL]) != "number" or cell_type(row[0]) != "number" for row in rows):
        return None
    return [
        column_of(row, np.full(len(row), line), "", at)
        for at, (row, line) in enumerate(zip(rows, lines, strict=True))
    ]


def _with_dates_joined(columns: list[Column]) -> list[Column]:
    """A date, a time of day and perhaps AM or PM in columns of their own become one column."""
    joined: list[Column] = []
    for column in columns:
        before = joined[-1] if joined else column
        if (before.holds, column.holds) == ("date", "clock") or (
            before.holds == "clock" and column.text[:3].upper() in ("AM\n", "PM\n")
        ):
            cells = [" ".join(pair) for pair in zip(before.cells, column.cells, strict=True)]
            joined[-1] = column_of(cells, column.lines, before.name, before.position)
        else:
            joined.append(column)
    return joined


def _named(columns: list[Column], names: list[str]) -> list[Column]:
    if len(names) < len(columns) and len(joined := _with_dates_joined(columns)) == len(names):
        columns = joined
    if len(names) == len(columns) - 1:  # R writes no name above its row names
        counts = columns[0].text.startswith(("1\n2\n", "0\n1\n"))
        names = ["", *names] if counts else [*names, ""] if len(names) > 1 else []
    named = [
        replace(column, name=name)
        for column, name in zip(columns, names or [""] * len(columns), strict=False)
    ]
    return [column for column in _with_dates_joined(named) if column.holds != "missing"]


def _check_no_summary(columns: list[Column]) -> None:
    """A row such as "Mean, 812" under the table must not pass for data."""
    if len(columns) > 1 and columns[0].holds in _VALUES:
        for row in range(-min(_TYPICAL, columns[0].lines.size), 0):
            if cell_type(columns[0].cells[row]) == "text":
                columns[0].refuse(row, "is not a number or a time; mend or delete the row")


def parse_table(text: str, *, series: bool = True) -> list[Column]:
    """The columns that hold anything. A `series` may also run along a line."""
    if listed := re.fullmatch(r"(\s*)\[([-+\d.,eE\s]+)\]\s*", text):
        text = listed[1] + re.sub(r",\s*", "\n", listed[2])
    written, text = text.split("\n", _HEAD)[:_HEAD], _without_comments(text)
    head = text.split("\n", _HEAD)[:_HEAD]
    numbered = [at for at, line in enumerate(head) if re.search(r"\d", line)]
    if not numbered:
        raise HRVError("there are no rows of numbers or times")
    typical = [head[at] for at in numbered[len(numbered) // 2 :][-_TYPICAL:]]
    delimiter = find_delimiter(typical, head)
    rows = [split(line, delimiter) for line in typical]
    width = max(Counter(map(len, rows)).most_common(), key=lambda pair: pair[::-1])[0]
    if series and (wide := _wide(head, delimiter, rows)):
        return wide
    types = [usual_type([row[at] for row in rows if at < len(row)]) for at in range(width)]
    first = _first_data_line(head, delimiter, types)
    _check_nothing_skipped(head[:first], delimiter)
    names = _names(head[:first], written[:first], delimiter, width)
    if delimiter == SPACES and len(names) > width + 1:
        names = []
    body = text[sum(map(len, head[:first])) + first :]
    columns = _named(_body(body, first + 1, delimiter, max(width, len(names))), names)
    _check_no_summary(columns)
    return columns


def _wide(head: list[str], delimiter: str, typical: list[list[str]]) -> list[Column] | None:
    if len(typical) > 2 or len(typical[-1]) < 3:
        return None
    rows = {at + 1: split(line, delimiter) for at, line in enumerate(head) if line.strip(_BLANK)}
    data = {at: row for at, row in rows.items() if usual_type(row[:_TYPICAL]) == "number"}
    headed = any(len(row) == len(typical[-1]) for at, row in rows.items() if at not in data)
    return None if headed or not data else _transposed(list(data.values()), list(data))
