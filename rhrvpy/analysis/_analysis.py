"""What is done to each recording of a batch."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rhrvpy import _checks
from rhrvpy._beats import Beats, warn_of_gaps_taken_for_intervals
from rhrvpy._errors import HRVError, TooShortError, collect_warnings, warn
from rhrvpy._simulate import simulate
from rhrvpy._types import Convention
from rhrvpy._version import __version__
from rhrvpy.analysis._recipe import Recipe
from rhrvpy.io import read
from rhrvpy.preprocess import clean, detrend
from rhrvpy.spectral import BandsLike, is_calibrated, ratio_indices, resolve_bands, time_frequency

FACTS = ("format", "kind", "unit", "duration", "beats", "removed", "replaced")
"""The columns that describe a recording rather than its variability."""


@dataclass(frozen=True)
class Settings:
    """Each mapping holds the arguments of the accessor's method of that name; None skips a step."""

    convention: Convention = "rhrv"
    read: Mapping[str, Any] = field(default_factory=dict)
    clean: Mapping[str, Any] | None = field(default_factory=dict)
    detrend: Mapping[str, Any] | None = None
    time_domain: Mapping[str, Any] = field(default_factory=dict)
    frequency_domain: Mapping[str, Any] = field(default_factory=dict)
    time_frequency: Mapping[str, Any] | None = None
    nonlinear: bool = False
    tma: Mapping[str, Any] | None = None

    @property
    def method(self) -> str:
        return str(self.frequency_domain.get("method", "pgram"))

    @property
    def bands(self) -> BandsLike:
        return self.frequency_domain.get("bands")

    @property
    def power_unit(self) -> str:
        return "ms²" if is_calibrated(self.method, self.convention) else "RHRV scale"

    @property
    def convention_note(self) -> str:
        named = {"rhrv": "RHRV 5.0.0's numbers", "standard": "the 1996 Task Force's definitions"}
        power = "ms²" if self.power_unit == "ms²" else "RHRV's own scaling"
        return (
            f"Convention: {self.convention}, {named[self.convention]}. Power by {self.method}, in "
            f"{power}."
        )

    def recipe(self) -> Recipe:
        spectrum = {k: v for k, v in self.frequency_domain.items() if k not in ("method", "bands")}
        bands = resolve_bands(self.bands, self.convention)
        return Recipe.of(bands, self.method, spectrum, self.time_domain, self.nonlinear)

    def described(self) -> dict[str, Any]:
        """As plain data, with the version whose defaults fill in the rest."""
        plain = json.dumps(
            asdict(self), default=lambda v: v.tolist() if hasattr(v, "tolist") else str(v)
        )
        return {"rhrvpy": __version__, **json.loads(plain)}


def step_arguments(name: str, step: Any) -> dict[str, Any] | None:
    if step is None or isinstance(step, bool):
        return {} if step else None
    if isinstance(step, str | list | tuple):
        return {"method": step}
    if not isinstance(step, Mapping):
        raise HRVError(f"{name} must be True, False, a method or a dict of arguments, not {step!r}")
    return dict(step)


def _split(arguments: Mapping[str, Any], *own: str) -> tuple[dict[str, Any], dict[str, Any]]:
    rest = dict(arguments)
    return {name: rest.pop(name) for name in own if name in rest}, rest


@dataclass(frozen=True)
class Prepared:
    """A recording as it was read, and as it goes into the analyses."""

    raw: Beats
    kept: Any
    """Which of the raw rows stay."""
    cleaned: Beats
    beats: Beats
    trend: Any
    labelled: bool


def prepare(raw: Beats, labels: Any, settings: Settings) -> Prepared:
    beats, kept, trend = raw, np.ones(raw.time.size, dtype=bool), None
    if settings.clean is not None:
        own, options = _split(settings.clean, "method", "replace", "window", "drop_first")
        beats, kept = clean(raw, labels, **own, options=options)
    if kept.size > 20 and kept.mean() < 0.05:
        raise TooShortError(
            f"cleaning leaves {kept.sum()} of {kept.size} beats, whose typical interval is "
            f"{np.nanmedian(raw.rr):.0f} ms. Check the limits; rats need the preset 'rat'"
        )
    beats = cleaned = beats[kept]
    if settings.detrend is not None:
        own, options = _split(settings.detrend, "method")
        beats, trend = detrend(cleaned, own.get("method", "smoothness_priors"), options)
    return Prepared(raw, kept, cleaned, beats, trend, labels is not None)


def indices_of(beats: Beats, settings: Settings) -> dict[str, float]:
    intervals, recipe = beats.intervals(_checks.convention(settings.convention)), settings.recipe()
    remedy = "Leave it out with --drop-first, or clean={'drop_first': True} in Python"
    warn_of_gaps_taken_for_intervals(intervals, remedy)
    indices = recipe.indices(intervals)
    if settings.time_frequency is not None:
        own, options = _split(settings.time_frequency, "method")
        try:
            over_time = time_frequency(
                intervals, own.get("method", "fourier"), recipe.bands, options
            )
            indices |= ratio_indices(over_time)
        except TooShortError as error:
            warn(f"MeanLFHF and rLFHF are NaN: {error}")
            indices |= dict.fromkeys(("MeanLFHF", "rLFHF"), np.nan)
    if settings.tma is not None:
        from rhrvpy.nonlinear import tma_indices

        indices |= tma_indices(intervals, **settings.tma)
    return indices


def prepare_table(table: pd.DataFrame, settings: Settings) -> Prepared:
    """`table` is one of this package's own, and so needs no checking."""
    time, rr = table["time"].to_numpy(), table["rr"].to_numpy()
    measured = table["measured_rr"].to_numpy() if "measured_rr" in table else rr
    return prepare(Beats(time, rr, measured), table.get("label"), settings)


def facts_of(prepared: Prepared, attrs: Mapping[Any, Any]) -> dict[str, Any]:
    raw, cleaned = prepared.raw, prepared.cleaned
    return {
        **{name: attrs.get(name) or "" for name in FACTS[:3]},
        "duration": float(raw.time[-1] - raw.time[0]),
        "beats": raw.time.size,
        "removed": raw.time.size - cleaned.time.size,
        "replaced": int((np.abs(cleaned.rr - raw.rr[prepared.kept]) > 0).sum()),
    }


def analyze_table(table: pd.DataFrame, settings: Settings) -> dict[str, Any]:
    prepared = prepare_table(table, settings)
    return facts_of(prepared, table.attrs) | indices_of(prepared.beats, settings)


def analyze_file(settings: Settings, path: Path) -> dict[str, Any]:
    return analyze_table(read(path, **settings.read), settings)


def index_names(settings: Settings) -> list[str]:
    """Found by a trial run, so that a wrong setting is one error and not one for every file."""
    trial = simulate(6, seed=1, heart_rate=120)
    with collect_warnings():
        with suppress(TooShortError):  # real recordings may be long enough
            prepare_table(trial, settings)
        try:
            return list(indices_of(Beats.from_times(trial["time"].to_numpy()), settings))
        except TypeError as error:
            raise HRVError(f"a setting does not fit: {error}") from None
