"""Which times lie in episodes, and the indices of everything inside or outside them."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rhrvpy._beats import NO_VARIATION, Intervals
from rhrvpy._errors import collect_warnings, warn
from rhrvpy._types import Floats, Mask
from rhrvpy.analysis._measures import OF_THE_BEATS, Measures, Plan
from rhrvpy.spectral import BAND_NAMES, with_ratios


def contained(first: Floats, last: Floats, starts: Floats, ends: Floats) -> Mask:
    """Whether each span from `first` to `last` lies within some one episode, its ends included."""
    order = np.argsort(starts)
    reach = np.maximum.accumulate(np.append(-np.inf, ends[order]))
    return reach[np.searchsorted(starts[order], first, side="right")] >= last


class Side(NamedTuple):
    """The inside or the outside of some episodes."""

    selected: Mask
    spans: list[tuple[float, float]]


def _united(starts: Floats, ends: Floats) -> list[tuple[float, float]]:
    order = np.argsort(starts)
    starts, reach = starts[order], np.maximum.accumulate(ends[order])
    opens = np.append(True, starts[1:] > reach[:-1])
    return list(zip(starts[opens].tolist(), reach[np.roll(opens, -1)].tolist(), strict=True))


def inside_and_outside(intervals: Intervals, spans: pd.DataFrame) -> dict[tuple[Any, str], Side]:
    """Both sides of each tag of a table with tag, start and end."""
    first, last = intervals.start, float(intervals.time[-1]) if intervals.time.size else math.nan
    sides = {}
    for tag, own in spans.groupby("tag", sort=False):
        edges = own["start"].to_numpy(), own["end"].to_numpy()
        inside, united = contained(intervals.time, intervals.time, *edges), _united(*edges)
        between = np.clip([first, *np.ravel(united), last], first, last).reshape(-1, 2).tolist()
        sides[tag, "inside"], sides[tag, "outside"] = Side(inside, united), Side(~inside, between)
    return sides


def _weighted_mean(values: Floats, weights: Floats) -> float:
    known = ~np.isnan(values) & (weights > 0)
    return float(np.average(values[known], weights=weights[known])) if known.any() else math.nan


def _mean_over_stretches(stretches: list[Measures], plan: Plan) -> dict[str, float]:
    with collect_warnings():  # a stretch that is too short for an index just has no say in it
        rows = [stretch.beyond_time_domain() for stretch in stretches]
    lengths = np.array([stretch.intervals.rr.sum() for stretch in stretches])
    means = {
        name: _weighted_mean(np.array([row[name] for row in rows]), lengths) for name in rows[0]
    }
    # A ratio is that of the means, not the mean of the ratios.
    for method in plan.spectra:
        power = {band: means[plan.name_of(band, method)] for band in BAND_NAMES}
        ratios = with_ratios(power, means[plan.name_of("Total", method)])
        means |= {plan.name_of(name, method): value for name, value in ratios.items()}
    if "SD1SD2" in means:
        means["SD1SD2"] = means["SD1"] / means["SD2"] if means["SD2"] > NO_VARIATION else math.nan
    if unknown := [name for name, value in means.items() if math.isnan(value)]:
        warn(f"no stretch is long enough for {', '.join(unknown)}")
    return means


def pooled_indices(
    intervals: Intervals, side: Side, plan: Plan, for_spectra: Intervals | None = None
) -> dict[str, float]:
    """The indices of several stretches of a recording, taken together.

    The time domain pools the intervals, with no difference or segment across two stretches. A
    spectrum cannot be pooled, so the rest are the stretches' means, weighted by their length.
    """
    selected = side.selected
    edges = np.flatnonzero(np.diff(selected, prepend=False, append=False)).reshape(-1, 2)
    # Detrending can cost an interval, and then its rows no longer match.
    level = for_spectra if for_spectra and for_spectra.rr.size == selected.size else intervals
    if len(edges) < 2:
        indices = Measures(intervals[selected], plan, level[selected]).indices()
    else:
        seams = (selected & ~np.roll(selected, 1))[selected]
        pooled = Measures(replace(intervals[selected], seams=seams), plan).time_domain()
        stretches = [Measures(intervals[a:b], plan, level[a:b]) for a, b in edges.tolist()]
        indices = pooled.indices | _mean_over_stretches(stretches, plan)
    shares = np.array([replace(intervals, bounds=span).shares() for span in side.spans])
    lengths = np.array([end - start for start, end in side.spans])
    for name, values in zip(OF_THE_BEATS, shares.T, strict=True):
        indices[name] = _weighted_mean(values, lengths)
    return indices
