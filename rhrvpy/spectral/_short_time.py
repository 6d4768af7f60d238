"""Short-time Fourier analysis with a Hamming window."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rhrvpy import _rmath
from rhrvpy._errors import HRVError, TooShortError
from rhrvpy._types import Floats, Ints
from rhrvpy.spectral._bands import Bands

_RHRV_WINDOW_FACTOR = 1.586
_BATCH_SAMPLES = 2**16  # small enough to stay in the processor's cache
_MAX_CELLS = 250_000_000


@dataclass(frozen=True)
class Frames:
    """Where the windows lie, in samples, and the length each is padded to."""

    starts: Ints
    size: int
    length: int

    @property
    def window(self) -> Floats:
        return np.hamming(self.size)


def frames(count: int, fs: float, window: float, step: float, length: int | None = None) -> Frames:
    """RHRV's windows: a fractional start is rounded down, and only the first may reach the end."""
    size, shift = math.floor(window * fs), step * fs
    if size < 4:
        raise HRVError(f"a window of {window:g} s holds only {size} samples at {fs:g} Hz")
    if count < size:
        raise TooShortError(
            f"the window is {window:g} s long but the signal only {count / fs:g} s; "
            "choose a shorter window"
        )
    if count / shift > _MAX_CELLS / 10:
        raise HRVError(f"a step of {step:g} s gives too many windows")
    reached = _rmath.repeated_addition(1, shift, int((count - size) / shift) + 3)
    total = max(int((reached + size - 1 < count).sum()), 1)
    starts = (1 + shift * np.arange(total)).astype(np.intp) - 1
    length = 1 << (size - 1).bit_length() if length is None else max(length, size)
    return Frames(starts, size, length)


def _squared_transforms(signal: Floats, layout: Frames, bins: int) -> Iterator[Floats]:
    """|FFT|² of the centred and weighted windows, a batch of rows at a time."""
    windows, weights = sliding_window_view(signal, layout.size), layout.window
    rows = max(_BATCH_SAMPLES // layout.length, 1)
    padded = np.zeros((rows, layout.length))
    for first in range(0, layout.starts.size, rows):
        batch = windows[layout.starts[first : first + rows]]
        with np.errstate(invalid="ignore"):  # a window over a gap is NaN
            batch -= batch.mean(axis=1, keepdims=True)
            np.multiply(batch, weights, out=padded[: len(batch), : layout.size])
            transform = np.fft.rfft(padded[: len(batch)])[:, :bins]
        yield transform.real**2 + transform.imag**2


def _band_sums(signal: Floats, layout: Frames, freq: Floats, bands: Bands) -> dict[str, Floats]:
    columns = [slice(*np.searchsorted(freq, edges)) for edges in bands.values()]
    sums = [
        [power[:, inside].sum(axis=1) for inside in columns]
        for power in _squared_transforms(signal, layout, layout.length // 2)
    ]
    return dict(zip(bands, np.concatenate(sums, axis=1), strict=True))


def rhrv_band_power(signal: Floats, fs: float, layout: Frames, bands: Bands) -> dict[str, Floats]:
    """Power a window in RHRV's scaling, which falls as the padding grows."""
    # RHRV stretches the bins so that the last one is labelled with the Nyquist frequency.
    freq = np.linspace(0, fs / 2, math.ceil(layout.length / 2))
    scale = _RHRV_WINDOW_FACTOR / (2 * (layout.length // 2) ** 2)
    return {name: scale * sums for name, sums in _band_sums(signal, layout, freq, bands).items()}


def standard_band_power(
    signal: Floats, fs: float, layout: Frames, bands: Bands
) -> dict[str, Floats]:
    """Power a window, ms²."""
    scale = 2 / (layout.length * (layout.window**2).sum())
    found = _band_sums(signal, layout, frequencies(layout, fs), bands)
    return {name: scale * sums for name, sums in found.items()}


def frequencies(layout: Frames, fs: float) -> Floats:
    return np.arange(layout.length // 2, dtype=np.float64) * fs / layout.length


def spectrogram(signal: Floats, fs: float, layout: Frames, *, calibrated: bool) -> Floats:
    """A row a window and a column a frequency: in ms²/Hz, or else in RHRV's scaling."""
    bins = layout.length // 2
    if layout.starts.size * bins > _MAX_CELLS:
        raise HRVError(f"the spectrogram would have over {_MAX_CELLS:,} cells; take a longer step")
    if calibrated:
        scale = 2 / (fs * (layout.window**2).sum())
    else:
        scale = _RHRV_WINDOW_FACTOR / (2 * layout.length**2)
    result, row = np.empty((layout.starts.size, bins)), 0
    for power in _squared_transforms(signal, layout, bins):
        np.multiply(power, scale, out=result[row : row + len(power)])
        row += len(power)
    return result
