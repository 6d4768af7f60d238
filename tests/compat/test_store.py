import contextlib
import gzip
import os
import struct
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rhrvpy import HRVError
from rhrvpy import compat as c
from rhrvpy.compat import bridge
from rhrvpy.compat._from_python import from_python
from rhrvpy.compat._storage import _rdata
from rhrvpy.compat._storage._dget import dget
from rhrvpy.compat._storage._dput import dput
from rhrvpy.compat._values import NA_REAL, named_matrix
from rhrvpy.validation import assert_matches

TAG = 'é "x" \\ `y`\n"); stop("ran'
FIRST_FORMAT = r"""list("Ext" = "hrv", "FreqAnalysis" = list(),
"TimeAnalysis" = list(list("SDANN" = NA_real_)),
"NonLinearAnalysis" = list(), "Verbose" = FALSE,
"Beat" = structure(list("Time" = c(0.10000000000000001, 1)), "class" = "data.frame",
"row.names" = c(NA_integer_, -2L)),
"note" = "caf\U000000e9")"""


def every_analysis(side, beats):
    quiet, embedding = (
        {"doPlot": False},
        {"minEmbeddingDim": 2, "maxEmbeddingDim": 4, "timeLag": 1, "doPlot": False},
    )
    side_seed = c.set_seed if side is c else bridge.set_seed
    side_seed(1)
    hrv = side.LoadBeatVector(
        side.CreateHRVData(), beats[:420].to_numpy(), datetime="29/02/2024 23:59:01"
    )
    hrv = side.CreateTimeAnalysis(
        side.InterpolateNIHR(side.FilterNIHR(side.BuildNIHR(hrv))), size=60
    )
    hrv = side.ModifyEpisodes(
        side.AddEpisodes(hrv, [5, 50], ["a", "b"], 9, 0), Tags="a", NewTags=TAG
    )
    hrv = side.CalculatePowerBand(side.CreateFreqAnalysis(hrv), size=60, shift=30)
    hrv = side.CalculatePowerBand(side.CreateFreqAnalysis(hrv), type="wavelet")
    for options in ({"method": "ar"}, {"method": "lomb"}, {"spans": [3, 5]}):
        hrv = side.CalculatePSD(side.CreateFreqAnalysis(hrv), **options, **quiet)
    hrv = side.EstimatePSDSlope(side.PoincarePlot(side.CreateNonLinearAnalysis(hrv)), **quiet)
    hrv = side.EstimateDFA(side.CalculateDFA(hrv, **quiet), **quiet)
    hrv = side.EstimateCorrDim(
        side.CalculateCorrDim(hrv, minRadius=20, maxRadius=90, **embedding), **quiet
    )
    hrv = side.EstimateSampleEntropy(side.CalculateSampleEntropy(hrv, **quiet), **quiet)
    hrv = side.CalculateMaxLyapunov(hrv, radius=40, minRefPoints=50, theilerWindow=5, **embedding)
    masses = {
        "minFixedMass": 0.02,
        "maxFixedMass": 0.2,
        "numberFixedMassPoints": 4,
        "numberPoints": 50,
    }
    hrv = side.CalculateInfDim(hrv, theilerWindow=5, **masses, **embedding)
    hrv = side.CalculateFracDim(side.CalculateApEn(hrv, N=100), N=100)
    hrv = side.SurrogateTest(side.NonlinearityTests(hrv), useFunction="timeAsymmetry", **quiet)
    return side.RQA(hrv, embeddingDim=3, timeLag=1, radius=30)


def test_every_analysis_comes_back_to_the_last_bit(beats, tmp_path):
    hrv = every_analysis(c, beats)
    c.WriteToFile(hrv, tmp_path / "all")
    back = c.ReadFromFile(tmp_path / "all")
    assert from_python(back) == from_python(hrv)
    assert back.Episodes["Type"][0] == TAG
    matrices = [each.NonLinearAnalysis[0].rqa.recurrence_matrix.tocsr() for each in (back, hrv)]
    assert (matrices[0] != matrices[1]).nnz == 0


@pytest.mark.live
@pytest.mark.filterwarnings("ignore:RHRV's:rhrvpy.HRVWarning")
def test_the_round_trip_through_rhrv_in_both_directions(beats, tmp_path):
    ours, theirs = every_analysis(c, beats), every_analysis(bridge.RHRV, beats)
    c.WriteToFile(ours, tmp_path / "ours")
    opened = bridge.RHRV.ReadFromFile(tmp_path / "ours")
    assert from_python(opened) == from_python(ours)
    assert_matches(
        bridge.RHRV.CreateTimeAnalysis(opened, size=50), c.CreateTimeAnalysis(ours, size=50)
    )
    bridge.RHRV.WriteToFile(theirs, tmp_path / "theirs")
    opened = c.ReadFromFile(tmp_path / "theirs.hrv")
    assert from_python(opened) == from_python(bridge.RHRV.ReadFromFile(tmp_path / "theirs"))
    assert_matches(opened, theirs, rtol=1e-12)


