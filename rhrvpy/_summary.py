"""All the indices of a recording, or of many parts of one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rhrvpy._beats import Intervals
from rhrvpy._time_domain import time_domain
from rhrvpy.spectral._bands import Bands
from rhrvpy.spectral._estimate import frequency_domain


@dataclass(frozen=True)
class Recipe:
    """Which indices to compute, and how."""

    bands: Bands
    method: str = "pgram"
    spectrum_options: Mapping[str, Any] = field(default_factory=dict)
    time_options: Mapping[str, Any] = field(default_factory=dict)
    nonlinear: bool = False

    def beyond_time_domain(self, intervals: Intervals) -> dict[str, float]:
        indices = frequency_domain(intervals, self.method, self.bands, self.spectrum_options)
        if self.nonlinear:
            from rhrvpy.nonlinear._indices import nonlinear_indices

            indices |= nonlinear_indices(intervals)
        return indices

    def indices(self, intervals: Intervals, across_holes: bool = False) -> dict[str, float]:
        paired = intervals.closed_up() if across_holes else intervals
        return time_domain(paired, **self.time_options) | self.beyond_time_domain(intervals)
