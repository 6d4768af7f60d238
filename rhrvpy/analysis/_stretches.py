"""Which times lie in episodes, and the indices of everything inside or outside them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rhrvpy._beats import Intervals
from rhrvpy._errors import collect_warnings, warn
from rhrvpy._types import Floats, Mask
from rhrvpy.analysis._recipe import Recipe
from rhrvpy.spectral import BAND_NAMES, with_ratios


def contained(first: Floats, last: Floats, starts: Floats, ends: Floats) -> Mask:
    """Whether each span from `first` to `last` lies within some one episode, its ends included."""
    order = np.argsort(starts)
    reach = np.maximum.accumulate(np.append(-np.inf, ends[order]))
    return reach[np.searchsorted(starts[order], first, side="right")] >= last


def inside_and_outside(intervals: Intervals, spans: pd.DataFrame) -> dict[tuple[Any, str], Mask]:
    """The intervals on each side, for each tag of a table with tag, start and end."""
    selections = {}
    for tag, own in spans.groupby("tag", sort=False):
        edges = own["start"].to_numpy(), own["end"].to_numpy()
        selections[tag, "inside"] = contained(intervals.time, intervals.time, *edges)
        selections[tag, "outside"] = ~selections[tag, "inside"]
    return selections


def _weighted_mean(values: Floats, weights: Floats) -> float:
    known = ~np.isnan(values) & (weights > 0)
    return float(np.average(values[known], weights=weights[known])) if known.any() else math.nan


def pooled_indices(intervals: Intervals, selected: Mask, recipe: Recipe) -> dict[str, float]:
    """The indices of several stretches of a recording, taken together.

    The time domain pools the intervals, with no difference or segment across two stretches. A
    spectrum cannot be pooled, so the rest are the stretches' means, weighted by their length.
    """
    edges = np.flatnonzero(np.diff(selected, prepend=False, append=False)).reshape(-1, 2)
    if len(edges) < 2:
        return recipe.indices(intervals[selected])
    seams = (selected & ~np.roll(selected, 1))[selected]
    indices = recipe.time_indices(replace(intervals[selected], seams=seams))
    stretches = [intervals[start:stop] for start, stop in edges.tolist()]
    with collect_warnings():  # a stretch that is too short for an index just has no say in it
        rows = [recipe.beyond_time_domain(stretch) for stretch in stretches]
    lengths = np.array([stretch.rr.sum() for stretch in stretches])
    means = {
        name: _weighted_mean(np.array([row[name] for row in rows]), lengths) for name in rows[0]
    }
    means |= with_ratios({band: means[band] for band in BAND_NAMES}, means["Total"])
    if unknown := [name for name, value in means.items() if math.isnan(value)]:
        warn(f"no stretch is long enough for {', '.join(unknown)}")
    return indices | means
