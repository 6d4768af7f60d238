"""Telling what separates the cells of a text table."""

import csv
import re

import numpy as np

from rhrvpy._errors import HRVError
from rhrvpy.io._cells import cell_type
from rhrvpy.io._names import role, unit_in

SPACES = " "
"""Any run of spaces and tabs."""
NONE = "\n"
"""The lines hold one cell each."""
_QUOTED = re.compile(r'"[^"]*"')
_SPACED_CELL = re.compile(r""""([^"]*)"|'([^']*)'(?!\S)|(\S+)""")
_COMMA_NUMBER = re.compile(r"[-+]?\d+(?:\.\d{3})*(?:,\d+)?(?:[eE][-+]?\d+)?(?: ?m?s)?", re.ASCII)
_GROUPED = re.compile(r"\d{1,3}(?:\.\d+)?|[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?", re.ASCII)


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == NONE:
        return [line.strip().strip("\"'").strip()]
    if delimiter == SPACES:
        quoted = '"' in line or "'" in line
        return ["".join(parts) for parts in _SPACED_CELL.findall(line)] if quoted else line.split()
    try:
        cells = (
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            if '"' in line
            else line.split(delimiter)
        )
    except csv.Error as error:
        raise HRVError(f"{line[:40]!r} cannot be split into cells: {error}") from None
    return [cell.strip().strip("'") for cell in cells]


def _pairs_are_columns(lines: list[str]) -> bool:
    """Whether lines such as 1,812 are a count or a time and an interval, not one number each."""
    pairs = [re.fullmatch(r"(\d{1,18}),([1-9]\d{0,17}|0)", line) for line in lines]
    if len(pairs) < 3 or not all(pairs):
        return False
    steps = np.diff([int(pair[1]) for pair in pairs if pair])
    if (steps == 1).all() or (steps > 30).all():
        return True
    joined = np.diff([float(line.replace(",", ".")) for line in lines])
    return bool((steps >= 0).all() and steps.sum() > len(lines) / 4 and (joined <= 0).any())


def _names_columns(line: str, mark: str) -> int:
    """How many columns the line names; 0 if it is data or prose."""
    names = [name.strip('" ') for name in line.split(mark)]
    if any(cell_type(name) != "text" for name in names[1:]) or names[0][:1].isdigit():
        return 0
    remark = not role(names[-1]) and (unit_in(names[-1]) or " " in names[-1])
    if len(names) == 2 and role(names[0]) and remark and f"{mark} " in line:
        return 0  # such as "RR, in seconds"
    return len(names) if any(map(role, names)) or " " not in line else 0


def _comma_is_in_numbers(rows: list[str], head: list[str]) -> bool:
    """Whether commas mark decimals or thousands, rather than separate cells."""
    widths = {row.count(",") for row in rows}
    if len(widths) == 1 and any(_names_columns(line, ",") == max(widths) + 1 for line in head):
        return False
    if all(map(_GROUPED.fullmatch, rows)) and len(widths) > 1:
        return True
    if all(map(_COMMA_NUMBER.fullmatch, rows)):
        return not _pairs_are_columns([line for line in head if _COMMA_NUMBER.fullmatch(line)])
    with_comma = [cell for row in rows for cell in row.split() if "," in cell]
    return all(map(_COMMA_NUMBER.fullmatch, with_comma))


def _tabs_only_align(rows: list[str]) -> bool:
    """Whether tabs and spaces are mixed to line the columns up."""
    cells = [cell.strip() for row in rows for cell in row.split("\t")]
    if any(
        re.match(r"[\d:.]+(?:  +\S| \d+\.| [A-Z_]{3})", cell) and cell_type(cell) == "text"
        for cell in cells
    ):
        return True
    by_tabs = {row.rstrip().count("\t") for row in rows}
    return len(by_tabs) > 1 and len({len(row.split()) for row in rows}) == 1


def find_delimiter(rows: list[str], head: list[str]) -> str:
    """`rows` are typical lines of data, and `head` is all the file's first lines."""
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', head[0], re.IGNORECASE):
        return declared[1]
    bare = [_QUOTED.sub("q", row) for row in rows]
    for mark in ";|\t":
        if 2 * sum(mark in row.strip(" ") for row in bare) > len(bare):
            return SPACES if mark == "\t" and _tabs_only_align(bare) else mark
    bare = [row.strip() for row in bare]
    stripped = [line.strip() for line in head]
    if 2 * sum("," in row for row in bare) > len(bare) and not _comma_is_in_numbers(bare, stripped):
        return ","
    for mark in ";\t,":  # rows may leave their empty last cells out
        in_numbers = any(mark in row and cell_type(row) == "number" for row in bare)
        if (
            not in_numbers
            and len(bare[-1].split()) == 1
            and any(mark in line and _names_columns(line, mark) for line in stripped)
        ):
            return mark
    several = [row for row in bare if len(row.split()) > 1]
    # "812 790" on every line is two columns, but "1 023" among "812" is one number.
    alone = all(cell_type(row) in ("number", "clock") for row in several) and not (
        len(several) == len(bare) and any(re.match(r"\d{2,} \d", row) for row in several)
    )
    return NONE if alone or 2 * len(several) <= len(bare) else SPACES
