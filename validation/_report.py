"""The suite's results as a table, with a row a function."""

import json
from collections import Counter
from dataclasses import dataclass
from typing import Any

from rhrvpy._version import __version__
from rhrvpy.validation._suite import Result

_HEADINGS = ("Function", "Cases", "Largest error", "Verdict")


def versions_line(versions: dict[str, str]) -> str:
    listed = ", ".join(f"{name} {version}" for name, version in versions.items())
    return f"rhrvpy {__version__} against {listed}."


@dataclass(frozen=True)
class Report:
    mode: str
    versions: dict[str, str]
    results: list[Result]

    @property
    def passed(self) -> bool:
        verdicts = {result.verdict for result in self.results}
        return "agrees" in verdicts and "differs" not in verdicts

    def functions(self) -> list[dict[str, Any]]:
        rows = []
        for name in sorted({result.case.function for result in self.results}, key=str.lower):
            own = [result for result in self.results if result.case.function == name]
            counts = Counter(result.verdict for result in own)
            verdict = (
                "DIFFERS" if counts["differs"] else "agrees" if counts["agrees"] else "not compared"
            )
            others = [
                f"{counts[kind]} {kind}"
                for kind in ("skipped", "RHRV fails", "last bit")
                if counts[kind]
            ]
            rows.append(
                {
                    "function": name,
                    "cases": counts["agrees"] + counts["differs"],
                    "largest_error": max(result.largest_error for result in own),
                    "verdict": verdict + (f" ({', '.join(others)})" if others else ""),
                }
            )
        return rows

    def _cells(self) -> list[tuple[str, ...]]:
        return [
            (row["function"], str(row["cases"]), f"{row['largest_error']:.1g}", row["verdict"])
            for row in self.functions()
        ]

    def _closing(self) -> str:
        counts = Counter(result.verdict for result in self.results)
        tally = f"{counts['agrees']} cases agree"
        if refused := sum(r.verdict == "agrees" and r.case.refused for r in self.results):
            tally += f" ({counts['agrees'] - refused} in their values; both refuse {refused})"
        tally += f", {counts['differs']} differ"
        if counts["skipped"]:
            tally += f", {counts['skipped']} were skipped for want of the real recordings"
        if counts["RHRV fails"]:
            tally += f", and in {counts['RHRV fails']} RHRV itself stops with an error"
        if counts["last bit"]:
            tally += (
                f". In {counts['last bit']} more, the last bit of a curve moves a scaling region"
            )
        notes = "".join(f"{each.case.note}\n" for each in self.results if each.case.note)
        return f"{notes}{self.mode}: {tally}.\n{versions_line(self.versions)}"

    def _faults(self) -> list[Result]:
        return [result for result in self.results if result.verdict == "differs"]

    def text(self) -> str:
        lines = [f"{a:28} {b:>5}  {c:>13}  {d}" for a, b, c, d in [_HEADINGS, *self._cells()]]
        faults = [f"DIFFERS {each.case.title}: {each.detail}" for each in self._faults()]
        return "\n".join([*lines, "", *faults, self._closing()])

    def markdown(self) -> str:
        rows = [_HEADINGS, ("---", "--:", "--:", "---"), *self._cells()]
        lines = [f"| {' | '.join(row)} |" for row in rows]
        faults = [
            f"    {' '.join(f'{each.case.title}: {each.detail}'.split())}"
            for each in self._faults()
        ]
        return "\n".join([*lines, "", *faults, *([""] if faults else []), self._closing(), ""])

    def json(self) -> str:
        document = {
            "mode": self.mode,
            "passed": self.passed,
            "versions": {"rhrvpy": __version__, **self.versions},
            "functions": [
                row | {"largest_error": min(row["largest_error"], 1e308)}
                for row in self.functions()
            ],
            "not_agreeing": [
                {"case": each.case.title, "verdict": each.verdict, "detail": each.detail}
                for each in self.results
                if each.verdict != "agrees"
            ],
        }
        return json.dumps(document, indent=2) + "\n"
