"""Tests of whether groups differ in an index, chosen as RHRVEasy chooses them."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from rhrvpy import _checks, rmath
from rhrvpy._errors import HRVError, warn
from rhrvpy._types import Floats
from rhrvpy.stats._shapiro import shapiro_p_value

ANOVA, KRUSKAL = "ANOVA", "Kruskal-Wallis rank sum test"
CORRECTIONS = {
    "bonferroni": "bonferroni",
    "holm": "holm",
    "hochberg": "simes-hochberg",
    "hommel": "hommel",
    "BH": "fdr_bh",
    "BY": "fdr_by",
    "fdr": "fdr_bh",
    "none": "",
}
"""R's names, and statsmodels'."""
Samples = dict[str, Floats]
"""The known values of each group that has any."""


@dataclass(frozen=True)
class Test:
    index: str
    method: str
    groups: tuple[str, ...]
    statistic: float = math.nan
    p: float = math.nan
    adjusted_p: float = math.nan
    effect: float = math.nan
    """Of two groups, Hedges' g or Cliff's delta for the first; of more, η² or ε²."""


def checked_significance(value: object) -> float:
    if not 0 < (level := _checks.number("significance", value)) < 1:
        raise HRVError(f"significance must lie between 0 and 1, not {level:g}")
    return level


def adjusted(tests: list[Test], correction: str) -> list[Test]:
    """Correct for the number of tests that could be made."""
    p = np.array([test.p for test in tests])
    method, known = CORRECTIONS[_checks.choice("correction", correction, CORRECTIONS)], ~np.isnan(p)
    if method == "bonferroni":  # the default does without the slow import below
        p = np.minimum(p * known.sum(), 1)
    elif method and known.any():
        from statsmodels.stats.multitest import multipletests

        with np.errstate(divide="ignore"):  # it takes log(1 - p) for a result that is not used
            p[known] = multipletests(p[known], method=method)[1]
    return [replace(test, adjusted_p=value) for test, value in zip(tests, p.tolist(), strict=True)]


def _pooled_variance(samples: list[Floats]) -> tuple[float, int]:
    free = sum(sample.size - 1 for sample in samples)
    squares = sum(float(((sample - sample.mean()) ** 2).sum()) for sample in samples)
    return squares / free if free else math.nan, free


def _look_normal(samples: list[Floats], significance: float) -> bool:
    """Judge the standardised residuals, by Shapiro-Wilk or from 5000 on by Kolmogorov-Smirnov."""
    variance, _ = _pooled_variance(samples)
    parts = [
        (each - each.mean()) / math.sqrt(1 - 1 / each.size) for each in samples if each.size > 1
    ]
    if sum(map(len, parts)) < 3 or not any(np.ptp(each) for each in samples):
        return False
    residuals = np.concatenate(parts) / math.sqrt(variance)
    if sum(map(len, samples)) >= 5000:
        from scipy import stats

        return bool(stats.kstest(residuals, "norm", method="asymp").pvalue >= significance)
    return shapiro_p_value(residuals) >= significance


def _hedges_g(first: Floats, second: Floats) -> float:
    variance, free = _pooled_variance([first, second])
    if free < 2 or not variance:
        return math.nan
    return float(first.mean() - second.mean()) / math.sqrt(variance) * (1 - 3 / (4 * free - 1))


def _cliffs_delta(first: Floats, second: Floats) -> float:
    ordered = np.sort(second)
    below, not_above = ordered.searchsorted(first), ordered.searchsorted(first, "right")
    return float((below + not_above).sum() / (first.size * second.size) - 1)


def _as_printed(values: Floats) -> Floats:
    return np.array([float(f"{value:.15g}") for value in values.tolist()])


def _ranked(samples: list[Floats]) -> list[Floats]:
    ranks = pd.Series(np.concatenate(samples)).rank().to_numpy()
    return np.split(ranks, np.cumsum([sample.size for sample in samples])[:-1])


def _squares_between(samples: list[Floats]) -> float:
    overall = np.concatenate(samples).mean()
    return float(sum(sample.size * (sample.mean() - overall) ** 2 for sample in samples))


def _kruskal_wallis(samples: list[Floats]) -> float:
    """R ranks the exact values, but corrects for the ties among their first 15 digits."""
    ties = np.unique(_as_printed(np.concatenate(samples)), return_counts=True)[1].astype(float)
    count = float(ties.sum())
    return 12 * (count - 1) * _squares_between(_ranked(samples)) / (count**3 - (ties**3).sum())


def omnibus_test(index: str, groups: Samples, significance: float) -> Test:
    from scipy.special import chdtrc, fdtrc

    samples, count, free = list(groups.values()), sum(map(len, groups.values())), len(groups) - 1
    if free < 1 or not np.ptp(_as_printed(np.concatenate(samples))):
        warn(f"{index} cannot be tested: it needs values that vary, in at least two groups")
        return Test(index, KRUSKAL, tuple(groups))
    if _look_normal(samples, significance):
        between, (variance, free_within) = _squares_between(samples), _pooled_variance(samples)
        method, statistic = ANOVA, between / free / variance
        p = fdtrc(free, free_within, statistic)
        effect = _hedges_g(*samples) if free == 1 else between / (between + variance * free_within)
    else:
        method, statistic = KRUSKAL, _kruskal_wallis(samples)
        p = chdtrc(free, statistic)
        effect = _cliffs_delta(*samples) if free == 1 else statistic / (count - 1)
    return Test(index, method, tuple(groups), float(statistic), float(p), effect=float(effect))


def pairwise_tests(omnibus: Test, groups: Samples) -> list[Test]:
    """t tests with the pooled SD after ANOVA; Dunn's, which is their like on ranks, otherwise."""
    from scipy.special import ndtr, stdtr

    scores = list(groups.values())
    if omnibus.method == ANOVA:
        method, effect, (variance, free) = (
            "t tests with pooled SD",
            _hedges_g,
            _pooled_variance(scores),
        )
        below = partial(stdtr, free)
    else:
        method, effect, scores = "Dunn's all-pairs test", _cliffs_delta, _ranked(scores)
        variance, below = rmath.sd(np.concatenate(scores)) ** 2, ndtr
    tests, names = [], list(groups)
    for later, earlier in sorted(
        pair[::-1] for pair in itertools.combinations(range(len(names)), 2)
    ):
        first, second, pair = scores[later], scores[earlier], (names[later], names[earlier])
        error = math.sqrt(variance * (1 / first.size + 1 / second.size))
        statistic = float(first.mean() - second.mean()) / error
        p, size = 2 * float(below(-abs(statistic))), effect(*(groups[name] for name in pair))
        tests.append(Test(omnibus.index, method, pair, statistic, p, effect=size))
    return tests


def samples_of(values: Floats, labels: np.ndarray, names: list[str]) -> Samples:
    found = {name: values[(labels == name) & np.isfinite(values)] for name in names}
    return {name: sample for name, sample in found.items() if sample.size}


def compare(
    indices: Mapping[str, Samples], correction: str, significance: float, *, pairwise: bool
) -> tuple[list[Test], list[Test]]:
    """A test an index, and post-hoc tests for the significant ones. Each list is a family."""
    significance = checked_significance(significance)
    tests = adjusted(
        [omnibus_test(name, groups, significance) for name, groups in indices.items()], correction
    )
    significant = [test for test in tests if pairwise and test.adjusted_p < significance]
    pairs = [pair for test in significant for pair in pairwise_tests(test, indices[test.index])]
    return tests, adjusted(pairs, correction)
