"""What they draw is compared with R's in the validation suite; here, how they behave."""

from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_hex

from rhrvpy import HRVError, HRVWarning
from rhrvpy import compat as c

EMBEDDING = {"minEmbeddingDim": 2, "maxEmbeddingDim": 3, "timeLag": 1}


def drawn():
    assert len(plt.get_fignums()) == 1
    return [line.get_ydata() for line in plt.gca().lines]


def same(ours, theirs):
    np.testing.assert_allclose(np.asarray(ours, float), np.asarray(theirs, float))


def test_rs_arguments(hrv):
    ax = c.PlotNIHR(
        hrv, main="$5 or $6", xlab="s", ylim=[50, 90], col=2, log="y", lty="dashed", las=1
    )
    assert (ax.get_title(), ax.get_xlabel(), ax.get_ylim(), ax.get_yscale()) == (
        r"\$5 or \$6",
        "s",
        (50, 90),
        "log",
    )
    assert (to_hex(ax.lines[0].get_color()), ax.lines[0].get_linestyle()) == ("#df536b", "--")
    line = c.PlotHR(hrv, type="p", pch=2, col="steelblue3").lines[0]
    assert (line.get_linestyle(), line.get_marker(), line.get_color()) == ("None", "^", "steelblue")
    with pytest.raises(HRVError, match="not a colour"):
        c.PlotHR(hrv, col="blurple")


def test_each_doplot_draws_its_result_in_the_one_figure(hrv):
    hrv = c.CalculatePSD(
        c.CreateNonLinearAnalysis(c.CreateFreqAnalysis(hrv)), spans=9, log="", HFmax=0.5
    )
    same(drawn()[0], hrv.FreqAnalysis[0].periodogram.spec)
    assert (plt.gca().get_yscale(), plt.gca().get_xlim()) == ("linear", (0, 0.5))
    hrv = c.EstimatePSDSlope(hrv)
    same(
        -np.polyfit(*np.log(plt.gca().lines[1].get_xydata()).T, 1)[0],
        hrv.NonLinearAnalysis[0].PSDSlope.statistic.beta,
    )
    c.PoincarePlot(hrv, doPlot=True)
    same(drawn()[0], hrv.Beat["RR"][1:])
    found = c.EstimateDFA(c.CalculateDFA(hrv)).NonLinearAnalysis[0].dfa
    same(
        drawn(),
        [found.computations.fluctuation_function, found.statistic[0].estimate.attrs["fitted"].y],
    )
    lag = c.CalculateTimeLag(hrv)
    assert drawn()[0][lag] <= 1 / np.e < drawn()[0][lag - 1]
    dimension = c.CalculateEmbeddingDim(hrv)
    assert drawn()[0][dimension - 1] >= 0.95
    sums = c.CalculateCorrDim(hrv, minRadius=10, maxRadius=50, **EMBEDDING)
    masses = {"minFixedMass": 0.02, "maxFixedMass": 0.2}
    for calculate, estimate, field, matrix in (
        (
            lambda: c.CalculateCorrDim(hrv, minRadius=10, maxRadius=50, **EMBEDDING),
            c.EstimateCorrDim,
            "correlation",
            "corr.matrix",
        ),
        (
            lambda: c.CalculateSampleEntropy(sums),
            c.EstimateSampleEntropy,
            "sampleEntropy",
            "sample.entropy",
        ),
        (
            lambda: c.CalculateInfDim(hrv, **masses, **EMBEDDING),
            c.EstimateInfDim,
            "infDim",
            "log.radius",
        ),
        (
            lambda: c.CalculateMaxLyapunov(hrv, radius=20, **EMBEDDING),
            c.EstimateMaxLyapunov,
            "lyapunov",
            "s.function",
        ),
    ):
        curves = (result := calculate()).NonLinearAnalysis[0][field].computations[matrix]
        same(drawn(), curves)
        estimate(result)
        assert len(drawn()) == 2 * len(curves)
    found = c.SurrogateTest(hrv, useFunction="timeAsymmetry").NonLinearAnalysis[0].SurrogateTest
    same(plt.gca().collections[1].get_segments()[0][0, 0], found.data_statistic)
    found = c.RQA(
        c.CreateNonLinearAnalysis(c.Window(hrv, 0, 300)),
        embeddingDim=2,
        timeLag=1,
        radius=20,
        doPlot=True,
    )
    same(plt.gca().images[0].get_array().mean(), found.NonLinearAnalysis[0].rqa.REC)


def test_a_plot_never_costs_the_result_and_threads_draw_nothing(hrv):
    hrv = c.CreateFreqAnalysis(hrv)
    with ThreadPoolExecutor() as pool:
        assert "periodogram" in pool.submit(c.CalculatePSD, hrv).result().FreqAnalysis[0]
    assert not plt.get_fignums()
    with pytest.warns(HRVWarning, match="no plot"):
        assert "periodogram" in c.CalculatePSD(hrv, col="blurple").FreqAnalysis[0]


def test_power_and_episodes_share_their_time_after_a_late_start(beats):
    hrv = c.InterpolateNIHR(c.BuildNIHR(c.LoadBeatVector(c.CreateHRVData(), beats + 5000)))
    hrv = c.CalculatePowerBand(
        c.CreateFreqAnalysis(c.AddEpisodes(hrv, 5100, "a", 50, 0)), size=100, shift=50
    )
    ax = c.PlotPowerBand(hrv, Tag="a", ymax=900)[3]
    assert (ax.lines[0].get_xdata()[0], ax.get_ylim()) == (5050, (0, 900))
    same(ax.collections[0].get_paths()[0].get_extents().intervalx, [5100, 5150])
    power = c.PlotSpectrogram(hrv, 100, 50, freqRange=[0, 0.5], showLegend=False)
    same(plt.gca().collections[0].get_array().T, power[:, :65])
