"""All the indices of a recording, or of many parts of one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from rhrvpy import _checks
from rhrvpy._beats import Intervals
from rhrvpy.spectral import Bands, frequency_domain
from rhrvpy.time_domain import time_domain


@dataclass(frozen=True)
class Recipe:
    """Which indices to compute, and how."""

    bands: Bands
    method: str = "pgram"
    spectrum_options: Mapping[str, Any] = field(default_factory=dict)
    time_options: Mapping[str, Any] = field(default_factory=dict)
    nonlinear: bool = False
    across_holes: bool = False

    @classmethod
    def of(
        cls,
        bands: Bands,
        method: str,
        spectrum: Mapping[str, Any],
        time: Mapping[str, Any],
        nonlinear: bool,
    ) -> Self:
        """From the options as users give them."""
        own = dict(time)
        across_holes = _checks.flag("across_holes", own.pop("across_holes", False))
        if own.get("segment") is not None:
            own["segment"] = _checks.seconds("segment", own["segment"])
        return cls(bands, method, spectrum, own, _checks.flag("nonlinear", nonlinear), across_holes)

    def time_indices(self, intervals: Intervals) -> dict[str, float]:
        paired = intervals.closed_up() if self.across_holes else intervals
        return time_domain(paired, **self.time_options)

    def beyond_time_domain(self, intervals: Intervals) -> dict[str, float]:
        indices = frequency_domain(intervals, self.method, self.bands, self.spectrum_options)
        if self.nonlinear:
            from rhrvpy.nonlinear import nonlinear_indices

            indices |= nonlinear_indices(intervals)
        return indices

    def indices(self, intervals: Intervals) -> dict[str, float]:
        return self.time_indices(intervals) | self.beyond_time_domain(intervals)
