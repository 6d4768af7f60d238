"""Accessor methods that give tables of indices."""

from collections.abc import Callable, Iterable
from typing import Any, Literal, TypedDict, TypeVar, Unpack

import pandas as pd

from rhrvpy import _checks
from rhrvpy._beats import Intervals
from rhrvpy._errors import HRVError, WarningTally
from rhrvpy._types import Convention, Duration
from rhrvpy.accessor._base import AccessorBase, with_gap_warning
from rhrvpy.accessor._spectral import SpectrumMethod
from rhrvpy.analysis import Recipe, episode_spans, inside_and_outside, pooled_indices, source_of
from rhrvpy.spectral import BandsLike, SpectrumOptions, resolve_bands
from rhrvpy.time_domain import BIN_WIDTH, SEGMENT, time_domain

Part = TypeVar("Part")


class _TimeOptions(TypedDict, total=False):
    segment: Duration
    bin_width: float
    bins: int
    nnx: float
    across_holes: bool


class SummaryOptions(SpectrumOptions, _TimeOptions, total=False):
    """Those of ``time_domain`` and ``frequency_domain``."""


def _recipe(
    method: str, bands: BandsLike, nonlinear: bool, convention: str, options: Any
) -> Recipe:
    time = {name: options.pop(name) for name in _TimeOptions.__annotations__ if name in options}
    resolved = resolve_bands(bands, _checks.convention(convention))
    return Recipe.of(resolved, method, options, time, nonlinear)


def _rows(
    parts: Iterable[Part], index: pd.Index, noun: str, analyse: Callable[[Part], dict[str, float]]
) -> pd.DataFrame:
    """A row a part. Warnings that many parts share are given once."""
    tally = WarningTally(noun)
    rows = [tally.watch(label, analyse, part) for label, part in zip(index, parts, strict=True)]
    tally.issue()
    return pd.DataFrame(rows, index=index)


