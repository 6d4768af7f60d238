"""The settings as a paragraph for a paper's methods."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from rhrvpy import _checks, preprocess, spectral
from rhrvpy._version import __version__
from rhrvpy.analysis import Settings
from rhrvpy.time_domain import BIN_WIDTH, SEGMENT

_DETECTORS = {
    "rhrv": "RHRV's adaptive filter (running mean of {long} beats, initial tolerance {last}%)",
    "percent": "a change of more than {percent}% from the previous interval",
    "sd": "a distance of more than {sd} SD from the linear trend",
    "median": "a distance of more than {median} robust SD from the median",
    "lipponen": "the classification of Lipponen and Tarvainen (2019)",
}
_TRENDS = {
    "linear": "a fitted line",
    "polynomial": "a polynomial of order {order}",
    "wavelet": "the level-{level} approximation by the {wavelet} wavelet",
    "wavelet_packet": "the {wavelet} wavelet packets below {cutoff} Hz",
    "loess": "LOESS with a span of {span}",
    "smoothness_priors": "smoothness priors (λ = {smoothing} at {fs} Hz)",
}
_SPECTRA = {
    "pgram": (
        "the periodogram of the linearly detrended series (cosine taper over a fraction {taper} of "
        "each end)"
    ),
    "ar": "a Yule-Walker autoregressive model (order {order})",
    "lomb": "the Lomb-Scargle periodogram of the unevenly spaced intervals",
    "welch": "Welch's method ({window_shape} windows of {window} s, overlap {overlap})",
    "burg": "Burg's autoregressive model (order {order})",
}
_OVER_TIME = {
    "fourier": "short-time Fourier analysis (Hamming windows of {window} s, every {step} s)",
    "wavelet": "{wavelet} wavelet packets (band tolerance {tolerance})",
    "burg": "Burg models of order {order} in windows of {window} s, every {step} s",
    "lomb": "Lomb-Scargle periodograms in windows of {window} s, every {step} s",
    "cwt": "the continuous wavelet transform ({wavelet})",
}


def _filled(text: str, function: Callable[..., Any], given: Mapping[str, Any]) -> str:
    """The sentence with the arguments given, and the function's defaults for the others."""
    values = {
        name: each.default for name, each in inspect.signature(function).parameters.items()
    } | dict(given)
    for name in ("window", "step"):
        if values.get(name) is not None:
            values[name] = _checks.seconds(name, values[name])
    if values.get("step", 0) is None:
        values["step"] = values["window"] / 2
    unstated = {"order": "chosen by AIC", "window": "up to 300"}
    return text.format(
        **{
            k: unstated.get(k) if v is None else f"{v:g}" if isinstance(v, float) else v
            for k, v in values.items()
        }
    )


def _cleaning(arguments: Mapping[str, Any] | None, labelled: bool) -> Iterator[str]:
    if arguments is None:
        yield "The beats were analysed as given, with no further cleaning."
        return
    methods, limits = (
        preprocess.checked_methods(arguments.get("method", "rhrv"), {}),
        preprocess.limits_of(arguments),
    )
    values = {**preprocess.CLEANING_DEFAULTS, **arguments}
    tests = [_DETECTORS[name].format(**values) for name in methods]
    if preprocess.limits_apply(methods, arguments):
        tests.append(f"a heart rate outside {limits.min_bpm}–{limits.max_bpm} bpm")
    if labelled and arguments.get("labels", True):
        tests.append("the recording's own beat labels")
    fate = {"remove": "removed", "spline": "replaced by cubic spline interpolation"}.get(
        how := arguments.get("replace", "remove"), f"replaced by the {how} of their neighbours"
    )
    yield f"Artifacts were identified by {', or by '.join(tests)}, and {fate}."
    if arguments.get("drop_first"):
        yield "The first beat was left out."


def _spectrum(settings: Settings) -> Iterator[str]:
    recipe = settings.recipe()
    options = spectral.reaching(recipe.bands, recipe.method, recipe.spectrum_options)
    in_ms = settings.power_unit == "ms²"
    if recipe.method != "lomb":
        how = {"linear": "linearly", "spline": "by a monotone spline", "cubic": "by a cubic spline"}
        series, gaps = (
            ("Intervals were", "left out")
            if in_ms
            else ("The heart rate was", "filled with the median rate")
        )
        way = how[options.get("interpolation") or ("cubic" if in_ms else "linear")]
        yield (
            f"{series} interpolated {way} at {options['fs']:g} Hz, and gaps of over 30 s were "
            f"{gaps}."
        )
    estimator = _filled(_SPECTRA[recipe.method], spectral.SPECTRUM_METHODS[recipe.method], options)
    further = ", ".join(
        f"{name} = {options[name]}"
        for name in ("spans", "pad", "n_fft", "n_freq", "oversample")
        if name in options
    )
    edges = ", ".join(
        f"{name} {low:g}–{high:g} Hz" for name, (low, high) in recipe.bands.items() if low < high
    )
    scale = "ms²" if in_ms else "RHRV's own scaling"
    yield (
        f"Power in the bands ({edges}) was estimated by "
        f"{estimator}{further and f', with {further}'}, and is given in {scale}."
    )


def methods(settings: Settings, *, labelled: bool = False) -> str:
    definitions = {
        "rhrv": "as in the R package RHRV 5.0.0",
        "standard": "by the definitions of the 1996 Task Force",
    }
    sentences = [
        f"Heart rate variability was analysed with rhrvpy {__version__}, "
        f"{definitions[settings.convention]}."
    ]
    sentences += _cleaning(settings.clean, labelled)
    if settings.detrend is not None:
        name = settings.detrend.get("method", "smoothness_priors")
        sentences.append(
            "The trend was removed with "
            f"{_filled(_TRENDS[name], preprocess.TREND_METHODS[name], settings.detrend)}."
        )
    time = settings.recipe().time_options
    bins = (
        f"{time['bins']} bins"
        if time.get("bins")
        else f"bins of {time.get('bin_width', BIN_WIDTH):g} ms"
    )
    across = settings.convention == "rhrv" or settings.time_domain.get("across_holes")
    sentences.append(
        f"Time-domain indices used segments of {time.get('segment', SEGMENT):g} s and "
        f"a histogram with {bins}; "
        f"successive differences were {'also' if across else 'not'} taken across removed beats."
    )
    sentences += _spectrum(settings)
    if settings.time_frequency is not None:
        name = settings.time_frequency.get("method", "fourier")
        how = _filled(
            _OVER_TIME[name], spectral.TIME_FREQUENCY_METHODS[name], settings.time_frequency
        )
        sentences.append(f"Power over time was found by {how}.")
    if settings.nonlinear:
        series = "the heart rate" if settings.convention == "rhrv" else "the intervals"
        sentences.append(
            "Sample and approximate entropy used m = 2 and r = 0.2 SD, and detrended fluctuation "
            f"analysis of {series} used windows of 4–16 (α1) and 17–64 (α2) beats."
        )
    if settings.tma is not None:
        stated = (
            ", ".join(f"{name} {value}" for name, value in settings.tma.items())
            or "default settings"
        )
        sentences.append(
            "Lyapunov exponents of the trimmed moving average and its remainder were found by "
            f"Rosenstein's method ({stated})."
        )
    return " ".join(sentences)
