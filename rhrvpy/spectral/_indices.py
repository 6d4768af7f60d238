"""The frequency-domain indices of a spectrum."""

import math

from rhrvpy._beats import NO_VARIATION
from rhrvpy._errors import warn
from rhrvpy.spectral._bands import BAND_NAMES, Bands, Spectrum, power_outside_overlaps

PEAKS = tuple(f"peak{band}" for band in BAND_NAMES)


def _share(part: float, whole: float) -> float:
    return part / whole if whole >= NO_VARIATION**2 else math.nan


def with_ratios(power: dict[str, float], total: float) -> dict[str, float]:
    """The four bands' power and all that follows from it."""
    vlf, lf, hf = power["VLF"], power["LF"], power["HF"]
    if hf < NO_VARIATION**2:
        warn("LFHF is NaN: there is no HF power, as when the intervals are constant")
    to_total, to_two, to_three = (_share(100, whole) for whole in (total, lf + hf, vlf + lf + hf))
    return {
        "ULF": power["ULF"], "VLF": vlf, "LF": lf, "HF": hf,
        "LFHF": _share(lf, hf), "Total": total,
        "pULF": power["ULF"] * to_total, "pVLF": vlf * to_total,
        "pLF": lf * to_total, "pHF": hf * to_total,
        "LFnu": lf * to_two, "HFnu": hf * to_two,
        "nVLF": vlf * to_three, "nLF": lf * to_three, "nHF": hf * to_three,
        "dLFHF": abs(lf - hf) * to_three,
    }  # fmt: skip


def unknown_indices() -> dict[str, float]:
    return with_ratios(dict.fromkeys(BAND_NAMES, math.nan), math.nan) | dict.fromkeys(
        PEAKS, math.nan
    )


def peak_frequency(spectrum: Spectrum, inside: slice) -> float:
    """The highest local maximum in a band; failing one, its highest value, at an edge."""
    density = spectrum.density[inside]
    if not density.size or not density.item(best := int(density.argmax())) > NO_VARIATION**2:
        return math.nan
    if best in (0, density.size - 1):
        first = max(inside.start - 1, 0)
        wider = spectrum.density[first : inside.stop + 1]
        middle = wider[1:-1]
        heights = middle * ((middle > wider[:-2]) & (middle >= wider[2:]))
        if heights.size and heights.item(highest := int(heights.argmax())) > 0:
            return float(spectrum.freq[first + 1 + highest])
    return float(spectrum.freq[inside.start + best])


def too_coarse(name: str, edges: tuple[float, float], duration: float, calibrated: bool) -> bool:
    """Whether so short a signal makes a band's power NaN. Warns of that.

    RHRV reports whatever falls in the band, so under its scalings the number stands.
    """
    low, high = edges
    needed = 4 / (low + high) if high > low else 0  # two cycles at the band's centre
    if duration < needed:
        verdict = "NaN" if calibrated else "unreliable"
        warn(f"{name} is {verdict}: that band needs a recording, and windows, of {needed:.0f} s")
    return duration < needed and calibrated


def _resolved(power: float, name: str, edges: tuple[float, float], spectrum: Spectrum) -> float:
    if too_coarse(name, edges, spectrum.duration, spectrum.calibrated):
        return math.nan
    if math.isnan(power):
        warn(f"{name} is NaN: the spectrum has no frequency from {edges[0]:g} to {edges[1]:g} Hz")
    return power


def band_indices(
    spectrum: Spectrum, bands: Bands, raw: dict[str, float] | None = None
) -> dict[str, float]:
    """Every index. `raw` gives the bands' power where it is known better than from the spectrum."""
    power, peaks, known = {}, {}, []
    for (name, (low, high)), inside in zip(bands.items(), spectrum.within_each(bands), strict=True):
        own = raw[name] if raw else spectrum.power_in(inside) if low < high else 0.0
        power[name] = _resolved(own, name, (low, high), spectrum)
        has_peak = low < high and not math.isnan(power[name])
        peaks[f"peak{name}"] = peak_frequency(spectrum, inside) if has_peak else math.nan
        if not math.isnan(own):
            known.append(own)
    total = None if raw else power_outside_overlaps(bands, spectrum.power)
    return with_ratios(power, total or (sum(known) if known else math.nan)) | peaks
