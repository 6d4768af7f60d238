"""Power over time for a resampled recording, by method and convention."""

from dataclasses import dataclass

import numpy as np

from rhrvpy import _checks
from rhrvpy._errors import HRVError, warn
from rhrvpy._types import Floats
from rhrvpy.preprocess._resample import Tachogram
from rhrvpy.spectral import _short_time
from rhrvpy.spectral._band_cover import disjoint_cover, rhrv_cover
from rhrvpy.spectral._bands import Bands, check_nyquist
from rhrvpy.spectral._wavelet_packets import packet_power, wavelet


@dataclass(frozen=True)
class BandPower:
    time: Floats
    powers: dict[str, Floats]


@dataclass(frozen=True)
class Spectrogram:
    time: Floats
    freq: Floats
    power: Floats
    """A row a time and a column a frequency."""
    calibrated: bool
    """In ms²/Hz, rather than in RHRV's scaling."""


def _windowed(
    signal: Tachogram, window: float, step: float, n_fft: int | None
) -> tuple[Floats, _short_time.Frames, Floats]:
    """The signal with NaN in its gaps, its windows, and the time of their centres."""
    n_fft = None if n_fft is None else _checks.integer("n_fft", n_fft, at_most=2**26)
    layout = _short_time.frames(signal.rr.size, signal.fs, window, step, n_fft)
    centres = signal.time[layout.starts] + layout.size / signal.fs / 2
    return _with_gaps_as_nan(signal, signal.rr), layout, centres


def _with_gaps_as_nan(signal: Tachogram, values: Floats) -> Floats:
    if signal.valid.all():
        return values
    warn(f"power is NaN over gaps; the beats cover {signal.valid.mean():.1%} of the recording")
    return np.where(signal.valid, values, np.nan)


def fourier_bands(
    signal: Tachogram, bands: Bands, window: float, step: float, n_fft: int | None
) -> BandPower:
    check_nyquist(bands, signal.fs)
    rr, layout, centres = _windowed(signal, window, step, n_fft)
    rhrv = signal.convention == "rhrv"
    band_power = _short_time.rhrv_band_power if rhrv else _short_time.standard_band_power
    return BandPower(centres, band_power(rr, signal.fs, layout, bands))


def fourier_spectrogram(
    signal: Tachogram, window: float, step: float, n_fft: int | None
) -> Spectrogram:
    calibrated = signal.convention == "standard"
    # RHRV's scaling depends on the padding, and its spectrogram pads to 1024 unless told otherwise.
    rr, layout, centres = _windowed(signal, window, step, n_fft or (None if calibrated else 1024))
    power = _short_time.spectrogram(rr, signal.fs, layout, calibrated=calibrated)
    return Spectrogram(centres, _short_time.frequencies(layout, signal.fs), power, calibrated)


def wavelet_bands(signal: Tachogram, bands: Bands, name: str, tolerance: float) -> BandPower:
    check_nyquist(bands, signal.fs)
    mother, tolerance = wavelet(name), _checks.number("tolerance", tolerance, above=0)
    if signal.convention == "rhrv":
        covers = {
            band: rhrv_cover(*edges, signal.fs, tolerance, relative=False)
            for band, edges in bands.items()
        }
    elif mother.preserves_power:
        covers = {
            band: disjoint_cover(*edges, signal.fs, tolerance) for band, edges in bands.items()
        }
    else:
        raise HRVError(f"wavelet {name!r} is not orthonormal, so its power is not in ms²")
    powers = packet_power(signal.rr, mother, covers)
    return BandPower(
        signal.time, {band: _with_gaps_as_nan(signal, power) for band, power in powers.items()}
    )
