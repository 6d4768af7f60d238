"""Comparing rhrvpy's results with real RHRV's. The command ``rhrvpy validate`` runs the suite."""

from rhrvpy.validation._diff import assert_matches, diff

__all__ = ["assert_matches", "diff"]
