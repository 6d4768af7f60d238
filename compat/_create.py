"""Making an HRVData and the empty analyses in it."""

from rhrvpy import _checks
from rhrvpy.compat._calls import rhrv_function, say
from rhrvpy.compat._values import HRVData, RList


@rhrv_function
def CreateHRVData(Verbose: bool = False) -> HRVData:
    """Make an empty HRVData. With `Verbose`, later steps print what they do."""
    analyses = {name: RList() for name in ("FreqAnalysis", "TimeAnalysis", "NonLinearAnalysis")}
    hrv = HRVData({"Ext": "hrv", **analyses, "Verbose": _checks.flag("Verbose", Verbose)})
    say(hrv, "Made an empty HRVData")
    return hrv


@rhrv_function
def SetVerbose(HRVData: HRVData, Verbose: bool) -> HRVData:
    """Turn the printing of progress on or off."""
    HRVData.Verbose = _checks.flag("Verbose", Verbose)
    return HRVData


@rhrv_function
def CreateFreqAnalysis(HRVData: HRVData, verbose: bool | None = None) -> HRVData:
    """Add an empty entry to ``FreqAnalysis``, for CalculatePowerBand or CalculatePSD to fill."""
    HRVData.FreqAnalysis.append(RList())
    say(HRVData, f"Added frequency analysis {len(HRVData.FreqAnalysis)}")
    return HRVData


@rhrv_function
def CreateNonLinearAnalysis(HRVData: HRVData, verbose: bool | None = None) -> HRVData:
    """Add an empty entry to ``NonLinearAnalysis``, for the nonlinear functions to fill."""
    HRVData.NonLinearAnalysis.append(RList())
    say(HRVData, f"Added nonlinear analysis {len(HRVData.NonLinearAnalysis)}")
    return HRVData