@pytest.mark.r
def test_rds_and_rdata(beats, tmp_path):
    c.WriteToFile(hrv := every_analysis(c, beats), tmp_path / "a")
    script = (
        "loadNamespace('Matrix'); h <- dget('a.hrv'); g <- h; f <- function(x) x; saveRDS(h, "
        "'a.rds');"
        "saveRDS(h, 'old.rds', version=2, compress='xz'); saveRDS(1:3, 'other.rds');"
        "save(h, f, file='one.RData'); save(h, g, file='two.RData')"
    )
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True)
    for name in ("a.rds", "old.rds", "one.RData"):
        assert from_python(c.ReadFromFile(tmp_path / name)) == from_python(hrv)
    assert_matches(c.read_rdata(tmp_path / "two.RData")["g"], hrv)
    (tmp_path / "cut.rds").write_bytes(
        gzip.compress(gzip.decompress((tmp_path / "a.rds").read_bytes())[:900])
    )
    for name, message in (
        ("two.RData", "holds h, g"),
        ("other.rds", "no HRVData"),
        ("cut.rds", "cut short"),
    ):
        with pytest.raises(HRVError, match=f"{name}: .*{message}"):
            c.ReadFromFile(tmp_path / name)


@given(
    st.lists(st.floats() | st.just(NA_REAL), max_size=12),
    st.text(st.characters(min_codepoint=1, codec="utf-8")),
)
def test_any_number_and_text_survive(numbers, text):
    value = from_python({"n": np.array(numbers), text: text, "s": pd.Series([1], [text])})
    assert dget(dput(value)) == value


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_of_the_first_release_open_however_they_were_saved(tmp_path, encoding):
    (tmp_path / "a.hrv").write_text(FIRST_FORMAT, encoding, newline="\r\n")
    hrv = c.ReadFromFile(tmp_path / "a")
    assert hrv.Beat["Time"].tolist() == [0.1, 1]
    assert hrv.note == "café"
    assert np.isnan(hrv.TimeAnalysis[0].SDANN)


