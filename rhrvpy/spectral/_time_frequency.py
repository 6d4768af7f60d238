"""Power over time, by method and convention."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import numpy as np

from rhrvpy import _checks
from rhrvpy._beats import GAP, NO_VARIATION, Intervals
from rhrvpy._errors import HRVError, TooShortError, warn
from rhrvpy._types import Duration, Floats
from rhrvpy.preprocess import Tachogram, resample, warn_of_bridged_holes
from rhrvpy.spectral import _cwt, _short_time
from rhrvpy.spectral._autoregressive import fit_ar
from rhrvpy.spectral._band_cover import disjoint_cover, rhrv_cover
from rhrvpy.spectral._bands import Bands, Spectrum, highest_edge, lf_hf_ratio, sampling_rate
from rhrvpy.spectral._indices import too_coarse
from rhrvpy.spectral._lomb import lomb_scargle
from rhrvpy.spectral._periodogram import remove_line
from rhrvpy.spectral._wavelet_packets import packet_power
from rhrvpy.spectral._wavelet_packets import wavelet as packet_wavelet


class TimeFrequencyOptions(TypedDict, total=False):
    """Each applies to some methods; see ``power_bands``."""

    window: Duration
    step: Duration
    fs: float
    interpolation: str
    n_fft: int
    n_freq: int
    order: int
    wavelet: str
    tolerance: float
    relative: bool


@dataclass(frozen=True)
class TimeFrequency:
    time: Floats
    bands: dict[str, Floats]
    calibrated: bool
    """In ms², rather than in RHRV's scaling."""
    duration: float
    """Seconds of signal behind each value."""
    spectrogram: Callable[[], tuple[Floats, Floats]] | None = None
    """Frequencies, and the density with a row a time. It is large, so it is made on demand."""

    def resolved(self, edges: Bands) -> dict[str, Floats]:
        """The bands' power; NaN, with a warning, for any that the windows are too short for."""
        return {
            name: power * np.nan
            if too_coarse(name, edges[name], self.duration, self.calibrated)
            else power
            for name, power in self.bands.items()
        }

    def with_ratio(self, edges: Bands) -> dict[str, Floats]:
        power = self.resolved(edges)
        return power | {"LFHF": lf_hf_ratio(power["LF"], power["HF"])}


def _with_gaps_as_nan(signal: Tachogram, values: Floats) -> Floats:
    return values if signal.valid.all() else np.where(signal.valid, values, np.nan)


def _fourier(
    intervals: Intervals,
    bands: Bands,
    *,
    window: Duration = 300,
    step: Duration = 30,
    fs: float | None = None,
    interpolation: str | None = None,
    n_fft: int | None = None,
) -> TimeFrequency:
    window, step = _checks.seconds("window", window), _checks.seconds("step", step)
    n_fft = None if n_fft is None else _checks.integer("n_fft", n_fft, at_most=2**26)
    signal = resample(intervals, sampling_rate(bands, fs), interpolation)
    rr, fs, calibrated = (
        _with_gaps_as_nan(signal, signal.rr),
        signal.fs,
        signal.convention != "rhrv",
    )
    layout = _short_time.frames(rr.size, fs, window, step, n_fft)

    def spectrogram() -> tuple[Floats, Floats]:
        # RHRV's scaling depends on the padding, and its spectrogram pads to 1024 by default.
        own = layout if calibrated or n_fft else replace(layout, length=max(1024, layout.size))
        power = _short_time.spectrogram(rr, fs, own, calibrated=calibrated)
        return _short_time.frequencies(own, fs), power

    band_power = _short_time.standard_band_power if calibrated else _short_time.rhrv_band_power
    centres = signal.time[layout.starts] + layout.size / fs / 2
    return TimeFrequency(
        centres, band_power(rr, fs, layout, bands), calibrated, window, spectrogram
    )


def _wavelet(
    intervals: Intervals,
    bands: Bands,
    *,
    wavelet: str = "d4",
    tolerance: float = 0.01,
    relative: bool = False,
    fs: float | None = None,
    interpolation: str | None = None,
) -> TimeFrequency:
    mother, tolerance = packet_wavelet(wavelet), _checks.number("tolerance", tolerance, above=0)
    relative, fs = _checks.flag("relative", relative), sampling_rate(bands, fs)
    if rhrv := intervals.convention == "rhrv":
        covers = {
            name: rhrv_cover(*edges, fs, tolerance, relative) for name, edges in bands.items()
        }
    elif relative:
        raise HRVError("under the standard convention the tolerance is in Hz, never relative")
    elif not mother.preserves_power:
        raise HRVError(f"wavelet {wavelet!r} is not orthonormal, so its power is not in ms²")
    else:
        covers = {name: disjoint_cover(*edges, fs, tolerance) for name, edges in bands.items()}
    signal = resample(intervals, fs, interpolation)
    powers = packet_power(signal.rr, mother, covers)
    powers = {name: _with_gaps_as_nan(signal, power) for name, power in powers.items()}
    return TimeFrequency(signal.time, powers, not rhrv, signal.duration)


