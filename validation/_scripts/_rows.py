"""The comparison of a script as a table, with a row a call or a variable."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Literal, Self

from rhrvpy._version import __version__
from rhrvpy.validation._diff import Row as Difference
from rhrvpy.validation._report import versions_line

Verdict = Literal["agrees", "differs", "stops", "both refuse", "not compared"]
_HEADINGS = ("Line", "What", "Values", "Largest error", "Verdict")


_FAULTS = ("differs", "stops")
_EMPTY = ("CreateHRVData", "SetVerbose")


def _described(difference: Difference) -> str:
    detail = difference.detail.replace("in ours", "in Python").replace("in theirs", "in R")
    detail = detail.replace(" against ", " against R's ", 1)
    return f"{difference.path}: {detail}" if difference.path else detail


@dataclass(frozen=True)
class Row:
    place: str
    what: str
    verdict: Verdict
    detail: str = ""
    values: int = 0
    largest_error: float = 0.0

    @classmethod
    def of(cls, place: str, what: str, differences: Iterable[Difference]) -> Self:
        found = list(differences)
        faults = [_described(each) for each in found if each.verdict != "ok"]
        largest = max((each.max_rel_error for each in found if each.max_rel_error >= 0), default=0)
        verdict: Verdict = "differs" if faults else "agrees"
        size = sum(each.size for each in found)
        return cls(place, what, verdict, "; ".join(faults[:3]), size, min(largest, 1e308))

    def cells(self) -> tuple[str, ...]:
        figures = (str(self.values), f"{self.largest_error:.1g}") if self.values else ("", "")
        verdict = self.verdict.upper() if self.verdict in _FAULTS else self.verdict
        why = "" if self.verdict in ("agrees", *_FAULTS) else f": {' '.join(self.detail.split())}"
        return self.place, self.what, *figures, verdict + why


@dataclass(frozen=True)
class Table:
    title: str
    rows: list[Row]

    def _has_compared(self) -> bool:
        """Whether a call has had data to work on."""
        calls = (row for row in self.rows if not row.what.startswith(("variable", *_EMPTY)))
        return any(row.verdict in ("agrees", "differs") for row in calls)

    @property
    def passed(self) -> bool:
        return self._has_compared() and not any(row.verdict in _FAULTS for row in self.rows)

    def closing(self) -> list[str]:
        counts = Counter(row.verdict for row in self.rows)
        apart = {"refused by both": counts["both refuse"], "not compared": counts["not compared"]}
        tally = f"{counts['agrees']} agree, {counts['differs']} differ"
        tally += "".join(f", {count} {how}" for how, count in apart.items() if count)
        tally += "" if self._has_compared() else "; no call with any data was compared"
        faults = [row for row in self.rows if row.verdict in _FAULTS]
        lines = [f"{row.place}, {row.what}: {' '.join(row.detail.split())}" for row in faults[:5]]
        if faults and faults[0].verdict == "differs":
            lines[0] = f"They first part at {lines[0]}"
        return [*lines, f"{self.title}: {tally}."]

    def text(self) -> list[str]:
        rows = [_HEADINGS, *(row.cells() for row in self.rows)]
        a, b = (max(len(row[at]) for row in rows) for at in (0, 1))
        lines = [f"{row[0]:{a}}  {row[1]:{b}}  {row[2]:>8}  {row[3]:>13}  {row[4]}" for row in rows]
        return [*lines, "", *self.closing(), ""]

    def markdown(self) -> list[str]:
        rows = [_HEADINGS, ("---", "---", "--:", "--:", "---"), *(r.cells() for r in self.rows)]
        lines = [f"| {' | '.join(cell.replace('|', '&#124;') for cell in row)} |" for row in rows]
        return [*lines, "", *(f"    {line}" for line in self.closing()), ""]


@dataclass(frozen=True)
class ScriptReport:
    versions: dict[str, str]
    tables: list[Table] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return all(table.passed for table in self.tables)

    def text(self) -> str:
        lines = [line for table in self.tables for line in table.text()]
        return "\n".join([*lines, versions_line(self.versions)])

    def markdown(self) -> str:
        lines = [line for table in self.tables for line in table.markdown()]
        return "\n".join([*lines, versions_line(self.versions), ""])

    def json(self) -> str:
        versions = {"rhrvpy": __version__, **self.versions}
        tables = list(map(asdict, self.tables))
        document = {"mode": "Script", "passed": self.passed, "versions": versions, "tables": tables}
        return json.dumps(document, indent=2) + "\n"
