"""How a benchmark is declared."""

import math
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from rhrvpy import compat
from rhrvpy.compat import HRVData, bridge
from rhrvpy.compat._to_python import to_python
from rhrvpy.compat.bridge._calling import call_r
from rhrvpy.compat.bridge._runtime import rhrv_namespace, rinterface

OURS = "rhrvpy"
_ENOUGH_SECONDS, _MOST_RUNS = 3.0, 25
_STOPWATCH = """local({
  total <- 0
  timed <- function(f) function(...) {
    began <- as.numeric(Sys.time())
    on.exit(total <<- total + (as.numeric(Sys.time()) - began))
    f(...)
  }
  list(timed, function() total)
})"""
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


class RealRHRV:
    """RHRV through the bridge, with a stopwatch inside R, so that converting costs it nothing."""

    def __init__(self) -> None:
        rhrv_namespace()
        self._stopwatch = rinterface().evalr(_STOPWATCH)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def call(*args: Any, **kwargs: Any) -> Any:
            timed = self._stopwatch[0](rhrv_namespace()[name])
            return to_python(call_r(timed, name, args, kwargs, on_screen=False))

        return call

    def clock(self) -> float:
        return float(self._stopwatch[1]()[0])


def best_time(run: Callable[[], Any], timer: Any = None) -> tuple[Any, float]:
    """The result, and the best of a few runs or of one that is slow, by the timer's own clock."""
    clock, times = timer.clock if isinstance(timer, RealRHRV) else time.perf_counter, [math.inf]
    stop = time.perf_counter() + _ENOUGH_SECONDS
    while time.perf_counter() < stop and len(times) <= _MOST_RUNS:
        began = clock()
        result = run()
        times.append(clock() - began)
    return result, min(times)


def beside_rhrv(
    steps: Callable[[Any, HRVData], Any], prepare: Callable[[HRVData], HRVData] = lambda hrv: hrv
) -> dict[str, Contender]:
    """Contenders that run ``steps(package, hrv)`` on compat and on real RHRV, after `prepare`."""

    def contender(real: bool, hrv: HRVData) -> Any:
        package, set_seed = (RealRHRV(), bridge.set_seed) if real else (compat, compat.set_seed)
        ready = prepare(hrv)

        def run() -> Any:
            set_seed(1)
            return steps(package, ready)

        run.timer = package
        return run

    return {OURS: partial(contender, False), "RHRV": partial(contender, True)}
