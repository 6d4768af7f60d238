"""The continuous wavelet transform, with Torrence and Compo's (1998) wavelets."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rhrvpy._types import Floats

VOICES = 8
"""Scales an octave."""
_MARGIN = 2000  # s mirrored at each end, so that the ends do not wrap around


class Mother(NamedTuple):
    response: Callable[[Floats], Floats]
    """At scale × angular frequency."""
    centre: float
    """The scale × angular frequency at which a sine has its greatest power."""
    is_complex: bool


MOTHERS = {
    "morlet": Mother(lambda x: np.exp(-((x - 6) ** 2) / 2), (6 + math.sqrt(38)) / 2, True),
    "dog": Mother(lambda x: x * x * np.exp(-x * x / 2), math.sqrt(2.5), False),
}


def frequencies(count: int, fs: float) -> Floats:
    """Those of the scales: from one cycle in the whole signal to the Nyquist frequency."""
    return fs / 2 * 2.0 ** (-np.arange(int(VOICES * math.log2(count / 2)), -1, -1) / VOICES)


def edges(freq: Floats) -> Floats:
    return np.append(freq, freq[-1] * 2 ** (1 / VOICES)) / 2 ** (0.5 / VOICES)


def scale_power(signal: Floats, fs: float, freq: Floats, mother: Mother) -> Iterator[Floats]:
    """Each scale's instantaneous power, so scaled that all of them sum to the variance."""
    from scipy import fft

    margin = min(signal.size - 1, int(_MARGIN * fs))
    length = fft.next_fast_len(signal.size + 2 * margin)
    padded = np.pad(signal, (margin, length - signal.size - margin), mode="reflect")
    transform, grid = fft.rfft(padded - padded.mean()), fft.rfftfreq(length, 1 / fs)
    ladder = mother.centre * 2.0 ** (np.arange(-8 * VOICES, 4 * VOICES) / VOICES)
    gain = float((mother.response(ladder) ** 2).sum())
    for each in freq:
        reach = int(
            np.searchsorted(grid, each * (1 + 9 / mother.centre))
        )  # the response is 0 beyond
        filtered = transform[:reach] * mother.response(mother.centre * grid[:reach] / each)
        inverse = fft.ifft if mother.is_complex else fft.irfft
        part = inverse(filtered, length)[margin : margin + signal.size]
        yield (2 * (part.real**2 + part.imag**2) if mother.is_complex else part**2) / gain
