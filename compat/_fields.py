"""Taking fields out of HRVData, with errors that name the step that fills them."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from rhrvpy import _checks
from rhrvpy._beats import Intervals
from rhrvpy._errors import HRVError
from rhrvpy._types import Floats, Ints
from rhrvpy.compat._values import HRVData, RList

AnalysisKind = Literal["FreqAnalysis", "NonLinearAnalysis"]


def beat_column(hrv: HRVData, name: Literal["Time", "niHR", "RR"], *, copy: bool = True) -> Floats:
    """Without `copy`, the caller must neither change the array nor keep it."""
    beat = hrv._peek("Beat")
    if beat is None:
        raise HRVError("there are no beats yet; load some with LoadBeat or one of its kin")
    if not isinstance(beat, pd.DataFrame) or "Time" not in beat:
        raise HRVError(
            "Beat must be a DataFrame with RHRV's columns, Time, niHR and RR. To keep the rows of "
            "a beat table, use hrv.Beat = hrv.Beat.loc[table.index]"
        )
    if name not in beat:
        raise HRVError(f"Beat has no {name} yet; call BuildNIHR first")
    return _checks.vector(f"Beat.{name}", beat[name].to_numpy(), copy=copy)


def intervals_of(hrv: HRVData, *, copy: bool = True) -> Intervals:
    time, rr, hr = (beat_column(hrv, name, copy=copy) for name in ("Time", "RR", "niHR"))
    if not time.size:
        raise HRVError("Beat has no rows")
    if (back := np.flatnonzero(time[1:] < time[:-1])).size:
        raise HRVError(f"Beat.Time goes backwards after {time[back[0]]:g} s; sort the beats")
    adjacent = np.ones(time.size, dtype=bool)
    return Intervals(time, rr, hr, adjacent, float(time[0]), "rhrv", first_is_copy=True)


def interpolated(hrv: HRVData) -> tuple[Floats, float]:
    """The evenly sampled heart rate and its sampling rate."""
    if "HR" not in hrv or "Freq_HR" not in hrv:
        raise HRVError("there is no evenly sampled heart rate yet; call InterpolateNIHR first")
    return _checks.vector("HR", hrv._peek("HR")), _checks.number("Freq_HR", hrv.Freq_HR, above=0)


def analysis_number(hrv: HRVData, kind: AnalysisKind, index: Any) -> int:
    """Check an index that counts from 1; None means the newest analysis."""
    count = len(hrv[kind])
    if not count:
        raise HRVError(f"there is no {kind} yet; call Create{kind} first")
    if index is None:
        return count
    if _checks.number(f"index{kind}", index) < 1:
        raise HRVError(f"index{kind} counts from 1, as in R, so it cannot be {index}")
    return _checks.integer(f"index{kind}", index, at_most=count)


def analysis(hrv: HRVData, kind: AnalysisKind, index: Any) -> RList:
    found: RList = hrv[kind][analysis_number(hrv, kind, index) - 1]
    return found


def result_of(container: RList, field: str, step: str) -> Any:
    """A field that an earlier step should have left."""
    if field not in container:
        raise HRVError(f"this analysis has no {field} yet; call {step} first")
    return container[field]


def stored_spectrum(hrv: HRVData, index: Any) -> tuple[Floats, Floats]:
    """The frequencies and densities that CalculatePSD left."""
    stored = result_of(analysis(hrv, "FreqAnalysis", index), "periodogram", "CalculatePSD")
    return np.ravel(stored.freq), np.ravel(stored.spec)


def stored_fluctuation(hrv: HRVData, index: Any) -> tuple[Ints, Floats]:
    stored = result_of(analysis(hrv, "NonLinearAnalysis", index), "dfa", "CalculateDFA")
    found = result_of(stored, "computations", "CalculateDFA")
    return np.ravel(found.window_sizes).astype(np.intp), np.ravel(found.fluctuation_function)


def section(container: RList, name: str) -> RList:
    """The list under a name, made empty if there is none."""
    if name not in container:
        container[name] = RList()
    found: RList = container[name]
    return found


def band_edges(
    *edges: Any,
) -> dict[str, tuple[float, float]]:
    """The bands from RHRV's eight arguments, ULFmin to HFmax."""
    bands = {}
    for name, low, high in zip(("ULF", "VLF", "LF", "HF"), edges[::2], edges[1::2], strict=True):
        low = _checks.number(f"{name}min", low, at_least=0)
        bands[name] = (low, _checks.number(f"{name}max", high, at_least=low))
    return bands
