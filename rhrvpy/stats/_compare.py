"""Comparing groups in a table with a row a recording."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rhrvpy import _checks
from rhrvpy._errors import HRVError, warn
from rhrvpy.analysis import FACTS
from rhrvpy.stats._tests import ANOVA, KRUSKAL, Samples, Test, compare, samples_of

_NOT_INDICES = (*FACTS, "coverage", "valid", "start", "warnings", "error")


def grouped(
    table: pd.DataFrame, by: str, indices: Sequence[str] | str | None
) -> dict[str, Samples]:
    """Each index's values by group, in order of appearance or of the categories."""
    if not isinstance(table, pd.DataFrame):
        raise HRVError(
            f"a DataFrame with a row a recording is needed, not a {type(table).__name__}"
        )
    if by not in table.columns and by not in table.index.names:
        raise HRVError(f"the table has no column {by!r} to take the groups from")
    labels = table[by] if by in table.columns else pd.Series(table.index.get_level_values(by))
    if unknown := int(labels.isna().sum()):
        warn(f"{unknown} rows have no {by} and are left out")
    order = (
        labels.dropna().sort_values()
        if isinstance(labels.dtype, pd.CategoricalDtype)
        else labels.dropna()
    )
    if len(names := [str(name) for name in order.unique()]) < 2:
        raise HRVError(f"comparing needs at least two groups, but {by} has {names or 'none'}")
    numeric = [name for name in table.select_dtypes("number") if name != by]
    if indices is None:
        indices = [
            name for name in numeric if name not in _NOT_INDICES and table[name].notna().any()
        ]
    chosen = [indices] if isinstance(indices, str) else list(indices)
    if not chosen:
        raise HRVError("the table has no column of numbers to compare")
    text = np.array([None if pd.isna(label) else str(label) for label in labels], dtype=object)
    values = {name: table[_checks.choice("an index", name, numeric)] for name in chosen}
    return {
        name: samples_of(each.to_numpy(float, na_value=np.nan), text, names)
        for name, each in values.items()
    }


def _row(test: Test, groups: Samples, significance: float) -> dict[str, Any]:
    ranked, pair = test.method != ANOVA and not test.method.startswith("t "), len(test.groups) == 2
    effects = ("Hedges' g", "Cliff's delta") if pair else ("eta squared", "epsilon squared")
    return {
        "index": test.index,
        "test": test.method.removesuffix(" rank sum test").replace("t tests", "t test"),
        "post_hoc": test.method not in (ANOVA, KRUSKAL),
        "group1": test.groups[0] if pair else None,
        "group2": test.groups[1] if pair else None,
        "n": sum(groups[name].size for name in test.groups),
        "statistic": test.statistic,
        "p_value": test.p,
        "p_adjusted": test.adjusted_p,
        "significant": test.adjusted_p < significance,
        "effect_size": test.effect,
        "effect": effects[ranked],
    }


def compare_groups(
    table: pd.DataFrame,
    by: str = "group",
    *,
    indices: Sequence[str] | None = None,
    correction: str = "bonferroni",
    significance: float = 0.05,
) -> pd.DataFrame:
    """Test whether independent groups differ in each index, as RHRVEasy does.

    ANOVA is used where its residuals look normal, and Kruskal-Wallis otherwise. With three groups
    or more, each index that stays significant gets post-hoc tests of all pairs.

    Parameters
    ----------
    table : DataFrame
        A row a recording, as from `analyze_files`. NaN values are left out.
    by : str
        The column with the groups.
    indices : list of str, optional
        By default every column of numbers but counts, durations, coverage and valid. Each one
        that is tested weakens the corrected tests of the others, so name those you need.
    correction : {"bonferroni", "holm", "hochberg", "hommel", "BH", "BY", "fdr", "none"}
        Applied across the indices, and apart from that across all post-hoc tests.
    significance : float
        Also the level of the test of normality.

    Returns
    -------
    DataFrame
        A row a test: ``index``, ``test``, ``post_hoc``, ``group1``, ``group2``, ``n``,
        ``statistic``, ``p_value``, ``p_adjusted``, ``significant``, and ``effect_size`` with its
        name in ``effect``. For a pair, it is positive if ``group1`` is higher.
    """
    samples = grouped(table, by, indices)
    several = len({name for groups in samples.values() for name in groups}) > 2
    tests, pairs = compare(samples, correction, significance, pairwise=several)
    ordered = [
        each for test in tests for each in (test, *(p for p in pairs if p.index == test.index))
    ]
    result = pd.DataFrame([_row(test, samples[test.index], significance) for test in ordered])
    own = {"indices": list(samples), "correction": correction, "significance": significance}
    result.attrs["settings"] = table.attrs.get("settings", {}) | own
    return result


def describe_groups(samples: dict[str, Samples]) -> pd.DataFrame:
    """A row an index and group, with its size, mean, SD and quartiles."""
    rows = [
        (
            index,
            group,
            values.size,
            values.mean(),
            pd.Series(values).std(),
            *np.quantile(values, (0.5, 0.25, 0.75)),
        )
        for index, groups in samples.items()
        for group, values in groups.items()
    ]
    return pd.DataFrame(rows, columns=["index", "group", "n", "mean", "sd", "median", "q1", "q3"])
