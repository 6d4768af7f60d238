"""What R scripts do to an HRVData between RHRV's calls."""

import pytest

import rhrvpy
from rhrvpy import compat


@pytest.fixture
def hrv():
    times = rhrvpy.simulate(minutes=5, seed=1)["time"].to_numpy()
    built = compat.BuildNIHR(compat.LoadBeatVector(compat.CreateHRVData(), times[times < 298]))
    return compat.CreateFreqAnalysis(compat.InterpolateNIHR(built))


def test_a_copy_is_independent(hrv):
    hrv = compat.CalculatePowerBand(hrv, size=60, shift=30)
    held = hrv.FreqAnalysis[0].LF
    first = hrv.copy()
    second = first.copy()
    held[0] = hrv.HR[0] = first.Beat.loc[0, "RR"] = -1
    assert type(first) is compat.HRVData
    assert min(first.FreqAnalysis[0].LF[0], first.HR[0], hrv.Beat.RR[0], second.Beat.RR[0]) > 0


def test_an_assigned_beat_is_renumbered(hrv):
    kept = hrv.Beat.iloc[3:]
    hrv.Beat = kept
    assert hrv.Beat.loc[0, "Time"] == kept.loc[3, "Time"]
    assert list(hrv.Beat.index) == list(range(len(kept)))
