"""RHRVEasy's nonlinear indices, and the random numbers that each file gets for them."""

import copy
from dataclasses import dataclass

from rhrvpy.compat._fields import beat_column, intervals_of
from rhrvpy.compat._nonlinear._seed import stream
from rhrvpy.compat._values import HRVData
from rhrvpy.nonlinear import easy_indices
from rhrvpy.rmath import RandomStream


@dataclass(frozen=True)
class Nonlinear:
    """Every file draws from the same point of the stream, so no row depends on another file.

    RHRV's first file draws from there too. Its breakpoint search then discards the seed, so there
    is nothing to match in its later files.
    """

    random: RandomStream
    rqa: bool

    @classmethod
    def from_shared_stream(cls, rqa: bool) -> "Nonlinear":
        random = copy.deepcopy(stream())
        stream().restart(int(stream().sample(2**31 - 1, 1, replace=True)[0]))  # for what follows
        return cls(random, rqa)

    def indices(self, hrv: HRVData) -> dict[str, float]:
        start = float(beat_column(hrv, "Time")[0])
        return easy_indices(intervals_of(hrv), start, copy.deepcopy(self.random), rqa=self.rqa)
