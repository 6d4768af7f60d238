"""The report on many recordings, or on a comparison of groups."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from rhrvpy._types import PathLike
from rhrvpy.analysis import INDICES, Settings, labelled
from rhrvpy.cohort import tallied
from rhrvpy.plot import distributions
from rhrvpy.report import cells
from rhrvpy.report._methods import methods
from rhrvpy.report._page import Section, Table, picture, write_page
from rhrvpy.stats import grouped


def _table(content: cells.Cells, links: Sequence[str] = ()) -> Table:
    numeric = [at for at, side in enumerate(content.sides) if side == ">"]
    return Table(content.rows, content.heading, numeric, links)


def _recordings(table: pd.DataFrame, settings: Settings, links: Sequence[str] = ()) -> Section:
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
    listing = _table(cells.recordings(table, settings), links)
    return Section(
        "Recordings", notes=failed + tallied(table, "warnings"), tables=[listing], layout="wide"
    )


def write_overview(
    path: PathLike, table: pd.DataFrame, settings: Settings, links: Sequence[str]
) -> None:
    sections = [
        _recordings(table, settings, links),
        Section("Methods", methods(settings), layout="wide"),
    ]
    write_page(path, f"{len(table)} recordings", settings.convention_note, sections)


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
    path: PathLike, table: pd.DataFrame, tests: pd.DataFrame, settings: Settings
) -> None:
    good, overall = table[table["error"].isna()], tests[~tests["post_hoc"]]
    samples = grouped(good, "group", list(overall["index"]))
    main, pairs = cells.comparison(tests, good, settings)
    pictures = [
        picture(
            f"{name}: {INDICES[name].meaning}.",
            partial(distributions.groups, samples=own, ylabel=labelled(name, settings.power_unit)),
            (3.3, 2.9),
        )
        for name, own in samples.items()
        if own
    ]
    names = list(good["group"].unique())
    statistics = _statistics(
        tests.attrs["settings"], len(names), int(overall["p_value"].notna().sum())
    )
    sections = [
        Section("Tests", cells.legend(tests), tables=[_table(main)], layout="wide"),
        *([Section("Post-hoc tests", tables=[_table(pairs)], layout="wide")] if pairs.rows else []),
        Section(
            "Figures",
            "A dot is a recording; the box spans the quartiles.",
            pictures=pictures,
            layout="grid",
        ),
        _recordings(table, settings),
        Section("Methods", f"{methods(settings)} {statistics}", layout="wide"),
    ]
    write_page(path, " against ".join(names), settings.convention_note, sections)