def test_what_older_r_wrote():
    value = dget(
        'structure(list(a = 1:3, `b c` = c(x = NA, y = -0x1p-1)), .Names = c("p", "q")) # end'
    )
    assert value == from_python({"p": np.arange(1, 4), "q": pd.Series([NA_REAL, -0.5], ["x", "y"])})


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ('list(a = file.create("ran"))', "line 1: 'file.create' is R code"),
        ("list(\n(function() 1)())", "line 2"),
        ("list(1); q()", "not data"),
        ("list(1 + 1)", "not data"),
        ('new("refGeneratorSlot")', "only"),
        ("list(" * 5000, "nested"),
        ("list(1:2000000000)", "ranges"),
        ("numeric(1e9)", r"numeric\(0\)"),
        ("list(a = c(1, 2", "cut short"),
        ("", "empty"),
        ("list(a = 1)", "no HRVData"),
    ],
    ids=lambda text: text[:20],
)
def test_code_is_never_run(tmp_path, monkeypatch, source, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.hrv").write_text(source)
    with pytest.raises(HRVError, match=f"a.hrv: .*{message}"):
        c.ReadFromFile("a")
    assert [file.name for file in tmp_path.iterdir()] == ["a.hrv"]


@pytest.mark.filterwarnings("ignore::rhrvpy.HRVWarning")
def test_a_damaged_file_gives_a_result_or_a_clear_error(tmp_path):
    hrv = c.AddEpisodes(c.BuildNIHR(c.LoadBeatVector(c.CreateHRVData(), [0, 1, 2.5])), 1, "a", 1, 0)
    hrv.m = named_matrix(np.eye(2), "ab", "cd")
    c.WriteToFile(hrv, tmp_path / "a")
    whole, random, opened = (tmp_path / "a.hrv").read_bytes(), np.random.default_rng(1), 0
    for _ in range(1500):
        at, other, size = *random.integers(len(whole), size=2), random.integers(6)
        (tmp_path / "b.hrv").write_bytes(
            whole[:at] + whole[other : other + size] + whole[at + random.integers(6) :]
        )
        with contextlib.suppress(HRVError):
            opened += repr(c.ReadFromFile(tmp_path / "b")).startswith("<HRVData")
    assert 0 < opened < 1500


def test_a_failed_write_leaves_the_old_file(hrv, tmp_path, monkeypatch):
    c.WriteToFile(c.CreateHRVData(), tmp_path / "a")
    with pytest.raises(HRVError, match="overwrite=True"):
        c.WriteToFile(hrv, tmp_path / "a", overwrite=False)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(HRVError, match="No space"):
        c.WriteToFile(hrv, tmp_path / "a")
    assert c.ReadFromFile(tmp_path / "a").Beat is None
    assert len(list(tmp_path.iterdir())) == 1


def sequence_file(kind, *states):
    """An .rds of a list of compact sequences, each given as its length, start and step."""

    def symbol(name):
        return struct.pack(">4i", 2, 1, 0x40009, len(name)) + name

    content = b"X\n" + struct.pack(">4i5s2i", 3, 0x40202, 0x30500, 5, b"UTF-8", 19, len(states))
    for state in states:
        content += struct.pack(">i", 238) + symbol(kind) + symbol(b"base")
        content += struct.pack(">7i3di", 2, 13, 1, 13, 254, 14, 3, *state, 254)
    return content


@pytest.mark.parametrize("kind", [b"compact_intseq", b"compact_realseq"])
def test_compact_sequences(kind, tmp_path):
    (path := tmp_path / "a.rds").write_bytes(sequence_file(kind, (10, 10, -1), (3, -1, 1)))
    assert [each.tolist() for each in c.read_rdata(path)] == [[*range(10, 0, -1)], [-1, 0, 1]]
    for states, message in (
        ([(2e9, 1, 1)], "too long to load"),
        ([(10, 1, 1), (49_999_999, 1, 1)], "too long to load"),
        ([(-1, 1, 1)], "damaged"),
        ([(np.nan, 1, 1)], "damaged"),
        ([(3, 1, 0)], "damaged"),
    ):
        path.write_bytes(sequence_file(kind, *states))
        with pytest.raises(HRVError, match=f"a.rds: .*{message}"):
            c.read_rdata(path)


VECTORS = r"""
made <- function() {
  scipen <- function(n, x) { old <- options(scipen=n); on.exit(options(old)); as.character(x) }
  numbers <- c(0.1 + 0.2, 1/3, 1e5, 123456, 1e-4, -1e-300, 1e15, NA, NaN, Inf, -Inf, 0, -0)
  wrap <- function(x) .Internal(wrap_meta(x, 0L, 0L))
  x <- list(10:1, 2:1, -3:3, 0:-1, 3e9:(3e9 - 4), as.numeric(9:2), .Machine$integer.max - 0:3,
    as.character(10:1), as.character(c(1e5L, NA, -7L)), as.character(numbers),
    scipen(20, numbers[1:5]), scipen(-3, numbers[1:5]), sort(c(3, 1, 2)), sort(c(3L, 1L)),
    wrap(c(TRUE, NA)), wrap(c("a", NA)), wrap(c(1i, 2)), wrap(5:1), wrap(as.raw(1:3)),
    wrap(as.character(3:1)), raw(0), as.raw(c(0, 10, 255)), c(a=as.raw(1)))
  list(x, lapply(x, structure, unit="ms", order=3:1), matrix(6:1, 2), factor(3:1),
    data.frame(a=3:1, b=as.character(3:1), r=as.raw(1:3), row.names=9:7), pairlist(a=2:1, b=raw(1)))
}
saveRDS(made(), "plain.rds", version=2)  # which has no compact forms
saveRDS(made(), "gzip.rds"); saveRDS(made(), "bzip2.rds", compress="bzip2")
saveRDS(made(), "text.rds", ascii=TRUE); saveRDS(as.raw(c(0, 255)), "raw.rds", compress=FALSE)
saveRDS(c(1, 2, 3), "numbers.rds", compress=FALSE)
for (n in 1:1500) assign(paste0("v", n), n:0)
f <- compiler::cmpfun(function(x) for (i in 3:1) x <- c(x, as.raw(i)))
g <- base::Reduce; e <- as.environment("package:stats")
save.image("all.RData")
"""


@pytest.mark.r
def test_every_form_of_vector_that_r_stores(tmp_path):
    (tmp_path / "make.R").write_text(VECTORS)
    subprocess.run(["Rscript", "make.R"], cwd=tmp_path, check=True)
    plain = _rdata.parse((tmp_path / "plain.rds").read_bytes(), ".rds")
    for name in ("gzip.rds", "bzip2.rds", "text.rds"):
        assert _rdata.parse((tmp_path / name).read_bytes(), ".rds") == plain
    assert c.read_rdata(tmp_path / "gzip.rds")[4]["r"].tolist() == [1, 2, 3]
    assert c.read_rdata(tmp_path / "raw.rds").tobytes() == b"\0\xff"
    assert c.read_rdata(tmp_path / "all.RData")["v1500"].tolist() == [*range(1500, -1, -1)]
    for name, cut in (("raw.rds", 1), ("numbers.rds", 8)):
        (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-cut])
        with pytest.raises(HRVError, match="cut short"):
            c.read_rdata(tmp_path / name)
