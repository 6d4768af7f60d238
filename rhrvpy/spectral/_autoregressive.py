"""Autoregressive models and their spectra."""

import math
from dataclasses import dataclass

import numpy as np

from rhrvpy._beats import NO_VARIATION
from rhrvpy._errors import TooShortError
from rhrvpy._types import Floats


@dataclass(frozen=True)
class ARModel:
    """x[t] = sum(coefficients[k] * x[t - 1 - k]) + noise of the given variance."""

    coefficients: Floats
    variance: float

    @property
    def order(self) -> int:
        return self.coefficients.size

    def density(self, freq: Floats, fs: float) -> Floats:
        """The two-sided spectral density."""
        response = np.polyval(self._polynomial()[::-1], np.exp(-2j * np.pi * freq / fs))
        return self.variance / (fs * np.abs(response) ** 2)

    def power_below(self, freq: Floats, fs: float) -> Floats:
        """The variance due to frequencies up to each of `freq`, integrated in closed form.

        Regular breathing gives peaks narrower than any grid, so summing densities would miss them.
        """
        angle = 2 * np.pi * freq / fs
        poles = np.roots(self._polynomial()).astype(np.complex128)
        if not poles.size:
            return self.variance * angle / np.pi
        apart = poles[:, None] - poles + np.eye(poles.size)
        mirrored = 1 - poles[:, None] * poles
        shares = self.variance * poles ** (poles.size - 1) / (apart * mirrored).prod(axis=1)
        turn = np.exp(1j * angle)[:, None]
        swing = 1j * (np.log(1 - poles * turn) - np.log(1 - poles / turn))
        return np.asarray(((angle[:, None] + swing) * shares).sum(axis=1).real / np.pi)

    def _polynomial(self) -> Floats:
        return np.concatenate([[1.0], -self.coefficients])


def fit_ar(signal: Floats, order: int | None = None, method: str = "yule-walker") -> ARModel:
    """Fit a centred signal by "yule-walker" or "burg". AIC chooses an order that is left out."""
    from statsmodels.tsa.stattools import levinson_durbin, levinson_durbin_pacf, pacf_burg

    count = signal.size
    if count < (needed := (order or 1) + 2):
        raise TooShortError(f"this AR model needs at least {needed} samples, not {count}")
    if np.ptp(signal) < NO_VARIATION:
        raise TooShortError("an AR model needs intervals that vary")
    top = order or min(count - 1, math.floor(10 * math.log10(count)))
    if method == "burg":
        partial = pacf_burg(signal, top, demean=False)[0]
    else:
        covariance = np.array([signal[lag:] @ signal[: count - lag] for lag in range(top + 1)])
        partial = levinson_durbin(covariance, top, isacov=True)[2]
    variances = signal @ signal / count * np.cumprod(np.append(1, 1 - partial[1:] ** 2))
    if order is None:
        order = int(np.argmin(count * np.log(variances) + 2 * np.arange(top + 1)))
    coefficients = levinson_durbin_pacf(partial[: order + 1])[0] if order else np.empty(0)
    return ARModel(coefficients, float(variances[order]))


def rhrv_ar_spectrum(
    signal: Floats, fs: float, order: int | None, count: int, method: str = "yule-walker"
) -> tuple[Floats, Floats, int]:
    """Frequencies, two-sided density and order, as R's ``spec.ar`` gives them."""
    model = fit_ar(signal - signal.mean(), order, method)
    freq = np.linspace(0, 0.5, count) * fs
    density = model.density(freq, fs)
    if method == "yule-walker":
        density *= signal.size / (signal.size - model.order - 1)
    return freq, density, model.order
