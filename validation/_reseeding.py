"""Making RHRVEasy's nonlinear indices repeatable, so that they can be compared.

Its breakpoint search deletes R's seed, and every file after the first is dithered by the clock.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from rhrvpy.compat.bridge._runtime import lock, rinterface

_BEGIN = """suppressMessages(trace(
  "nlaSingleFile", bquote(assign(".Random.seed", .(.Random.seed), globalenv())),
  where = asNamespace("RHRV"), print = FALSE
))"""
_END = 'suppressMessages(untrace("nlaSingleFile", where = asNamespace("RHRV")))'


@contextmanager
def same_seed_for_each_file(function: str, arguments: Mapping[str, Any]) -> Iterator[None]:
    """Around a call of RHRV's `function`: each file starts at the present seed, as in compat."""
    if function != "RHRVEasy" or not arguments.get("nonLinear"):
        yield
        return
    with lock():
        rinterface().evalr(_BEGIN)
        try:
            yield
        finally:
            rinterface().evalr(_END)
