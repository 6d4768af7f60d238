import html
import re
from urllib.parse import unquote

import pandas as pd
import pytest

import rhrvpy
from rhrvpy.cli import main

HOSTILE = "<script>alert('x')&"


def text_of(page):
    return " ".join(
        html.unescape(re.sub(r"<style>.*?</style>|<[^>]+>", " ", page, flags=re.S)).split()
    )


def test_one_page_has_results_figures_and_methods(beats, tmp_path):
    episodes = pd.DataFrame({"start": [60], "duration": 400, "tag": HOSTILE})
    beats.hrv.report(
        tmp_path / "a.html",
        title=HOSTILE,
        clean=["percent"],
        detrend="loess",
        episodes=episodes,
        method="welch",
        window="4min",
    )
    page = (tmp_path / "a.html").read_text("utf-8")
    text, nn = text_of(page), beats.hrv.clean("percent").hrv.detrend("loess")
    assert "<script" not in page
    assert text.count(HOSTILE) == 4
    assert page.count('src="data:image/png') == page.count("src=") == 8
    assert not re.search(r"https?:|url\(|@import", page)
    assert f"Removed here {len(beats) - len(nn)} (" in text
    assert f"SDNN {nn.hrv.time_domain()['SDNN']:.2f} ms SD of the intervals" in text
    assert f"LF {nn.hrv.frequency_domain('welch', window=240)['LF']:.2f} ms²" in text
    for phrase in (
        "more than 20% from the previous",
        "LOESS with a span of 0.05",
        "windows of 240 s",
        "rLFHF",
        "SampEn",
    ):
        assert phrase in text


@pytest.mark.parametrize(
    "table", [rhrvpy.simulate(0.5, seed=1), rhrvpy.from_rr([800] * 400)], ids=["30 s", "constant"]
)
@pytest.mark.parametrize("convention", ["rhrv", "standard"])
def test_scant_data_gives_a_page_that_says_what_is_missing(table, convention, tmp_path):
    table.hrv.report(tmp_path / "a.html", convention=convention)
    text = text_of((tmp_path / "a.html").read_text("utf-8"))
    assert "No figure here" in text
    assert "analysed as given" in text


def test_the_commands_pages(study, tmp_path):
    group = study[0].rename(tmp_path / HOSTILE)
    assert (
        main(
            [
                "compare",
                str(group),
                str(study[1]),
                "--indices",
                "SDNN,MeanHR",
                "--jobs",
                "1",
                "--report",
                str(tmp_path / "c.html"),
            ]
        )
        == 0
    )
    page = (tmp_path / "c.html").read_text("utf-8")
    assert "<script" not in page
    assert str(tmp_path) not in page
    assert page.count("<img") == 2
    assert "corrected for 2 tests (bonferroni)" in text_of(page)
    assert (
        main(
            [
                "analyze",
                str(group / "[01].txt"),
                "--jobs",
                "1",
                "--report",
                str(tmp_path / "a#1.html"),
            ]
        )
        == 0
    )
    links = re.findall(r'href="([^#][^"]*)"', (tmp_path / "a#1.html").read_text("utf-8"))
    assert [
        "<h1>1.txt</h1>" in (tmp_path / unquote(link)).read_text("utf-8") for link in links
    ] == [False, True]


def test_the_notes_concern_only_the_indices_shown(beats, tmp_path):
    """The 5 min windows behind rLFHF are too short for ULF, but the recording is not."""
    beats.hrv.report(tmp_path / "a.html", convention="standard")
    assert "NaN" not in text_of((tmp_path / "a.html").read_text("utf-8"))
