"""Results as text for a terminal."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from rhrvpy._catalogue import INDICES, shown, shown_duration, shown_p, unit_of
from rhrvpy.cohort._analysis import Settings
from rhrvpy.cohort._export import printable

_GLANCE = ("MeanHR", "SDNN", "rMSSD", "pNN50", "LF", "HF", "LFHF")


def aligned(rows: Iterable[Sequence[str]], sides: str) -> list[str]:
    """Columns padded to one width; `sides` has "<" or ">" for each."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    padded = (zip(row, sides, widths, strict=True) for row in rows)
    return [
        "  ".join(f"{cell:{side}{width}}" for cell, side, width in row).rstrip() for row in padded
    ]


def wrapped(message: str, lead: str) -> str:
    return textwrap.fill(
        printable(message),
        100,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_on_hyphens=False,
    )


def conventions(settings: Settings) -> str:
    named = {"rhrv": "rhrv (RHRV 5.0.0's numbers)", "standard": "standard (Task Force 1996)"}
    power = "in ms²" if settings.power_unit == "ms²" else "in RHRV's own scaling"
    return f"{named[settings.convention]}; spectrum by {settings.method}, power {power}"


def _what_was_read(row: Mapping[str, Any]) -> str:
    content = (
        "beats found in the ECG" if row["kind"] == "ecg" else f"{row['kind']} in {row['unit']}"
    )
    return (
        f"{row['format']}, {content}" if row["unit"] or row["kind"] == "ecg" else str(row["format"])
    )


def one_recording(row: Mapping[str, Any], settings: Settings) -> str:
    cleaned = f"removed {row['removed']} beats ({row['removed'] / row['beats']:.2%})"
    cleaned += f", replaced {row['replaced']}" if row["replaced"] else ""
    lines = [
        printable(row["file"]),
        f"  Read:        {_what_was_read(row)}; {row['beats']} beats over "
        f"{shown_duration(row['duration'])}",
        f"  Cleaning:    {'none' if settings.clean is None else cleaned}",
        f"  Convention:  {conventions(settings)}",
    ]
    names = [name for name in INDICES if name in row]
    cells = [
        (name, shown(row[name]), unit_of(name, settings.power_unit), INDICES[name].meaning)
        for name in names
    ]
    section = ""
    for name, line in zip(names, aligned(cells, "<><<"), strict=True):
        if INDICES[name].section != section:
            lines += ["", section := INDICES[name].section]
        lines.append(f"  {line}")
    return "\n".join(lines)


def many_recordings(table: pd.DataFrame, settings: Settings) -> str:
    heading = ["file", "read as", "length", "beats", "removed", *_GLANCE]
    rows = [heading, [""] * 5 + [unit_of(name, settings.power_unit) for name in _GLANCE]]
    for row in table.to_dict("records"):
        if isinstance(row["error"], str):
            rows.append([row["file"], "FAILED"] + [""] * (len(heading) - 2))
        else:
            facts = [
                _what_was_read(row),
                shown_duration(row["duration"]),
                str(row["beats"]),
                str(row["removed"]),
            ]
            rows.append([row["file"], *facts, *(shown(row[name]) for name in _GLANCE)])
    lines = aligned(rows, "<<" + ">" * (len(heading) - 2))
    return "\n".join(
        [*lines, "", f"Convention: {conventions(settings)}. --out writes every index."]
    )


def _effect(test: Mapping[str, Any]) -> str:
    symbols = {
        "Hedges' g": "g",
        "Cliff's delta": "delta",
        "eta squared": "eta²",
        "epsilon squared": "epsilon²",
    }
    return f"{symbols[test['effect']]} = {test['effect_size']:.2f}"


def _verdict(test: Mapping[str, Any]) -> list[str]:
    mark = " *" if test["significant"] else "  "
    return [
        test["test"],
        shown_p(test["p_value"]),
        shown_p(test["p_adjusted"]) + mark,
        _effect(test),
    ]


def comparison(
    tests: pd.DataFrame, groups: pd.DataFrame, sizes: Mapping[str, int], settings: Settings
) -> str:
    described = {(row["index"], row["group"]): row for row in groups.to_dict("records")}

    def typical(test: Mapping[str, Any], group: str) -> str:
        if (row := described.get((test["index"], group))) is None:
            return "-"
        count = f" (n={row['n']})" if row["n"] != sizes[group] else ""
        if test["test"] == "ANOVA":
            return f"{shown(row['mean'])} ± {shown(row['sd'])}{count}"
        return f"{shown(row['median'])} [{shown(row['q1'])}, {shown(row['q3'])}]{count}"

    verdict = ["test", "p", "adjusted p", "effect size"]
    rows = [["index", "unit", *(f"{name} (n={size})" for name, size in sizes.items()), *verdict]]
    pairs = [["index", "group", "against", *verdict]]
    for test in tests.to_dict("records"):
        if test["post_hoc"]:
            pairs.append([test["index"], test["group1"], test["group2"], *_verdict(test)])
        else:
            unit = unit_of(test["index"], settings.power_unit)
            rows.append(
                [test["index"], unit, *(typical(test, name) for name in sizes), *_verdict(test)]
            )
    lines = aligned(rows, "<<" + ">" * len(sizes) + "<>><")
    if len(pairs) > 1:
        lines += ["", "Post-hoc tests", *aligned(pairs, "<<<<>><")]
    used = tests.attrs["settings"]
    legend = (
        "Mean ± SD where ANOVA applies, otherwise median [quartiles]. * below "
        f"{used['significance']:g} "
        f"after correction ({used['correction']}). Hedges' g and Cliff's delta are positive if the "
        f"first group is higher. Convention: {conventions(settings)}."
    )
    return "\n".join([*lines, "", wrapped(legend, "")])
