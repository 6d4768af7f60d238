"""The spectrum of a recording, by method and convention."""

import inspect
import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypedDict

import numpy as np

from rhrvpy import _checks, _rmath
from rhrvpy._beats import Intervals
from rhrvpy._errors import HRVError, TooShortError, warn
from rhrvpy._types import Floats
from rhrvpy.preprocess._resample import Tachogram, resample
from rhrvpy.spectral._autoregressive import fit_ar, rhrv_ar_spectrum
from rhrvpy.spectral._bands import (
    Bands,
    Spectrum,
    band_indices,
    check_nyquist,
    highest_edge,
)
from rhrvpy.spectral._lomb import lomb_scargle
from rhrvpy.spectral._periodogram import cosine_taper, daniell_kernel, periodogram, remove_line


class SpectrumOptions(TypedDict, total=False):
    """Each applies to some methods; see ``psd``."""

    fs: float
    interpolation: str
    taper: float
    pad: float
    spans: int | Sequence[int]
    order: int
    n_freq: int
    max_freq: float
    oversample: int


def _periodogram(
    intervals: Intervals,
    *,
    fs: float = 4.0,
    interpolation: str | None = None,
    taper: float = 0.1,
    pad: float = 0,
    spans: int | Sequence[int] | None = None,
) -> Spectrum:
    taper = _checks.number("taper", taper, at_least=0, at_most=0.5)
    pad = _checks.number("pad", pad, at_least=0)
    kernel = None if spans is None else daniell_kernel(checked_spans(spans))
    signal = resample(intervals, fs, interpolation)
    standard = signal.convention == "standard"
    if signal.duration * signal.fs < 4:
        raise TooShortError("the periodogram needs at least 4 samples")
    if standard:
        tapered = _without_gaps(signal, taper)
        found = periodogram(tapered, signal.fs, taper=0, pad=pad, kernel=kernel)
    else:
        found = periodogram(remove_line(signal.rr), signal.fs, taper=taper, pad=pad, kernel=kernel)
    density = 2 * found.density if standard else found.density
    return Spectrum(found.freq, density, signal.fs / found.length, standard, signal.duration)


def checked_spans(spans: Any) -> list[int]:
    return [
        _checks.integer("spans", span, at_least=2, at_most=1_000_000)
        for span in _checks.vector("spans", spans)
    ]


def _without_gaps(signal: Tachogram, taper: float) -> Floats:
    """Detrend, taper each stretch between gaps, zero the gaps, and restore the mean power."""
    slope, intercept = _rmath.fit_line(signal.time[signal.valid], signal.rr[signal.valid])
    weights = np.zeros(signal.rr.size)
    for stretch in signal.stretches():
        weights[stretch] = cosine_taper(stretch.stop - stretch.start, taper)
    weights /= math.sqrt(_rmath.mean(weights * weights))
    return (signal.rr - (intercept + slope * signal.time)) * weights


def _yule_walker(
    intervals: Intervals,
    *,
    fs: float = 4.0,
    interpolation: str | None = None,
    order: int | None = None,
    n_freq: int | None = None,
) -> Spectrum:
    order = None if order is None else _checks.integer("order", order, at_most=1000)
    count = 0 if n_freq is None else _checks.integer("n_freq", n_freq, at_least=2, at_most=10**6)
    signal = resample(intervals, fs, interpolation)
    if signal.convention == "rhrv":
        freq, density, _ = rhrv_ar_spectrum(signal.rr, signal.fs, order, count or 500)
        return Spectrum(freq, density, float(freq[1]), False, signal.duration)
    # Yule-Walker's estimate leaks as an untapered periodogram does, unless the ends are tapered.
    model = fit_ar(_without_gaps(signal, 0.1), order)
    edges = np.linspace(0, signal.fs / 2, (count or 4000) + 1)
    step = float(edges[1])
    density = np.maximum(np.diff(model.power_below(edges, signal.fs)), 0) / step
    return Spectrum(edges[:-1] + step / 2, density, step, True, signal.duration)


def _lomb(
    intervals: Intervals, *, max_freq: float = 0.5, oversample: int | None = None
) -> Spectrum:
    rhrv = intervals.convention == "rhrv"
    oversample = (1 if rhrv else 4) if oversample is None else oversample
    oversample = _checks.integer("oversample", oversample)
    max_freq = _checks.number("max_freq", max_freq, above=0)
    intervals.require(4, "the Lomb-Scargle spectrum")
    time, rr = intervals.time, intervals.rr
    freq, explained = lomb_scargle(time, rr, max_freq, oversample, rhrv_phase=rhrv)
    span = float(time[-1] - time[0])
    density = explained / (rr.size - 1) if rhrv else explained * (rr.mean() / 1000)
    return Spectrum(freq, density, 1 / (span * oversample), not rhrv, span)


METHODS: dict[str, Callable[..., Spectrum]] = {
    "pgram": _periodogram,
    "ar": _yule_walker,
    "lomb": _lomb,
}


@cache
def _options_of(method: str) -> list[str]:
    return list(inspect.signature(METHODS[method]).parameters)[1:]


def _checked_method(method: str, options: dict[str, Any]) -> str:
    method = _checks.choice("method", "pgram" if method == "periodogram" else method, METHODS)
    if unknown := [name for name in options if name not in _options_of(method)]:
        raise HRVError(
            f"method={method!r} has no option {unknown[0]!r}; "
            f"it takes {', '.join(_options_of(method))}"
        )
    return method


def spectrum(intervals: Intervals, method: str, options: dict[str, Any]) -> Spectrum:
    return METHODS[_checked_method(method, options)](intervals, **options)


def frequency_domain(
    intervals: Intervals, method: str, bands: Bands, options: dict[str, Any]
) -> dict[str, float]:
    """Band powers and what derives from them; NaN, with a warning, if there is too little data."""
    if _checked_method(method, options) == "lomb":
        options = {"max_freq": max(0.5, highest_edge(bands))} | options
        if _checks.number("max_freq", options["max_freq"]) < highest_edge(bands):
            raise HRVError(f"max_freq must reach the top band's edge, {highest_edge(bands):g} Hz")
    else:
        check_nyquist(bands, _checks.number("fs", options.get("fs", 4.0), above=0))
    try:
        indices = band_indices(spectrum(intervals, method, options), bands)
    except TooShortError as error:
        warn(f"the frequency-domain indices are NaN: {error}")
        indices = dict.fromkeys([*bands, "LFHF"], math.nan)
    return indices | {"coverage": intervals.coverage()}
