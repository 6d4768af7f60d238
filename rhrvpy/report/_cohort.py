"""The report on many recordings, or on a comparison of groups."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from rhrvpy._types import PathLike
from rhrvpy.analysis import INDICES, OF_TESTS, Plan, Protocol, index_called
from rhrvpy.cohort import tallied
from rhrvpy.plot import distributions
from rhrvpy.report import cells
from rhrvpy.report._methods import methods_section
from rhrvpy.report._page import Section, Table, write_page
from rhrvpy.report._pictures import picture
from rhrvpy.stats import grouped


def _recordings(table: pd.DataFrame, plan: Plan, links: Sequence[str] = ()) -> Section:
    # The page is for colleagues, who have no use for the paths on this computer.
    table = table.assign(
        file=[
            f"{group}/{Path(file).name}"
            for group, file in zip(table["group"], table["file"], strict=True)
        ]
    )
    failed = [
        f"file {file} failed: {error}"
        for file, error in zip(table["file"], table["error"], strict=True)
        if isinstance(error, str)
    ]
    listing = Table.of(cells.recordings(table, plan), links)
    return Section(
        "Recordings",
        notes=failed + cells.reasons_by_file(table) + tallied(table, "warnings"),
        tables=[listing],
        layout="wide",
    )


def write_overview(
    path: PathLike, table: pd.DataFrame, protocol: Protocol, links: Sequence[str]
) -> None:
    plan = Plan(protocol)
    sections = [_recordings(table, plan, links), methods_section(plan)]
    write_page(path, f"{len(table)} recordings", plan.convention_note(), sections)


def _statistics(used: dict[str, Any], groups: int, count: int) -> str:
    corrected = (
        "were not corrected"
        if used["correction"] == "none"
        else f"were corrected for {count} tests ({used['correction']})"
    )
    text = (
        "Groups were compared by one-way ANOVA where its standardised residuals passed a "
        "Shapiro-Wilk "
        f"test, and by the Kruskal-Wallis test otherwise. P-values {corrected}, and the level of "
        f"significance was {used['significance']:g}."
    )
    post_hoc = (
        " Significant indices were followed by pairwise t tests with the pooled SD, or Dunn's "
        "tests, corrected in the same way across all pairs."
    )
    return text + post_hoc * (groups > 2)


def write_comparison(
    path: PathLike, table: pd.DataFrame, tests: pd.DataFrame, protocol: Protocol
) -> None:
    good, overall = table[table["error"].isna()], tests[~tests["post_hoc"]]
    samples = grouped(good, "group", list(overall["index"]))
    main, pairs = cells.comparison(tests, good, plan := Plan(protocol))
    pictures = [
        picture(
            f"{name}: {(index_called(name) or INDICES[name]).meaning}.",
            partial(distributions.groups, samples=own, ylabel=plan.labelled(name)),
            (3.3, 2.9),
            measured=True,
        )
        for name, own in samples.items()
        if own
    ]
    names = list(good["group"].unique())
    statistics = _statistics(
        tests.attrs["settings"], len(names), int(overall["p_value"].notna().sum())
    )
    sections = [
        Section("Tests", cells.legend(tests), tables=[Table.of(main)], layout="wide"),
        *(
            [Section("Post-hoc tests", tables=[Table.of(pairs)], layout="wide")]
            if pairs.rows
            else []
        ),
        Section(
            "Figures",
            "A dot is a recording; the box spans the quartiles.",
            pictures=pictures,
            layout="grid",
        ),
        _recordings(table, plan),
        replace(
            methods_section(plan, more=statistics),
            tests={key: tests.attrs["settings"][key] for key in OF_TESTS},
        ),
    ]
    write_page(path, " against ".join(names), plan.convention_note(), sections)
