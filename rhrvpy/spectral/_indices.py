"""The frequency-domain indices of a spectrum."""

import math

import numpy as np

from rhrvpy._beats import NO_VARIATION
from rhrvpy._errors import warn
from rhrvpy.spectral._bands import BAND_NAMES, Bands, Spectrum

PEAKS = tuple(f"peak{band}" for band in BAND_NAMES)


def _share(part: float, whole: float) -> float:
    return part / whole if whole >= NO_VARIATION**2 else math.nan


def with_ratios(power: dict[str, float], total: float) -> dict[str, float]:
    """The four bands' power and all that follows from it."""
    vlf, lf, hf = power["VLF"], power["LF"], power["HF"]
    if hf < NO_VARIATION**2:
        warn("LFHF is NaN: there is no HF power, as when the intervals are constant")
    above_ulf = {f"n{band}": 100 * _share(power[band], vlf + lf + hf) for band in BAND_NAMES[1:]}
    return {
        **{band: power[band] for band in BAND_NAMES},
        "LFHF": _share(lf, hf),
        "Total": total,
        **{f"p{band}": 100 * _share(power[band], total) for band in BAND_NAMES},
        "LFnu": 100 * _share(lf, lf + hf),
        "HFnu": 100 * _share(hf, lf + hf),
        **above_ulf,
        "dLFHF": abs(above_ulf["nLF"] - above_ulf["nHF"]),
    }


def unknown_indices() -> dict[str, float]:
    return with_ratios(dict.fromkeys(BAND_NAMES, math.nan), math.nan) | dict.fromkeys(
        PEAKS, math.nan
    )


def peak_frequency(spectrum: Spectrum, low: float, high: float) -> float:
    """The highest local maximum in a band; failing one, its highest value, at an edge."""
    inside = spectrum.within(low, high)
    density = spectrum.density[inside]
    if low == high or not density.size or not density.max() > NO_VARIATION**2:
        return math.nan
    best = int(density.argmax())
    if best in (0, density.size - 1):
        first = max(inside.start - 1, 0)
        wider = spectrum.density[first : inside.stop + 1]
        peaks = np.flatnonzero((wider[1:-1] > wider[:-2]) & (wider[1:-1] >= wider[2:])) + 1
        if peaks.size:
            return float(spectrum.freq[first + peaks[wider[peaks].argmax()]])
    return float(spectrum.freq[inside.start + best])


def resolved(power: float, name: str, edges: tuple[float, float], spectrum: Spectrum) -> float:
    """A band's power, or NaN with a warning if the spectrum is too coarse for it."""
    low, high = edges
    needed = 4 / (low + high) if high > low else 0  # two cycles at the band's centre
    if spectrum.duration < needed:
        # RHRV reports whatever falls in the band, so under its scalings the number stands.
        power = math.nan if spectrum.calibrated else power
        verdict = "NaN" if math.isnan(power) else "unreliable"
        warn(f"{name} is {verdict}: that band needs a recording, and windows, of {needed:.0f} s")
    elif math.isnan(power):
        warn(f"{name} is NaN: the spectrum has no frequency from {low:g} to {high:g} Hz")
    return power


def band_indices(
    spectrum: Spectrum, bands: Bands, raw: dict[str, float] | None = None
) -> dict[str, float]:
    """Every index. `raw` gives the bands' power where it is known better than from the spectrum."""
    raw = raw or {name: spectrum.power(*edges) for name, edges in bands.items()}
    power = {name: resolved(raw[name], name, edges, spectrum) for name, edges in bands.items()}
    peaks = {
        f"peak{name}": math.nan if math.isnan(power[name]) else peak_frequency(spectrum, *edges)
        for name, edges in bands.items()
    }
    known = [value for value in raw.values() if not math.isnan(value)]
    return with_ratios(power, sum(known) if known else math.nan) | peaks
