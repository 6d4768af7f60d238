import numpy as np
import pandas as pd
import pytest

import rhrvpy
from rhrvpy import HRVError
from rhrvpy.io._folders import companions, recordings_in
from rhrvpy.io._wfdb_header import read_header
from rhrvpy.io._wfdb_signals import read_signal
from rhrvpy.validation.cases._sample_files import wfdb_annotations

BEATS = [(50, 1, b""), (130, 5, b"odd"), (140, 28, b"(AFIB\0"), (200, 1, b""), (90_000, 8, b"")]
BEATS += [(90_080, 1, b"")]


def test_annotations_keep_their_labels(saved):
    saved("# made up\nr 0 100/1000(5) 100000 9:05:01.5 31/12/1999\n", "r.hea")
    beats = rhrvpy.read(saved(wfdb_annotations(BEATS), "r.own"))
    assert beats["time"].tolist() == [0.5, 1.3, 2, 900, 900.8]
    assert beats["label"].tolist() == ["N", "V", "N", "A", "N"]
    assert beats.attrs["start"] == pd.Timestamp("1999-12-31 09:05:01.5")


def test_the_rate_comes_from_the_file_the_header_or_the_user(saved):
    path = saved(wfdb_annotations(BEATS), "r.atr")
    with pytest.raises(HRVError, match="r.hea.*fs="):
        rhrvpy.read(path)
    assert rhrvpy.read(path, fs=50)["time"][0] == 1
    saved("r 0 100\n", "r.hea")
    saved(wfdb_annotations([(0, 22, b"## time resolution: 200"), *BEATS]), "r.atr")
    assert rhrvpy.read(path)["time"][0] == 0.25


def test_cut_short(saved):
    saved("r 0 100\n", "r.hea")
    with pytest.raises(HRVError, match="r.atr: byte 8: .*cut short"):
        rhrvpy.read(saved(wfdb_annotations(BEATS)[:8], "r.atr"))


def test_rhythms_are_episodes(saved):
    saved("r 0 100 100000\n", "r.hea")
    episodes = rhrvpy.read_episodes(saved(wfdb_annotations(BEATS), "r.atr"))
    assert episodes.to_numpy().tolist() == [[1.4, 998.6, "AFIB"]]


@pytest.mark.parametrize(
    ("format", "content", "digital"),
    [
        (16, "0100 feff 0080", [1, -2, np.nan]),
        (61, "0001 fffe 8000", [1, -2, np.nan]),
        (160, "0180 fe7f 0000", [1, -2, np.nan]),
        (80, "81 7e 00", [1, -2, np.nan]),
        (24, "010000 feffff 000080", [1, -2, np.nan]),
        (32, "01000000 feffffff 00000080", [1, -2, np.nan]),
        (212, "01f0fe 0008", [1, -2, np.nan]),
        (310, "0200 fc87", [1, -2, np.nan]),
        (311, "01f80f20", [1, -2, np.nan]),
        (8, "01 fd 05", [1, -2, 3]),
    ],
)
def test_sample_formats(format, content, digital, saved):
    saved(bytes.fromhex(content), "r.dat")
    header = read_header(saved(f"r 1 100 3\nr.dat {format} 10(1)/uV 12 0 0 0 0 ECG\n", "r.hea"))
    signal, *described = read_signal(header, None)
    np.testing.assert_array_equal(signal, (np.array(digital) - 1) / 10)
    assert described == [100, "uV", "ECG"]


def test_frames_offsets_and_the_choice_of_channel(saved):
    saved(b"skip" + np.arange(12, dtype="<i2").tobytes(), "r.dat")
    lines = ["r.dat 16+4 1/mmHg 12 0 0 0 0 ABP", "r.dat 16x2 1 12 0 0 0 0 II", "r.dat 16:1 1"]
    header = read_header(saved("\n".join(["r 3 100 3", *lines]), "r.hea"))
    signal, fs, _, name = read_signal(header, None)
    assert (signal.tolist(), fs, name) == ([1, 2, 5, 6, 9, 10], 200, "II")
    assert read_signal(header, "abp")[0].tolist() == [0, 4, 8]
    np.testing.assert_array_equal(read_signal(header, 2)[0], [7, 11, np.nan])
    with pytest.raises(HRVError, match="no channel 'V5', only 'ABP', 'II', 2"):
        read_signal(header, "V5")
    saved(bytes(20), "r.dat")
    with pytest.raises(HRVError, match="r.dat is cut short"):
        rhrvpy.read(header.file)


def test_segments_join_with_their_gaps(saved, tmp_path):
    for name in "ab":
        saved(np.array([1, 2], dtype="<i2").tobytes(), f"{name}.dat")
        saved(f"{name} 1 100 2\n{name}.dat 16 1 12 0 0 0 0 ECG\n", f"{name}.hea")
    saved("l 1 100 0\n~ 0 1 12 0 0 0 0 ECG\n", "l.hea")
    header = read_header(saved("r/4 1 100 5\nl 0\na 2\n~ 1\nb 2\n", "r.hea"))
    np.testing.assert_array_equal(read_signal(header, None)[0], [1, 2, np.nan, 1, 2])
    assert recordings_in(tmp_path) == [header.file]


def test_a_folder_lists_each_recording_once(saved, tmp_path):
    clutter = ["._c.txt", ".DS_Store", "~$d.xlsx", "RECORDS"]
    for name in ["a.dat", "b.dat", "a.apn", "a.xws", "c.txt", "a.txt", *clutter]:
        saved("", name)
    for name in "ab":
        saved(f"{name} 1 100\n{name}.dat 16\n", f"{name}.hea")
    saved(wfdb_annotations([(5, 28, b"(N")]), "a.atr")  # rhythms only
    saved(wfdb_annotations(BEATS), "a.qrs")
    (tmp_path / "inner").mkdir()
    found = recordings_in(tmp_path)
    assert [path.name for path in found] == ["a.qrs", "a.txt", "b.hea", "c.txt"]
    assert [[c.name for c in companions(path)] for path in found] == [["a.hea"], [], ["b.dat"], []]
