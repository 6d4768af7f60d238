"""Accessor methods that give tables of indices."""

from collections.abc import Callable, Iterable
from typing import Any, Literal, TypedDict, TypeVar, Unpack

import pandas as pd

from rhrvpy import _checks
from rhrvpy._beats import Intervals
from rhrvpy._errors import HRVError, WarningTally, warn
from rhrvpy._types import Convention, Duration, PathLike
from rhrvpy.accessor._base import AccessorBase, with_gap_warning
from rhrvpy.accessor._spectral import SpectrumMethod
from rhrvpy.analysis import (
    Analysis,
    Measures,
    Plan,
    Protocol,
    Side,
    Workings,
    as_protocol,
    episode_spans,
    inside_and_outside,
    pooled_indices,
    source_of,
)
from rhrvpy.spectral import BandsLike, SpectrumOptions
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


def _plan(
    method: str,
    bands: BandsLike,
    nonlinear: bool,
    convention: Any,
    options: Any,
    *,
    segments: bool = True,
) -> Plan:
    time = {name: options.pop(name) for name in _TimeOptions.__annotations__ if name in options}
    protocol = Protocol(
        convention=convention,
        time_domain=time,
        frequency_domain={"method": method, "bands": bands, **options},
        nonlinear=_checks.flag("nonlinear", nonlinear),
    )
    plan = Plan(protocol, segments=segments)
    for message in plan.warnings:
        warn(message)
    return plan


def _rows(
    parts: Iterable[Part], index: pd.Index, noun: str, analyse: Callable[[Part], dict[str, float]]
) -> pd.DataFrame:
    """A row a part. Warnings that many parts share are given once."""
    tally = WarningTally(noun)
    rows = [tally.watch(label, analyse, part) for label, part in zip(index, parts, strict=True)]
    tally.issue()
    return pd.DataFrame(rows, index=index)


class TableMethods(AccessorBase):
    def analyze(self, protocol: Protocol | PathLike | None = None) -> Analysis:
        """Clean and analyse the beats by a protocol, and judge their quality.

        Parameters
        ----------
        protocol : Protocol, str or path, optional
            Or what `Protocol.load` takes: "rhrv" (the default), "rhrveasy", "task-force", "hrvas"
            or a file. Its settings for reading play no part here.

        Returns
        -------
        Analysis
            With ``indices``, ``quality``, the cleaned ``beats``, the curves, and ``report(path)``.
        """
        workings = Workings.of(self._source(), as_protocol(protocol))
        for message in workings.warnings:
            warn(message)
        return Analysis(workings)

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
            time_domain(
                intervals, _checks.seconds("segment", segment), bin_width, bins, nnx
            ).indices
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
        plan = _plan(method, bands, nonlinear, convention, options)
        if by is None:
            return pd.Series(
                Measures(with_gap_warning(self._intervals(convention)), plan).indices()
            )
        try:
            groups = self._data.groupby(by, observed=True, dropna=False)
        except KeyError as error:
            raise HRVError(f"by= names {error}, which is no column or index level") from None
        if not len(self._data):
            raise HRVError("there are no beats to analyse")

        def analyse(group: tuple[Any, Any]) -> dict[str, float]:
            return Measures(
                with_gap_warning(source_of(group[1]).beats.intervals(convention)), plan
            ).indices()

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
        plan = _plan(method, bands, nonlinear, convention, options, segments=False)
        source, length = self._source(), _checks.seconds("window", window)
        intervals = with_gap_warning(source.beats.intervals(convention))
        starts = intervals.window_starts(
            length, length if step is None else _checks.seconds("step", step)
        )
        parts = (intervals.between(start, start + length) for start in starts.tolist())
        return _rows(
            parts, source.index(starts, "start"), "window", lambda part: _counted(part, plan)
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
        plan = _plan(method, bands, nonlinear, convention, options)
        source = self._source()
        intervals = with_gap_warning(source.beats.intervals(convention))
        spans = episode_spans(episodes, source.origin)
        if not len(spans):
            raise HRVError("the table of episodes is empty")
        if _checks.choice("by", by, ("episode", "tag")) == "tag":
            return _inside_and_outside(intervals, spans, plan)
        starts, ends = spans["start"].to_numpy(), spans["end"].to_numpy()
        parts = (intervals.between(*span, closed=True) for span in zip(starts, ends, strict=True))
        table = _rows(parts, spans.index, "episode", lambda part: _counted(part, plan))
        known = {
            "tag": spans["tag"].array,
            "start": source.index(starts),
            "duration": ends - starts,
        }
        for at, (name, values) in enumerate(known.items()):
            table.insert(at, name, values)
        return table


def _counted(part: Intervals, plan: Plan) -> dict[str, float]:
    return {"beats": part.measured, **Measures(part, plan).indices()}


def _inside_and_outside(intervals: Intervals, spans: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    selections = inside_and_outside(intervals, spans)

    def analyse(side: Side) -> dict[str, float]:
        return {
            "beats": intervals[side.selected].measured,
            **pooled_indices(intervals, side, plan),
        }

    index = pd.MultiIndex.from_tuples(list(selections), names=["tag", "where"])
    return _rows(selections.values(), index, "row", analyse)
