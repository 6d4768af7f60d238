"""The report on one recording."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from rhrvpy._beats import GAP, Intervals
from rhrvpy._errors import HRVError, collect_warnings
from rhrvpy._files import as_path
from rhrvpy._types import PathLike
from rhrvpy.analysis import (
    HEADLINES,
    INDICES,
    Prepared,
    Settings,
    facts_of,
    indices_of,
    inside_and_outside,
    labelled,
    pooled_indices,
    shown,
    shown_duration,
    unit_of,
)
from rhrvpy.plot import recording, timelines
from rhrvpy.plot.canvas import Clock
from rhrvpy.report._methods import methods
from rhrvpy.report._page import Picture, Section, Table, picture, write_page
from rhrvpy.spectral import time_frequency
from rhrvpy.time_domain import BIN_WIDTH


@dataclass(frozen=True)
class Subject:
    title: str | None
    prepared: Prepared
    attrs: Mapping[Any, Any]
    """What the reader noted."""
    origin: pd.Timestamp | None = None
    episodes: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()

    @property
    def clock(self) -> Clock:
        return Clock.spanning(self.prepared.raw.time, self.origin)

    def shaded(self, draw: Callable[[Any], Any]) -> Callable[[Any], Any]:
        if (spans := self.episodes) is None:
            return draw
        return lambda ax: timelines.episodes(
            draw(ax), self.clock, spans["start"].to_numpy(), spans["end"].to_numpy(), spans["tag"]
        )


def _complete(settings: Settings, seconds: float) -> Settings:
    """A report has every kind of result, with windows that fit the recording."""
    window = 300 if seconds >= 1200 else 120 if seconds >= 480 else 60
    over_time = (
        {"window": window, "step": window / 10}
        if settings.time_frequency is None
        else settings.time_frequency
    )
    return replace(settings, nonlinear=True, time_frequency=over_time)


def _what_was_read(subject: Subject, facts: Mapping[str, Any]) -> Section:
    start = subject.origin or subject.attrs.get("start")
    known = {
        "Source": "simulation, not a person"
        if subject.attrs.get("synthetic")
        else facts["format"] or "a table in Python",
        "Read as": " in ".join(filter(None, (facts["kind"], facts["unit"]))),
        "Start": f"{start:%Y-%m-%d %H:%M:%S}" if start else "",
        "Length": shown_duration(facts["duration"]),
        "Beats": f"{facts['beats']:,}",
    }
    return Section(
        "Recording", facts=[(name, value) for name, value in known.items() if value], layout="wide"
    )


def _quality(
    subject: Subject, facts: Mapping[str, Any], intervals: Intervals, notes: list[str]
) -> Section:
    prepared = subject.prepared
    steps = np.diff(intervals.time, prepend=intervals.start)
    gaps = steps[steps > GAP]
    known = [
        ("Removed here", f"{facts['removed']:,} ({facts['removed'] / facts['beats']:.2%})"),
        ("Replaced here", f"{facts['replaced']:,} intervals"),
        ("Holes in the input", f"{(~prepared.raw.follows_previous_row()[1:]).sum():,}"),
        (
            "Gaps over 30 s",
            f"{gaps.size}" + (f" ({shown_duration(gaps.sum())})" if gaps.size else ""),
        ),
        ("Coverage", f"{intervals.coverage():.1%}"),
    ]

    def draw(ax: Any) -> Any:
        recording.tachogram(ax, subject.clock, prepared.cleaned, prepared.raw, None)
        return (
            ax
            if prepared.trend is None
            else timelines.trend(ax, subject.clock, prepared.cleaned.time, prepared.trend)
        )

    tachogram = picture(
        "Every interval, with any that cleaning removed.", subject.shaded(draw), (10, 3.3)
    )
    return Section("Data quality", facts=known, notes=notes, pictures=[tachogram], layout="wide")


def _pictures(
    subject: Subject, intervals: Intervals, settings: Settings
) -> dict[str, list[Picture]]:
    recipe, clock, arguments = settings.recipe(), subject.clock, dict(settings.time_frequency or {})
    method = arguments.pop("method", "fourier")
    over_time = cache(lambda: time_frequency(intervals, method, recipe.bands, arguments))
    bins = settings.time_domain.get("bin_width", BIN_WIDTH), settings.time_domain.get("bins")
    style = "scalogram" if method == "cwt" else "image"
    drawings: dict[str, list[tuple[Any, ...]]] = {
        "Time domain": [
            (
                "The intervals' histogram, with the triangle behind TINN.",
                lambda ax: recording.histogram(ax, intervals, *bins),
            ),
            (
                "The heart rate, beat by beat.",
                subject.shaded(
                    partial(
                        recording.tachogram,
                        clock=clock,
                        beats=subject.prepared.beats,
                        raw=subject.prepared.beats,
                        trend=None,
                        rate=True,
                    )
                ),
            ),
        ],
        "Frequency domain": [
            (
                "The spectrum over its bands.",
                lambda ax: recording.spectrum(
                    ax, intervals, recipe.method, recipe.bands, recipe.spectrum_options
                ),
                (6.2, 4.6),
            ),
        ],
        "Time-frequency": [
            (
                "Each band's power over time.",
                subject.shaded(
                    lambda ax: recording.band_power(ax, clock, over_time(), recipe.bands)
                ),
            ),
            (
                "Power by time and frequency.",
                lambda ax: recording.spectrogram(ax, clock, over_time(), recipe.bands, style),
            ),
        ][: 1 if method == "wavelet" else 2],
        "Nonlinear": [
            (
                "Each interval against the next (Poincaré plot).",
                lambda ax: recording.poincare(ax, intervals),
                (6.2, 4.4),
            ),
            ("Detrended fluctuation analysis.", lambda ax: recording.dfa_alphas(ax, intervals)),
        ],
    }
    return {title: [picture(*each) for each in own] for title, own in drawings.items()}


def _episodes(spans: pd.DataFrame, intervals: Intervals, settings: Settings) -> Section:
    recipe, rows = replace(settings.recipe(), nonlinear=False), []
    for (tag, where), selected in inside_and_outside(intervals, spans).items():
        with collect_warnings():
            found = pooled_indices(intervals, selected, recipe)
        rows.append(
            [str(tag), where, f"{selected.sum():,}", *(shown(found[name]) for name in HEADLINES)]
        )
    heading = [
        "Tag",
        "Where",
        "Intervals",
        *(labelled(name, settings.power_unit) for name in HEADLINES),
    ]
    text = f"The beats inside and outside the episodes of each tag ({len(spans)} episodes in all)."
    return Section(
        "Episodes", text, tables=[Table(rows, heading, range(2, len(heading)))], layout="wide"
    )


def write_report(path: PathLike, subject: Subject, settings: Settings) -> None:
    prepared = subject.prepared
    if prepared.beats.time.size < 3:
        raise HRVError(f"a report needs at least 3 beats, not {prepared.beats.time.size}")
    facts = facts_of(prepared, subject.attrs)
    settings = _complete(settings, facts["duration"])
    with collect_warnings() as notes:
        indices = indices_of(prepared.beats, settings)
    intervals = prepared.beats.intervals(settings.convention)
    sections = [
        _what_was_read(subject, facts),
        _quality(subject, facts, intervals, list(dict.fromkeys([*subject.notes, *notes]))),
    ]
    for title, pictures in _pictures(subject, intervals, settings).items():
        own = [
            name for name, index in INDICES.items() if index.section == title and name in indices
        ]
        rows = [
            (name, shown(indices[name]), unit_of(name, settings.power_unit), INDICES[name].meaning)
            for name in own
        ]
        sections.append(
            Section(
                title, indices=rows, pictures=pictures, layout="pair" if len(rows) < 3 else "beside"
            )
        )
    if subject.episodes is not None:
        sections.append(_episodes(subject.episodes, intervals, settings))
    sections.append(
        Section("Methods", methods(settings, labelled=prepared.labelled), layout="wide")
    )
    write_page(path, subject.title or as_path(path).stem, settings.convention_note, sections)
