"""How far a recording's indices can be trusted."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np

from rhrvpy import rmath
from rhrvpy._beats import Intervals
from rhrvpy._types import Floats, Mask
from rhrvpy.analysis._checking import methods_in
from rhrvpy.analysis._prepared import Prepared
from rhrvpy.analysis._protocol import Protocol
from rhrvpy.preprocess import judges_first

GRADES = ("good", "doubtful", "poor")
# Beyond the first limit a recording is doubtful, and beyond the second poor.
_FLAGGED = (0.05, 0.2)
_MISSING = (0.1, 0.3)
_INFLATED = (0.1, 0.5)
_FEWEST = (30, 10)  # intervals
_BLOCK = 100  # intervals that share a usual value


class Quality(str):
    """``"good"``, ``"doubtful"`` or ``"poor"``, with ``reasons`` that each name a remedy."""

    reasons: tuple[str, ...]

    def __new__(cls, grade: str, reasons: tuple[str, ...] = ()) -> Self:
        quality = super().__new__(cls, grade)
        quality.reasons = reasons
        return quality

    def __repr__(self) -> str:
        return f"Quality({str(self)!r}{f', {self.reasons!r}' if self.reasons else ''})"


def _usual(values: Floats) -> Floats:
    """For each value, the median of its block."""
    blocks = np.array_split(values, max(values.size // _BLOCK, 1))
    sizes = [block.size for block in blocks]
    if len(blocks) < 4:
        return np.repeat([np.median(block) for block in blocks], sizes)
    short = sizes[-1]  # one call for all blocks is far faster
    return np.repeat(np.median([block[:short] for block in blocks], axis=1), sizes)


def _abrupt(earlier: Floats, later: Floats) -> Mask:
    """The changes that are too large for a sinus rhythm, or for this one.

    A vagal surge can be as sudden as a beat out of place, but is not taken back at once.
    """
    signed, level = later - earlier, np.minimum(earlier, later)
    change, around = np.abs(signed), np.pad(signed, 1)
    taken_back = np.minimum(signed * around[:-2], signed * around[2:]) < -0.6 * signed**2
    # A run of ectopic beats can fill a block, and must not set its own measure.
    usual = np.minimum(_usual(change), 3 * np.median(change))
    return (change > 0.4 * level) | (taken_back & (change > 0.1 * level) & (change > 6 * usual))


def _excess(whole: float, without: float) -> float:
    return whole / without - 1 if without > 0 else np.inf if whole > 0 else 0.0


def _left_behind(intervals: Intervals, protocol: Protocol) -> tuple[float, str]:
    """By how much suspect intervals raise rMSSD or SDNN, and what to say of it."""
    (earlier, later), rr = intervals.pairs(), intervals.rr
    if earlier.size < 3:
        return 0, ""
    abrupt, squares = _abrupt(earlier, later), (later - earlier) ** 2
    rmssd = rmath.mean(squares) ** 0.5, rmath.mean(squares[~abrupt]) ** 0.5
    outlying = np.abs(np.log(rr / _usual(rr))) > np.log(1.7)
    sdnn = rmath.sd(rr), rmath.sd(rr[~outlying])
    if _excess(*sdnn) > max(_excess(*rmssd), _INFLATED[0]):
        excess, found, index, values = (
            _excess(*sdnn),
            f"{outlying.sum()} outlying intervals",
            "SDNN",
            sdnn,
        )
    else:
        excess, found, index, values = (
            _excess(*rmssd),
            f"{abrupt.sum()} abrupt changes",
            "rMSSD",
            rmssd,
        )
    without = f", and would be {values[1]:.3g} without them" if values[1] > 0 else ""
    remedy = _remedy(protocol, doubled=bool(outlying.any()))
    return excess, f"{found} remain: {index} is {values[0]:.4g} ms{without}. {remedy}"


def _remedy(protocol: Protocol, doubled: bool) -> str:
    if protocol.clean is None:
        return "Clean the beats"
    if doubled and not judges_first(
        protocol.clean.get("drop_first"), protocol.clean.get("judge_first")
    ):
        return "Let cleaning judge the first interval, or look at the beats"
    in_use = methods_in("clean", protocol.clean)
    order = ("median", "percent", "lipponen") if doubled else ("percent", "lipponen", "median")
    if unused := [repr(method) for method in order if method not in in_use]:
        return f"Clean by {' and '.join(unused[:2])} as well, or look at the beats"
    return "Look at the beats, and remove those that are no sinus beats"


def _findings(
    prepared: Prepared, intervals: Intervals, protocol: Protocol
) -> Iterator[tuple[Any, ...]]:
    """Each is a measure, its limits, and the reason to give if it is beyond them."""
    flagged = prepared.flagged_share()
    yield flagged, _FLAGGED, (
        f"cleaning flagged {flagged:.1%} of the intervals. Look at the beats: if they are sound, "
        "widen the limits; if not, analyse a cleaner stretch"
    )  # fmt: skip
    valid = intervals.shares()[1]
    yield 1 - valid, _MISSING, (
        f"measured intervals fill only {valid:.0%} of the time, which biases the spectrum. Analyse "
        "a stretch without dropouts, or rely on the time domain"
    )  # fmt: skip
    excess, reason = _left_behind(intervals, protocol)
    yield excess, _INFLATED, reason
    yield -intervals.measured, tuple(-count for count in _FEWEST), (
        f"there are only {intervals.measured} intervals. Record for longer"
    )  # fmt: skip


def quality_of(prepared: Prepared, intervals: Intervals, protocol: Protocol) -> Quality:
    """`intervals` are the cleaned ones, with their trend."""
    levels = [
        (sum(value > limit for limit in limits), reason)
        for value, limits, reason in _findings(prepared, intervals, protocol)
    ]
    worst_first = sorted(levels, key=lambda pair: -pair[0])
    return Quality(
        GRADES[worst_first[0][0]], tuple(reason for level, reason in worst_first if level)
    )
