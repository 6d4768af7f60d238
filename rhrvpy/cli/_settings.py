"""The flags that say how recordings are read and analysed."""

import argparse
from collections.abc import Callable
from typing import Any

from rhrvpy import preprocess, spectral
from rhrvpy._errors import HRVError
from rhrvpy.analysis import Settings
from rhrvpy.io import FORMATS, SEPARATORS

_STEPS = ("read", "clean", "detrend", "time_domain", "frequency_domain", "time_frequency", "tma")


def _number_or_text(text: str) -> Any:
    kinds: tuple[Callable[[str], Any], ...] = (int, float)
    for kind in kinds:
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def _listed(text: str) -> list[Any]:
    return [_number_or_text(part.strip()) for part in text.split(",")]


def _group(parser: argparse.ArgumentParser, title: str, step: str) -> Callable[..., None]:
    """Adds flags whose values become the arguments of one step."""
    group = parser.add_argument_group(title)

    def add(flag: str, argument: str, text: str, **details: Any) -> None:
        if "choices" not in details and "action" not in details:
            details = {"type": _number_or_text, "metavar": "N"} | details
        group.add_argument(
            flag, dest=f"{step}.{argument}", default=argparse.SUPPRESS, help=text, **details
        )

    return add


def add_reading(parser: argparse.ArgumentParser) -> None:
    add = _group(parser, "reading (worked out from the file unless stated)", "read")
    add("--format", "format", f"one of {', '.join(FORMATS)}", choices=list(FORMATS), metavar="NAME")
    add("--kind", "kind", "what the numbers are", choices=["times", "intervals", "ecg"])
    add("--unit", "unit", "their unit, such as s or ms", type=str, metavar="UNIT")
    add(
        "--column",
        "column",
        "the column that holds them: a name, or a number from 0",
        metavar="COLUMN",
    )
    add("--channel", "channel", "the ECG channel: a name, or a number from 0", metavar="CHANNEL")
    add("--sheet", "sheet", "of a workbook: a name, or a number from 0", metavar="SHEET")
    add("--annotator", "annotator", "a WFDB annotation file's extension", type=str, metavar="NAME")
    add("--sample-rate", "fs", "of an ECG in a table, or of times in samples", metavar="HZ")
    add(
        "--separator",
        "separator",
        f"between cells: one of {' '.join(SEPARATORS)}",
        type=str,
        metavar="MARK",
    )
    add(
        "--rows",
        "rows",
        "of a table of several people or measures",
        type=str,
        metavar="COLUMN=VALUE",
    )
    add("--encoding", "encoding", "of a text file", type=str, metavar="NAME")


def _add_preparation(parser: argparse.ArgumentParser) -> None:
    add = _group(parser, "cleaning", "clean")
    methods = ", ".join(preprocess.CLEANING_METHODS)
    add(
        "--clean",
        "method",
        f"none, or any of {methods}, joined by commas (default: rhrv)",
        type=_listed,
        metavar="METHODS",
    )
    add(
        "--replace",
        "replace",
        "what becomes of artifacts (default: remove)",
        choices=preprocess.REPLACEMENTS,
    )
    add("--replace-window", "window", "intervals behind a mean or median")
    add("--percent", "percent", "limit of the percent method (default: 20)")
    add("--sd", "sd", "limit of the sd method (default: 3)")
    add("--median", "median", "limit of the median method (default: 4)")
    add("--minbpm", "minbpm", "lowest plausible heart rate (default: 25)")
    add("--maxbpm", "maxbpm", "highest plausible heart rate (default: 200)")
    add(
        "--drop-first",
        "drop_first",
        "drop the first beat, as RHRVEasy does (the default of compare)",
        action=argparse.BooleanOptionalAction,
    )
    add = _group(parser, "detrending", "detrend")
    add(
        "--detrend",
        "method",
        f"one of {', '.join(preprocess.TREND_METHODS)}",
        choices=list(preprocess.TREND_METHODS),
        metavar="METHOD",
    )
    add("--detrend-order", "order", "of the polynomial (default: 3)")
    add("--detrend-wavelet", "wavelet", "such as db3", type=str, metavar="NAME")
    add("--detrend-level", "level", "of the wavelet or wavelet packets")
    add("--detrend-cutoff", "cutoff", "of the wavelet packets (default: 0.04)", metavar="HZ")
    add("--detrend-span", "span", "of LOESS, as a fraction (default: 0.05)")
    add("--detrend-smoothing", "smoothing", "lambda of smoothness priors (default: 500)")


