"""HRVData, and R's way with arguments."""

import copy
import pickle

import numpy as np
import pytest

from rhrvpy import HRVError, HRVWarning
from rhrvpy import compat as c
from rhrvpy.validation import assert_matches


def test_no_change_to_a_result_reaches_its_argument_or_the_reverse(hrv):
    held, pristine = hrv.HR, pickle.loads(pickle.dumps(hrv))
    timed = c.CreateTimeAnalysis(hrv)
    again = c.CreateFreqAnalysis(timed)
    timed.HR[:] = 0
    timed.Beat.loc[0, "RR"] = -1
    timed.TimeAnalysis[0].SDNN = 0
    assert_matches(hrv, pristine)
    held[:] = 1
    assert again.TimeAnalysis[0].SDNN > 10
    assert_matches([again.HR, again.Beat], [pristine.HR, pristine.Beat])
    assert (hrv.HR == 1).all()


def test_fields_read_and_assign_as_in_r(hrv):
    hrv = c.CalculateDFA(c.CreateNonLinearAnalysis(hrv), doPlot=False)
    found = hrv.NonLinearAnalysis.rx2(1)["dfa"].computations
    assert found.window_sizes is found["window.sizes"] is found[0]
    assert "window_sizes" in dir(found)
    assert hrv.Episodes is None
    hrv.HR, hrv.note = None, "mine"
    assert "HR" not in hrv
    assert c.SetVerbose(hrv, False)["note"] == copy.deepcopy(hrv).note == "mine"
    with pytest.raises(AttributeError, match="window.sizes"):
        found.sizes  # noqa: B018
    with pytest.raises(HRVError, match="counts from 1"):
        hrv.NonLinearAnalysis.rx2(0)
    assert repr(hrv).startswith("<HRVData: 20")
    assert len(repr(hrv)) < 120


def test_arguments_match_as_in_r(hrv):
    hrv = c.CreateFreqAnalysis(hrv)
    full = c.CalculatePowerBand(hrv, indexFreqAnalysis=1, type="wavelet", bandtolerance=0.02)
    assert_matches(c.CalculatePowerBand(hrv, index=1, ty="w", band=[0.02]), full)
    assert_matches(
        c.CalculatePowerBand(hrv, 30, indexFreqAnalysis=1, size=300).FreqAnalysis[0].shift, 30
    )
    assert (
        c.CalculatePSD(hrv, meth="a", doPlot=False, **{"n.freq": 7})
        .FreqAnalysis[0]
        .periodogram.freq.size
        == 7
    )
    for arguments, message in (
        ({"LF": 1}, "LFmin, LFmax"),
        ({"colour": 1}, "no argument 'colour'"),
        ({"indexFreqAnalysis": 0}, "counts from 1"),
        ({"indexFreqAnalysis": 2}, "at most 1"),
        ({"shift": 30}, "size is needed"),
        ({"type": "x"}, "'fourier', 'wavelet'"),
    ):
        with pytest.raises(HRVError, match=message):
            c.CalculatePowerBand(hrv, **arguments)
    with pytest.warns(HRVWarning, match="'spanz'"):
        c.CalculatePSD(hrv, doPlot=False, spanz=3)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (c.BuildNIHR, "LoadBeat"),
        (lambda h: c.FilterNIHR(c.LoadBeatVector(h, [1, 2, 3])), "BuildNIHR"),
        (lambda h: c.BuildNIHR(c.LoadBeatVector(h, [1])), "at least 2 beats"),
        (c.CalculatePSD, "CreateFreqAnalysis"),
        (lambda h: c.CalculatePSD(c.CreateFreqAnalysis(h)), "InterpolateNIHR"),
        (lambda h: c.CalculateEnergyInPSDBands(c.CreateFreqAnalysis(h)), "CalculatePSD"),
        (c.ListEpisodes, "AddEpisodes"),
        (lambda h: c.BuildNIHR([1, 2]), "not a list"),
    ],
)
def test_a_missing_step_is_named(step, message):
    with pytest.raises(HRVError, match=message):
        step(c.CreateHRVData())


def test_verbose_output_gives_the_facts(beats, capsys):
    hrv = c.FilterNIHR(c.BuildNIHR(c.LoadBeatVector(c.CreateHRVData(True), beats)))
    sdnn = c.CreateTimeAnalysis(hrv).TimeAnalysis[0].SDNN
    printed = capsys.readouterr().out
    assert f"{len(hrv.Beat)} of {len(beats)} beats" in printed
    assert f"SDNN: {sdnn:.4f} ms" in printed
    c.CreateTimeAnalysis(c.SetVerbose(hrv, False))
    assert not capsys.readouterr().out


def test_a_gap_gives_rhrvs_zeros_with_a_warning_or_an_error_that_names_it(beats):
    hrv = c.BuildNIHR(c.LoadBeatVector(c.CreateHRVData(), beats[~beats.between(600, 700)]))
    with pytest.warns(HRVWarning, match="gap without beats, from (599|600) s"):
        hrv = c.CreateFreqAnalysis(c.InterpolateNIHR(hrv))
    assert hrv.HR[4 * 650] == 0
    with pytest.warns(HRVWarning, match="NaN"):
        assert np.isnan(c.CalculatePowerBand(hrv, size=60, shift=60).FreqAnalysis[0].LF[10])
    for analyse in (
        lambda: c.CalculatePowerBand(hrv, type="wavelet"),
        lambda: c.CalculatePSD(hrv, method="ar"),
    ):
        with pytest.raises(HRVError, match="gap.*Window"):
            analyse()
    hrv.HR[hrv.HR == 0] = np.median(hrv.HR[hrv.HR > 0])
    assert np.isfinite(c.CalculatePowerBand(hrv, type="wavelet").FreqAnalysis[0].LF).all()


def test_where_rhrv_gives_nonsense(hrv):
    hrv = c.CreateFreqAnalysis(hrv)
    redone = c.CalculatePowerBand(c.CalculatePowerBand(hrv, size=60, shift=10), size=600, shift=600)
    assert redone.FreqAnalysis[0].LF.size == 2
    assert not c.CalculatePowerBand(hrv, type="wavelet", ULFmax=0).FreqAnalysis[0].ULF.any()
    with pytest.warns(HRVWarning) as caught:
        assert c.CreateTimeAnalysis(hrv, size=2000).TimeAnalysis[0].SDNNIDX == 0
    assert "means nothing" in str(caught[-1].message)


def test_episodes_count_from_one_and_take_what_rhrv_fails_on(hrv):
    hrv = c.AddEpisodes(hrv, InitTimes=[10, 50], Tag="a", Durations=20, Values=0)
    with pytest.raises(HRVError, match="count from 1"):
        c.RemoveEpisodes(hrv, Indexes=0)
    with pytest.warns(HRVWarning, match="the tags are a"):
        assert (
            len(c.GenerateEpisodes(hrv, DispBeg=0, DispEnd=0, OldTag="b", NewTag="c").Episodes) == 2
        )
    hrv.Episodes = hrv.Episodes.drop(columns="Value")
    assert c.AddEpisodes(hrv, 90, "b", 5, 1).Episodes["Value"].isna().tolist() == [
        True,
        True,
        False,
    ]
    with pytest.raises(HRVError, match="Python function"):
        c.AnalyzeHRbyEpisodes(hrv, func="system")