def _windowed(
    intervals: Intervals,
    bands: Bands,
    power_below: Callable[[float, float, Floats], Floats],
    window: Duration,
    step: Duration | None,
    n_freq: int,
) -> TimeFrequency:
    """`power_below(start, end, frequencies)` is a window's cumulative spectrum."""
    window = _checks.seconds("window", window)
    starts = intervals.window_starts(
        window, window / 2 if step is None else _checks.seconds("step", step)
    )
    grid = np.linspace(
        0, 1.25 * highest_edge(bands), _checks.integer("n_freq", n_freq, at_least=2) + 1
    )
    _short_time.check_cells(starts.size, grid.size)
    wanted = np.concatenate([np.ravel(list(bands.values())), grid])
    before_gaps = np.flatnonzero(np.diff(intervals.time) > GAP)
    gap_starts, gap_ends = intervals.time[before_gaps], intervals.time[before_gaps + 1]
    below = np.full((starts.size, wanted.size), np.nan)
    for row, start in enumerate(starts.tolist()):
        if not ((gap_starts < start + window) & (gap_ends > start)).any():
            below[row] = power_below(start, start + window, wanted)
    powers = {
        name: np.maximum(below[:, 2 * at + 1] - below[:, 2 * at], 0)
        for at, name in enumerate(bands)
    }
    density = np.maximum(np.diff(below[:, -grid.size :]), 0) / grid[1]
    return TimeFrequency(
        starts + window / 2, powers, True, window, lambda: (grid[1:] - grid[1] / 2, density)
    )


def _burg(
    intervals: Intervals,
    bands: Bands,
    *,
    window: Duration = 300,
    step: Duration | None = None,
    order: int = 16,
    n_freq: int = 200,
    fs: float | None = None,
    interpolation: str | None = None,
) -> TimeFrequency:
    order, intervals = _checks.integer("order", order, at_most=1000), intervals.as_measured()
    signal = resample(intervals, sampling_rate(bands, fs), interpolation)

    def power_below(start: float, end: float, freq: Floats) -> Floats:
        part = signal.rr[slice(*np.searchsorted(signal.time, (start, end)))]
        if part.size > order + 2 and np.ptp(part) < NO_VARIATION:
            return np.zeros(freq.size)
        model = fit_ar(remove_line(part) if part.size > 1 else part, order, "burg")
        return model.power_below(np.minimum(freq, signal.fs / 2), signal.fs)

    return _windowed(intervals, bands, power_below, window, step, n_freq)


def _lomb(
    intervals: Intervals,
    bands: Bands,
    *,
    window: Duration = 300,
    step: Duration | None = None,
    n_freq: int = 200,
) -> TimeFrequency:
    measured = intervals.as_measured()

    def power_below(start: float, end: float, freq: Floats) -> Floats:
        part = measured.between(start, end)
        if part.rr.size < 8 or np.ptp(part.time) < (end - start) / 2:
            return np.full(freq.size, np.nan)
        own, explained = lomb_scargle(part.time, part.rr, float(freq.max()), 4, rhrv_phase=False)
        spacing = 1 / (4 * float(np.ptp(part.time)))
        return Spectrum(own, explained * part.rr.mean() / 1000, spacing, True).power_below(freq)

    return _windowed(measured, bands, power_below, window, step, n_freq)


def _continuous(
    intervals: Intervals,
    bands: Bands,
    *,
    wavelet: str = "morlet",
    step: Duration = 1,
    fs: float | None = None,
    interpolation: str | None = None,
) -> TimeFrequency:
    mother = _cwt.MOTHERS[_checks.choice("wavelet", wavelet, _cwt.MOTHERS)]
    signal = resample(intervals.as_measured(), sampling_rate(bands, fs), interpolation)
    block = max(round(_checks.seconds("step", step) * signal.fs), 1)
    if signal.rr.size < (needed := max(16, block)):
        raise TooShortError(
            f"the wavelet transform needs at least {needed / signal.fs:g} s of beats"
        )

    def block_means(values: Floats) -> Floats:
        return values[: values.size // block * block].reshape(-1, block) @ np.full(block, 1 / block)

    freq = _cwt.frequencies(signal.rr.size, signal.fs)
    freq = freq[: max(np.searchsorted(freq, 1.25 * highest_edge(bands)), 1)]
    edges, time = _cwt.edges(freq), block_means(signal.time)
    _short_time.check_cells(time.size, freq.size)
    density = np.empty((freq.size, time.size))
    for row, power in enumerate(_cwt.scale_power(signal.rr, signal.fs, freq, mother)):
        density[row] = block_means(_with_gaps_as_nan(signal, power)) / (edges[row + 1] - edges[row])
    powers = {name: np.diff(np.clip(edges, *band)) @ density for name, band in bands.items()}
    return TimeFrequency(time, powers, True, signal.duration, lambda: (freq, density.T))


TIME_FREQUENCY_METHODS: dict[str, Callable[..., TimeFrequency]] = {
    "fourier": _fourier,
    "wavelet": _wavelet,
    "burg": _burg,
    "lomb": _lomb,
    "cwt": _continuous,
}


def time_frequency(
    intervals: Intervals, method: str, bands: Bands, options: Mapping[str, Any]
) -> TimeFrequency:
    found = _checks.method(method, TIME_FREQUENCY_METHODS, options)(intervals, bands, **options)
    if method != "lomb":
        warn_of_bridged_holes(intervals)
    if (unknown := np.isnan(found.bands["HF"])).any():
        warn(
            f"power is NaN at {unknown.mean():.1%} of the times, where there are gaps in the beats"
        )
    return found