class TableMethods(AccessorBase):
    def time_domain(
        self,
        *,
        segment: Duration = SEGMENT,
        bin_width: float = BIN_WIDTH,
        bins: int | None = None,
        nnx: float | None = None,
        across_holes: bool = False,
        convention: Convention = "rhrv",
    ) -> "pd.Series[float]":
        """The time-domain indices.

        Parameters
        ----------
        segment : float or str
            Length of the segments behind SDANN and SDNNIDX: seconds, or text such as "5min".
        bin_width, bins
            The histogram behind TINN and HRVi has bins of this width (ms), or else this many.
        nnx : float, optional
            Adds ``NNx`` and ``pNNx``, for differences of more than this many ms.
        across_holes : bool
            Take differences across removed beats under "standard" too, as HRVAS does.
        convention : {"rhrv", "standard"}

        Returns
        -------
        Series
            RHRV's ten indices, then ``NN50``, ``MeanRR``, ``MedianRR``, ``MinRR``, ``MaxRR``,
            ``MeanHR`` and ``SDHR``.
        """
        intervals = with_gap_warning(self._intervals(convention, across_holes))
        return pd.Series(
            time_domain(intervals, _checks.seconds("segment", segment), bin_width, bins, nnx)
        )

    def summary(
        self,
        by: Any = None,
        *,
        method: SpectrumMethod = "pgram",
        bands: BandsLike = None,
        nonlinear: bool = False,
        convention: Convention = "rhrv",
        **options: Unpack[SummaryOptions],
    ) -> Any:
        """The indices of `time_domain` and `frequency_domain`, and if asked of `nonlinear`.

        Parameters
        ----------
        by : optional
            What tells the recordings of a long table apart, as for ``groupby``.
        method, bands, convention, **options
            As for `frequency_domain` and `time_domain`.

        Returns
        -------
        Series, or with `by` a DataFrame with a row a recording
        """
        recipe = _recipe(method, bands, nonlinear, convention, options)
        if by is None:
            return pd.Series(recipe.indices(with_gap_warning(self._intervals(convention))))
        try:
            groups = self._data.groupby(by, observed=True, dropna=False)
        except KeyError as error:
            raise HRVError(f"by= names {error}, which is no column or index level") from None
        if not len(self._data):
            raise HRVError("there are no beats to analyse")

        def analyse(group: tuple[Any, Any]) -> dict[str, float]:
            return recipe.indices(with_gap_warning(source_of(group[1]).beats.intervals(convention)))

        return _rows(groups, groups.size().index, "group", analyse)

    def rolling(
        self,
        window: Duration = "5min",
        step: Duration | None = None,
        *,
        method: SpectrumMethod = "pgram",
        bands: BandsLike = None,
        nonlinear: bool = False,
        convention: Convention = "rhrv",
        welch_window: Duration | None = None,
        **options: Any,
    ) -> pd.DataFrame:
        """The `summary` of each whole window, from the first beat on.

        Parameters
        ----------
        window, step : float or str
            Seconds, or text such as "5min". Without `step`, the windows follow one another.
        welch_window : float or str, optional
            What `frequency_domain` calls ``window``.

        Returns
        -------
        DataFrame
            Indexed by each window's start. ``beats`` counts its intervals. SDANN and SDNNIDX,
            which describe whole recordings, are left out.
        """
        options |= {} if welch_window is None else {"window": welch_window}
        recipe = _recipe(method, bands, nonlinear, convention, {"segment": None, **options})
        source, length = self._source(), _checks.seconds("window", window)
        intervals = with_gap_warning(source.beats.intervals(convention))
        starts = intervals.window_starts(
            length, length if step is None else _checks.seconds("step", step)
        )
        parts = (intervals.between(start, start + length) for start in starts.tolist())
        return _rows(
            parts, source.index(starts, "start"), "window", lambda part: _counted(part, recipe)
        )

    def by_episode(
        self,
        episodes: pd.DataFrame,
        by: Literal["episode", "tag"] = "episode",
        *,
        method: SpectrumMethod = "pgram",
        bands: BandsLike = None,
        nonlinear: bool = False,
        convention: Convention = "rhrv",
        **options: Unpack[SummaryOptions],
    ) -> pd.DataFrame:
        """The `summary` of each episode, or of the beats inside and outside each tag's episodes.

        Parameters
        ----------
        episodes : DataFrame
            ``start``, ``duration`` (or ``end``) and ``tag``, as `rhrvpy.read_episodes` gives them;
            RHRV's ``Episodes`` works too. Times are seconds, timedeltas or, if the beats have
            dates, datetimes. A beat on an episode's edge is inside it.
        by : {"episode", "tag"}
            Under "tag" the time domain pools the stretches, with no difference taken across two.
            The other indices are the stretches' means, weighted by length.

        Returns
        -------
        DataFrame
            A row an episode, under its own index; or rows indexed by ``tag`` and ``where``
            ("inside", "outside"). ``beats`` counts a row's intervals.
        """
        recipe = _recipe(method, bands, nonlinear, convention, options)
        source = self._source()
        intervals = with_gap_warning(source.beats.intervals(convention))
        spans = episode_spans(episodes, source.origin)
        if not len(spans):
            raise HRVError("the table of episodes is empty")
        if _checks.choice("by", by, ("episode", "tag")) == "tag":
            return _inside_and_outside(intervals, spans, recipe)
        starts, ends = spans["start"].to_numpy(), spans["end"].to_numpy()
        parts = (intervals.between(*span, closed=True) for span in zip(starts, ends, strict=True))
        table = _rows(parts, spans.index, "episode", lambda part: _counted(part, recipe))
        known = {
            "tag": spans["tag"].array,
            "start": source.index(starts),
            "duration": ends - starts,
        }
        for at, (name, values) in enumerate(known.items()):
            table.insert(at, name, values)
        return table


def _counted(part: Intervals, recipe: Recipe) -> dict[str, float]:
    return {"beats": part.measured, **recipe.indices(part)}


def _inside_and_outside(intervals: Intervals, spans: pd.DataFrame, recipe: Recipe) -> pd.DataFrame:
    selections = inside_and_outside(intervals, spans)

    def analyse(selected: Any) -> dict[str, float]:
        return {
            "beats": intervals[selected].measured,
            **pooled_indices(intervals, selected, recipe),
        }

    index = pd.MultiIndex.from_tuples(list(selections), names=["tag", "where"])
    return _rows(selections.values(), index, "row", analyse)
