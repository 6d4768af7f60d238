"""The linear analyses, loading, and rolling windows."""

from collections.abc import Callable
from typing import Any

import numpy as np
from job import OURS, Job, beside_rhrv
from recording import DATA

from rhrvpy import compat
from rhrvpy.compat import HRVData

_APNEA = {"RecordName": "a03", "RecordPath": str(DATA / "wfdb")}


def _for_spectra(hrv: HRVData) -> HRVData:
    return compat.CreateFreqAnalysis(compat.InterpolateNIHR(hrv))


def _apnea(hrv: HRVData) -> HRVData:
    loaded = compat.LoadBeatWFDB(compat.CreateHRVData(), **_APNEA)
    return _for_spectra(compat.FilterNIHR(compat.BuildNIHR(loaded)))


def _call(function: str, prepare: Callable[[HRVData], HRVData], **arguments: Any) -> Any:
    return beside_rhrv(lambda package, hrv: getattr(package, function)(hrv, **arguments), prepare)


def _rolling(hrv: HRVData) -> Callable[[], Any]:
    return lambda: hrv.Beat.hrv.rolling("5min", step="30s")


def _neurokit(hrv: HRVData, windows: bool) -> Callable[[], Any]:
    import neurokit2

    time, rr = hrv.Beat["Time"].to_numpy(), hrv.Beat["RR"].to_numpy()

    def window(start: float) -> Any:
        rows = slice(*np.searchsorted(time, (start, start + 300)))
        beats = {"RRI": rr[rows], "RRI_Time": time[rows]}
        return neurokit2.hrv_time(beats), neurokit2.hrv_frequency(beats)

    if windows:
        return lambda: [window(start) for start in np.arange(time[0], time[-1] - 300, 30)]
    return lambda: neurokit2.hrv_time({"RRI": rr, "RRI_Time": time})


_LOMB = _call("CalculatePSD", compat.CreateFreqAnalysis, method="lomb", doPlot=False)
JOBS = [
    Job(
        "time",
        "Time domain",
        _call("CreateTimeAnalysis", lambda hrv: hrv)
        | {"NeuroKit2": lambda hrv: _neurokit(hrv, False)},
        other_definition=["NeuroKit2"],
    ),
    Job(
        "fourier",
        "Fourier bands, 300 s by 30 s",
        _call("CalculatePowerBand", _for_spectra, size=300, shift=30),
    ),
    Job("lomb-short", "Lomb-Scargle, 10,000 beats", _LOMB, beats=10_000),
    Job("lomb", "Lomb-Scargle", _LOMB),
    Job("dfa", "DFA", _call("CalculateDFA", compat.CreateNonLinearAnalysis, doPlot=False)),
    Job(
        "rolling",
        "Rolling 5 min by 30 s, time and frequency",
        {OURS: _rolling, "NeuroKit2": lambda hrv: _neurokit(hrv, True)},
        other_definition=["NeuroKit2"],
    ),
]
if (DATA / "wfdb").is_dir():
    JOBS += [
        Job(
            "wavelet",
            "Wavelet bands, la8, on a03",
            _call("CalculatePowerBand", _apnea, type="wavelet", wavelet="la8"),
        ),
        Job(
            "load", "Loading a03", _call("LoadBeatWFDB", lambda _: compat.CreateHRVData(), **_APNEA)
        ),
    ]
