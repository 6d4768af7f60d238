from datetime import date, time

import edfio
import numpy as np
import pandas as pd
import pytest

import rhrvpy
from rhrvpy import HRVError
from rhrvpy.io._edf import Edf
from rhrvpy.validation.cases._sample_files import edf

FS = 250
BEATS = 0.5 + np.cumsum(np.tile([0.8, 0.9, 0.76], 12))


def ecg():
    return np.exp(-(((np.arange(32 * FS)[:, None] / FS - BEATS) / 0.012) ** 2)).sum(axis=1)


def written(path, annotations=()):
    file, signal = (
        (edfio.Bdf, edfio.BdfSignal) if path.suffix == ".bdf" else (edfio.Edf, edfio.EdfSignal)
    )
    signals = [
        signal(np.linspace(0, 1, 32), 1, label="SpO2"),
        signal(ecg() - 0.4, FS, label="EKG left", physical_dimension="mV"),
    ]
    recording = edfio.Recording(startdate=date(2020, 2, 3))
    notes = [edfio.EdfAnnotation(*each) for each in annotations]
    file(signals, recording=recording, starttime=time(4, 5, 6), annotations=notes).write(path)
    return path


@pytest.mark.parametrize("name", ["a.edf", "a.bdf"])
def test_beats_are_found_in_the_ecg(name, tmp_path):
    path = written(tmp_path / name, [(3, 20, "Sleep stage N2")])
    assert Edf(path).signal(1)[0] == pytest.approx(ecg() - 0.4, abs=1e-4)
    beats = rhrvpy.read(path)
    assert beats["time"].to_numpy() == pytest.approx(BEATS, abs=0.005)
    start = pd.Timestamp("2020-02-03 04:05:06")
    assert list(beats.attrs.values()) == ["edf", "ecg", "mV", start, "EKG left"]
    assert rhrvpy.read_episodes(path).to_numpy().tolist() == [[3, 20, "Sleep stage N2"]]


def test_an_ecg_in_a_table(saved):
    path = saved(pd.DataFrame({"t": np.arange(32 * FS) / FS, "ECG": ecg()}).to_csv(index=False))
    assert rhrvpy.read(path, kind="ecg", fs=FS)["time"].to_numpy() == pytest.approx(
        BEATS, abs=0.005
    )


def test_annotations_come_before_the_ecg(tmp_path):
    path = written(tmp_path / "a.edf", [(at, None, "QRS") for at in (1, 1.8, 2.7)] + [(2, 0, "x")])
    assert rhrvpy.read(path)["time"].tolist() == [1, 1.8, 2.7]
    assert len(rhrvpy.read(path, kind="ecg")) == BEATS.size
    with pytest.raises(HRVError, match="Its annotations: 'QRS', 'x'"):
        rhrvpy.read(path, annotator="beat")


def test_symbols_are_beats_only_at_a_hearts_pace(saved):
    beats = rhrvpy.read(saved(edf([("1", "", "N"), ("1.5", "", "V"), ("2.6", "", "N")]), "a.edf"))
    assert beats["label"].tolist() == ["N", "V", "N"]
    with pytest.raises(HRVError, match="no beats"):
        rhrvpy.read(saved(edf([("0", "30", "R"), ("30", "30", "R"), ("60", "30", "N")]), "a.edf"))


def test_records_of_a_discontinuous_file_keep_their_places(saved):
    content = edf([("1", "", "a"), ("11", "", "b")]).replace(b"EDF+C", b"EDF+D")
    signal, fs, _ = Edf(saved(content.replace(b"+10\x14", b"+20\x14"), "a.edf")).signal(0)
    assert (fs, np.isnan(signal).tolist()) == (0.2, [False, False, True, True, False, False])


@pytest.mark.parametrize("length", [100, 600, -5])
def test_cut_short(length, saved):
    with pytest.raises(HRVError, match="cut short|header of an EDF"):
        rhrvpy.read(saved(edf([("1", "", "QRS"), ("12", "", "QRS")])[:length], "a.edf"))
