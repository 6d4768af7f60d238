"""RHRV's correlation sums, and the dimension and sample entropy that it takes from them."""

import math
from collections.abc import Sequence

from rhrvpy import _checks, nonlinear
from rhrvpy.compat._calls import required, rhrv_function, say
from rhrvpy.compat._fields import analysis, count, section
from rhrvpy.compat._nonlinear import _shared
from rhrvpy.compat._plots._curves import curves_if
from rhrvpy.compat._values import HRVData, RList, na_where_nan, named_vector, simplified
from rhrvpy.nonlinear import MAX_CURVE_POINTS, log_spaced


@rhrv_function
def CalculateCorrDim(
    HRVData: HRVData,
    indexNonLinearAnalysis: int | None = None,
    minEmbeddingDim: int | None = None,
    maxEmbeddingDim: int | None = None,
    timeLag: int | None = None,
    minRadius: float | None = None,
    maxRadius: float | None = None,
    pointsRadius: int = 20,
    theilerWindow: int = 100,
    corrOrder: int = 2,
    doPlot: bool = True,
) -> HRVData:
    """Store correlation sums, by dimension and radius (ms), as ``correlation.computations``.

    Both ends of the radii are needed. Radii at which a sum is 0 are left out.
    """
    target = analysis(HRVData, "NonLinearAnalysis", indexNonLinearAnalysis)
    radii = log_spaced(
        _checks.number("maxRadius", required("maxRadius", maxRadius), above=0),
        _checks.number("minRadius", required("minRadius", minRadius), above=0),
        count("pointsRadius", pointsRadius, math.ceil, at_most=MAX_CURVE_POINTS),
    )
    theiler = count("theilerWindow", theilerWindow, at_least=0)
    order = _checks.integer("corrOrder", corrOrder, at_least=2, at_most=nonlinear.MAX_ORDER)
    values, dimensions, lag = _shared.embeddings(HRVData, minEmbeddingDim, maxEmbeddingDim, timeLag)
    say(HRVData, f"Correlation sums of order {order} at {radii.size} radii")
    sums = nonlinear.correlation_sums(values, dimensions, lag, radii, theiler, order)
    fields = {
        "corr.matrix": _shared.labelled_matrix(sums),
        "embedding.dims": _shared.dimension_vector(sums),
        "radius": simplified(sums.x),
        "corr.order": float(order),
    }
    attrs = _shared.attributes("corrDim", timeLag or lag, theilerWindow)
    section(target, "correlation").computations = RList(fields, attrs=attrs)
    curves_if(doPlot, "correlation_dimension", sums)
    return HRVData


@rhrv_function
def EstimateCorrDim(
    HRVData: HRVData,
    indexNonLinearAnalysis: int | None = None,
    regressionRange: Sequence[float] | None = None,
    useEmbeddings: Sequence[int] | None = None,
    doPlot: bool = True,
) -> HRVData:
    """Store the mean slope of the sums as ``correlation.statistic``.

    `regressionRange` is in radius to the power of the order less 1, which is the plot's axis.
    """
    target = analysis(HRVData, "NonLinearAnalysis", indexNonLinearAnalysis)
    found = _shared.computations(target, "correlation", "CalculateCorrDim")
    sums = _shared.curves_in(found, "radius", "corr.matrix")
    order = int(found.corr_order)
    if radii := _shared.fit_range(regressionRange):
        radii = max(radii[0], 0) ** (1 / (order - 1)), max(radii[1], 0) ** (1 / (order - 1))
    used = sums.only(_shared.used_dimensions(useEmbeddings))
    estimate = nonlinear.correlation_dimension(used, order, radii)
    target.correlation.statistic = na_where_nan(estimate.value)
    say(HRVData, f"Correlation dimension of order {order}: {estimate.value:.4f}")
    curves_if(doPlot, "correlation_dimension", used, estimate)
    return HRVData


@rhrv_function
def CalculateSampleEntropy(
    HRVData: HRVData, indexNonLinearAnalysis: int | None = None, doPlot: bool = True
) -> HRVData:
    """Store the log ratio of successive correlation sums as ``sampleEntropy.computations``."""
    target = analysis(HRVData, "NonLinearAnalysis", indexNonLinearAnalysis)
    found = _shared.computations(target, "correlation", "CalculateCorrDim")
    entropies = nonlinear.entropy_curves(_shared.curves_in(found, "radius", "corr.matrix"))
    say(HRVData, f"Sample entropy of order {found.corr_order:g}")
    fields = {
        "sample.entropy": _shared.labelled_matrix(entropies),
        "embedding.dims": _shared.dimension_vector(entropies),
        "entr.order": found.corr_order,
        "radius": found.radius,
    }
    attrs = found.attrs | {"class": "sampleEntropy"}
    section(target, "sampleEntropy").computations = RList(fields, attrs=attrs)
    curves_if(doPlot, "correlation_entropy", entropies)
    return HRVData


@rhrv_function
def EstimateSampleEntropy(
    HRVData: HRVData,
    indexNonLinearAnalysis: int | None = None,
    regressionRange: Sequence[float] | None = None,
    useEmbeddings: Sequence[int] | None = None,
    doPlot: bool = True,
) -> HRVData:
    """Store each dimension's mean entropy over a range of radii as ``sampleEntropy.statistic``."""
    target = analysis(HRVData, "NonLinearAnalysis", indexNonLinearAnalysis)
    found = _shared.computations(target, "sampleEntropy", "CalculateSampleEntropy")
    entropies = _shared.curves_in(found, "radius", "sample.entropy")
    estimate = nonlinear.entropy_plateaus(
        entropies,
        _shared.fit_range(regressionRange),
        _shared.used_dimensions(useEmbeddings),
    )
    each = named_vector([f.value for f in estimate.fits], [f.dimension for f in estimate.fits])
    target.sampleEntropy.statistic = each if len(each) > 1 else estimate.value
    say(HRVData, f"Sample entropy: {estimate.value:.4f}")
    curves_if(doPlot, "correlation_entropy", entropies, estimate)
    return HRVData