def _add_indices(parser: argparse.ArgumentParser) -> None:
    add = _group(parser, "time domain", "time_domain")
    add("--segment", "segment", "behind SDANN and SDNNIDX (default: 5min)", metavar="TIME")
    add("--bin-width", "bin_width", "of the histogram (default: 7.8125)", metavar="MS")
    add("--bins", "bins", "how many bins instead")
    add("--nnx", "nnx", "add NNx and pNNx for this threshold", metavar="MS")
    add(
        "--across-holes",
        "across_holes",
        "take differences across removed beats, as HRVAS does",
        action="store_true",
    )
    add = _group(parser, "frequency domain", "frequency_domain")
    add(
        "--method",
        "method",
        "of the spectrum (default: pgram)",
        choices=list(spectral.SPECTRUM_METHODS),
    )
    add(
        "--bands",
        "bands",
        f"one of {', '.join(spectral.BAND_PRESETS)}; or edges, as LF=0.04-0.15,HF=0.15-0.5",
        type=str,
        metavar="BANDS",
    )
    add("--fs", "fs", "rate of resampling (default: 4)", metavar="HZ")
    add("--window", "window", "of Welch's method (default: 5min)", metavar="TIME")
    add("--overlap", "overlap", "of its windows, as a fraction (default: 0.5)")
    add("--n-fft", "n_fft", "length that its windows are padded to")
    add("--order", "order", "of the ar or burg model")
    add("--n-freq", "n_freq", "frequencies in the ar, burg or lomb spectrum")
    add = _group(parser, "time-frequency (adds MeanLFHF and rLFHF)", "time_frequency")
    add("--time-frequency", "method", "the method", choices=list(spectral.TIME_FREQUENCY_METHODS))
    add("--tf-window", "window", "default: 5min", metavar="TIME")
    add("--tf-step", "step", "between windows", metavar="TIME")
    add("--tf-order", "order", "of the burg model")
    add(
        "--tf-wavelet",
        "wavelet",
        "such as la8 for wavelet, or dog for cwt",
        type=str,
        metavar="NAME",
    )
    add = _group(parser, "trimmed-moving-average Lyapunov indices", "tma")
    add("--tma", "on", "add them", action="store_true")
    add("--tma-window", "window", "of the moving average")
    add("--tma-trim", "trim", "values trimmed from each end of it")


def add_settings(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--convention",
        choices=["rhrv", "standard"],
        default="rhrv",
        help="RHRV's numbers (default), or the Task Force's definitions with power in ms²",
    )
    parser.add_argument(
        "--preset",
        choices=list(preprocess.RATE_LIMITS),
        help="HRVAS's bands, and limits of heart rate, for a species",
    )
    parser.add_argument(
        "--nonlinear", action="store_true", help="add the Poincaré, entropy and DFA indices"
    )
    _add_preparation(parser)
    _add_indices(parser)


def arguments_of(options: argparse.Namespace, step: str) -> dict[str, Any]:
    own = {key: value for key, value in vars(options).items() if key.startswith(f"{step}.")}
    return {key.partition(".")[2]: value for key, value in own.items()}


def _edges(text: str) -> Any:
    if "=" not in text:
        return text
    try:
        parts = (part.split("=") for part in text.split(","))
        return {
            name.strip().upper(): [float(edge) for edge in span.split("-")] for name, span in parts
        }
    except ValueError:
        raise HRVError(f"--bands must read like LF=0.04-0.15,HF=0.15-0.5, not {text!r}") from None


def settings_of(options: argparse.Namespace, *, drop_first: bool = False) -> Settings:
    read, clean, detrend, time, frequency, over_time, tma = (
        arguments_of(options, step) for step in _STEPS
    )
    uncleaned = clean.get("method") == ["none"]
    if uncleaned and len(clean) > 1:
        raise HRVError("--clean none leaves nothing for the other flags of cleaning to do")
    if drop_first:
        clean.setdefault("drop_first", True)
    if "bands" in frequency:
        frequency["bands"] = _edges(frequency["bands"])
    if options.preset:
        clean["preset"] = options.preset
        frequency.setdefault("bands", options.preset)
    return Settings(
        options.convention,
        read,
        None if uncleaned else clean,
        detrend or None,
        time,
        frequency,
        over_time or None,
        options.nonlinear,
        {name: value for name, value in tma.items() if name != "on"} if tma else None,
    )
