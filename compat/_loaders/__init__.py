"""RHRV's functions that read files."""

from rhrvpy.compat._loaders._any import LoadBeat
from rhrvpy.compat._loaders._devices import (
    LoadBeatAmbit,
    LoadBeatEDFPlus,
    LoadBeatPolar,
    LoadBeatSuunto,
)
from rhrvpy.compat._loaders._load_episodes import LoadEpisodesAscii
from rhrvpy.compat._loaders._text import LoadBeatAscii, LoadBeatRR, LoadBeatVector
from rhrvpy.compat._loaders._wfdb import LoadApneaWFDB, LoadBeatWFDB, LoadHeaderWFDB

__all__ = [
    "LoadApneaWFDB",
    "LoadBeat",
    "LoadBeatAmbit",
    "LoadBeatAscii",
    "LoadBeatEDFPlus",
    "LoadBeatPolar",
    "LoadBeatRR",
    "LoadBeatSuunto",
    "LoadBeatVector",
    "LoadBeatWFDB",
    "LoadEpisodesAscii",
    "LoadHeaderWFDB",
]
