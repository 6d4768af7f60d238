"""Comparing rhrvpy's results with real RHRV's. The command ``rhrvpy validate`` runs the suite."""

from rhrvpy.validation._diff import assert_matches, diff
from rhrvpy.validation._scripts._checking import assert_port_matches

__all__ = ["assert_matches", "assert_port_matches", "diff"]
