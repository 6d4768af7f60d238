"""How close counts as the same. Every bound that is looser than the default has its reason here."""

import re
from typing import NamedTuple

DEFAULT = 1e-9
"""Relative."""
FLOOR = 1e-3
"""Errors are relative to the value, or to this fraction of its vector's mean size if that is more.

Rounding errors in a transform or a sum scale with the whole vector, not with a value that
happens to lie near 0.
"""


class Tolerance(NamedTuple):
    path: str
    """A regular expression, searched for in the path. A spectrum's path begins with its method."""
    relative: float
    reason: str


LOOSER: tuple[Tolerance, ...] = (
    Tolerance(
        r"^Lomb Periodogram: .*spec$",
        1e-7,
        "R takes sines of frequency × time, which loses five digits a day after the start of the "
        "clock, and its time offset magnifies that wherever those sines nearly cancel",
    ),
    Tolerance(
        r"^Smoothed Periodogram with the mean: .*spec$",
        1e-7,
        "R smooths by FFT, which spreads the rounding error of the mean's huge peak over all "
        "frequencies; R's raw periodogram, smoothed directly, is within 1e-11 of ours",
    ),
)


def tolerance_at(path: str) -> float:
    return next((row.relative for row in LOOSER if re.search(row.path, path)), DEFAULT)
