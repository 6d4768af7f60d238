"""RHRV's functions that read files."""

from rhrvpy.compat._loaders._text import LoadBeatAscii, LoadBeatRR, LoadBeatVector

__all__ = ["LoadBeatAscii", "LoadBeatRR", "LoadBeatVector"]
