"""Choosing the ECG among a recording's signals."""

import re

from rhrvpy._errors import HRVError
from rhrvpy.io._reading import position_of

_ECG = re.compile(
    r"e[ck]g|^(?:lead[ _]?)?(?:(?:ml|d)?i{1,3}|av[rlf]|v[1-9]?r?|m?cl?[1-6]|ml[1-5]|c[cms][1-5])$",
    re.IGNORECASE,
)
_LEAD_TWO = re.compile(r"(?<!i)ii$", re.IGNORECASE)
MAX_SAMPLES = 2**28


def find_ecg(names: list[str], channel: str | int | None) -> int | None:
    """The channel asked for; or else lead II, whose R waves stand out, or the first ECG lead."""
    if channel is not None:
        return position_of("channel", channel, names)
    leads = [at for at, name in enumerate(names) if _ECG.search(name)]
    return min(leads, key=lambda at: not _LEAD_TWO.search(names[at]), default=None)


def check_length(samples: float) -> None:
    if not samples <= MAX_SAMPLES:
        raise HRVError(f"{samples:,.0f} samples are over the limit of {MAX_SAMPLES:,}; split it")
