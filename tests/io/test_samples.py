"""Real files read as their sources describe them."""

import numpy as np
import pandas as pd
import pytest

import rhrvpy
from rhrvpy import HRVError, compat


@pytest.mark.parametrize(
    ("name", "format", "count", "first", "start"),
    [
        ("polar_rr.hrm", "polar", 4117, [1589, 783, 752], "2008-02-08 08:50:31"),
        ("suunto.sdf", "suunto", 20_000, [837, 902, 895], "2019-09-08 19:27:36"),
        ("ambit3.sml", "ambit", 5796, [305, 687, 19_815], "2015-09-17 09:45"),
        ("ambit2.xml", "ambit", 60, [436, 436, 447], "2013-05-18 11:00:38"),
        ("garmin.fit", "fit", 113, [1093, 1165, 1063], "2017-06-11 14:34:09Z"),
        ("polar_sensor_logger_ppi.txt", "text", 442, [1117, 1135, 1295], "2022-04-25 11:39:41.224"),
        ("one_line_ms.txt", "text", 100, [1203, 1124, 974], None),
        ("elite_hrv.txt", "text", 150, [1271, 1319, 1277], None),
        ("kubios_commented.txt", "text", 423, [766, 766, 727], None),
        ("two_columns_seconds.txt", "text", 979, [809, 809, 776], None),
        ("../hrvas/sampledata.ibi", "text", 3482, [876, 876, 790], None),
        ("../hrvas/rat.ibi", "text", 3039, [196, 193, 192], None),
    ],
)
def test_unbroken_recordings(name, format, count, first, start, data):
    beats = rhrvpy.read(data / "devices" / name)
    assert (len(beats), beats["rr"].count()) == (count + 1, count)
    assert beats["rr"].tolist()[1:4] == pytest.approx(first)
    assert (beats.attrs["format"], beats.attrs["start"]) == (format, start and pd.Timestamp(start))


def test_empatica_has_two_dropouts(data):
    beats = rhrvpy.read(data / "devices/empatica_IBI.csv")
    assert (beats["rr"].count(), beats["rr"].isna().sum()) == (49, 3)
    assert np.sqrt((beats["rr"].diff() ** 2).mean()) == pytest.approx(87.94, abs=0.005)
    assert beats.attrs["start"] == pd.Timestamp(1551453301, unit="s", tz="UTC")


def test_hrv_logger_misses_389_seconds(data):
    beats = rhrvpy.read(data / "devices/hrv_logger.csv")
    assert beats["rr"].count() == 2860
    assert beats["time"].iloc[-1] - beats["rr"].sum() / 1000 == pytest.approx(389, abs=1)


@pytest.mark.parametrize(
    ("name", "labels", "first_normal"),
    [
        ("wfdb/100.atr", {"N": 2239, "A": 33, "V": 1}, 77 / 360),
        ("wfdb/1003.atr", {"N": 957}, 73 / 360),
        ("wfdb/12726.wqrs", {"N": 3649, "?": 4}, 1034 / 250),
        ("wfdb/a03", {"N": 34_254}, 0.09),
        ("devices/polar_sensor_logger_ppi.txt", {"N": 422, "?": 21}, 0),
    ],
)
def test_labels(name, labels, first_normal, data):
    beats = rhrvpy.read(data / name)
    assert beats["label"].value_counts().to_dict() == labels
    assert beats["time"][beats["label"] == "N"].iloc[0] == first_normal


def test_a_records_header_leads_to_its_ecg(data):
    beats = rhrvpy.read(data / "wfdb/100.hea")
    assert (beats.attrs["kind"], beats.attrs["column"]) == ("ecg", "MLII")
    assert len(beats) == pytest.approx(2273, abs=3)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("devices/polar_heart_rate_only.hrm", "no R-R data.*every 5 s"),
        ("devices/sleep_stages_only.edf", "'Sleep stage N2'.*read_episodes"),
        ("wfdb/a03.apn", "read_episodes"),
    ],
)
def test_files_without_beats(name, cause, data):
    with pytest.raises(HRVError, match=cause):
        rhrvpy.read(data / name)


@pytest.mark.parametrize(
    ("name", "loader", "scale"),
    [
        ("holter/normal/nsr001_rr_secs.txt", compat.LoadBeatRR, 1),
        ("holter/young_ms/000.txt", compat.LoadBeatRR, 0.001),
        ("tutorial/nonlinearHB.beats", compat.LoadBeatAscii, 1),
    ],
)
def test_times_are_compats_to_the_last_bit(name, loader, scale, data):
    loaded = loader(compat.CreateHRVData(), data / name, scale=scale)
    np.testing.assert_array_equal(rhrvpy.read(data / name)["time"], loaded.Beat["Time"])


def test_episodes(data):
    stages = rhrvpy.read_episodes(data / "devices/sleep_stages_only.edf")
    assert stages.iloc[1].tolist() == [30, 30, "Sleep stage W"]
    apnea = rhrvpy.read_episodes(data / "wfdb/a03.apn")
    assert (len(apnea), apnea.iloc[0].tolist()) == (11, [750, 2820, "APNEA"])
    tutorial = rhrvpy.read_episodes(data / "tutorial/annotationsFile.txt")
    assert tutorial.iloc[1].tolist() == [2000, 2500, "B", 3]
