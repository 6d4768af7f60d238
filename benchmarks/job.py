"""How a benchmark is declared."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from rhrvpy import compat
from rhrvpy.compat import HRVData, bridge

OURS = "rhrvpy"
Contender = Callable[[HRVData], Callable[[], Any]]
"""Gets the filtered beats, and returns the call to time. An ImportError means "not installed"."""


@dataclass(frozen=True)
class Job:
    name: str
    title: str
    contenders: Mapping[str, Contender]
    """`OURS` and the peers."""
    beats: int | None = None
    """How many of the recording's first beats; None for all."""
    warm_up_beats: int = 1500
    other_definition: Collection[str] = ()
    """The peers whose results are not meant to equal ours."""


def beside_rhrv(
    steps: Callable[[Any, HRVData], Any], prepare: Callable[[HRVData], HRVData] = lambda hrv: hrv
) -> dict[str, Contender]:
    """Contenders that run ``steps(package, hrv)`` on compat and on real RHRV, after `prepare`."""

    def contender(package: Any, set_seed: Callable[[int], None], hrv: HRVData) -> Any:
        ready = prepare(hrv)

        def run() -> Any:
            set_seed(1)
            return steps(package, ready)

        return run

    return {
        OURS: partial(contender, compat, compat.set_seed),
        "RHRV": partial(contender, bridge.RHRV, bridge.set_seed),
    }
