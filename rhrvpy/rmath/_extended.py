"""The x87's extended precision, in which R sums and parses on x86-64, on any platform.

A number has 64 significant bits there, and is rounded once more to become a float. Here it is a
whole number of some small unit, in Python's integers or in NumPy's 64-bit ones.
"""

import math
import operator
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rhrvpy._types import Floats, Ints

_BITS = 64
_SPARE = 3 * _BITS  # for a quotient to be rounded from
_FIVES = np.array([5**power for power in range(27)], dtype=np.int64)
_TENS = np.array([float(10**power) for power in range(27)])
_SHORTEST_RUN = 150  # values that are worth NumPy's fixed costs
_LONGEST_RUN = 8192  # stays in the cache


def rounded(whole: int) -> int:
    """To 64 significant bits, with ties to even."""
    if (excess := whole.bit_length() - _BITS) <= 0:
        return whole
    return (whole + (1 << excess - 1) - 1 + (whole >> excess & 1)) >> excess << excess


def _quotient(dividend: int, divisor: int) -> int:
    whole, rest = divmod(dividend, divisor)
    return rounded(whole | bool(rest))


def _sum(terms: Iterable[int]) -> int:
    """Each term is rounded, and each partial sum."""
    total = 0
    for term in terms:
        total += term if term.bit_length() <= _BITS else rounded(term)
        if (excess := total.bit_length() - _BITS) > 0:  # as in `rounded`, without the call
            total = (total + (1 << excess - 1) - 1 + (total >> excess & 1)) >> excess << excess
    return total


def _wholes(values: Floats) -> tuple[list[int], int]:
    """Finite values in units of 2^-scale, and that scale."""
    fractions, exponents = np.frexp(values)
    scale = 53 - min(int(exponents.min()), 53)
    digits, shifts = np.ldexp(fractions, 53).astype(np.int64), exponents + (scale - 53)
    return list(map(operator.lshift, digits.tolist(), shifts.tolist())), scale


def _over(total: int, count: int, scale: int) -> Fraction:
    return Fraction(_quotient(total << _SPARE, count), 1 << scale + _SPARE)


def _less(wholes: list[int], scale: int, amount: Fraction) -> tuple[Iterable[int], int]:
    """The differences, on a scale that holds them."""
    finer = max(amount.denominator.bit_length() - 1 - scale, 0)
    taken = int(amount * (1 << scale + finer))
    return [(each << finer) - taken for each in wholes], scale + finer


def column_means(rows: Floats) -> Floats:
    """``colMeans``, for a few values: the mean of equal ones is that value."""
    if not np.isfinite(rows).all():
        return np.asarray(rows.mean(axis=0))
    columns = map(_wholes, rows.T)
    return np.array([float(_over(_sum(own), len(own), scale)) for own, scale in columns])


def exact_mean(values: Floats) -> float:
    """``mean`` of finite values, to the last bit: a second pass corrects the first."""
    wholes, scale = _wholes(values)
    rough = _over(_sum(wholes), values.size, scale)
    rest, scale = _less(wholes, scale, rough)
    mean = rough + _over(_sum(rest), values.size, scale)
    return rounded(mean.numerator) / mean.denominator


def exact_variance(values: Floats, mean: float) -> float:
    """``var`` of finite values, to the last bit."""
    rest, scale = _less(*_wholes(values), Fraction(mean))
    squares = [(each if each.bit_length() <= _BITS else rounded(each)) ** 2 for each in rest]
    return float(_over(_sum(squares), values.size - 1, 2 * scale))


def _run(values: Floats, total: int, unit: int) -> NDArray[np.uint64]:
    """The running sums from `total` on, in units of 2^`unit`, for as long as they have 64 bits."""
    exact = values * 2.0**-unit
    if exact.min() < 0 or exact.max() >= 2.0**63:
        exact = exact[: ((exact < 0) | (exact >= 2.0**63)).argmax()]
    steps = np.rint(exact)
    ties = (np.abs(exact - steps) == 0.5).nonzero()[0]
    steps[ties] = exact[ties] - 0.5
    sums = steps.astype(np.int64).view(np.uint64)
    sums[:1] += np.uint64(total)
    if ties.size:  # a tie leaves the sum even, so only the steps since the last one matter
        since = np.add.reduceat(sums[: ties[-1] + 1], np.append(0, ties[:-1] + 1))
        sums[ties] += since & np.uint64(1)
    wrapped = np.cumsum(sums, out=sums).view(np.int64) >= 0
    return sums[: wrapped.argmax()] if wrapped.any() else sums


def cumsum(values: Floats) -> Floats:
    """Running sum. It is fast where the sums are positive and grow, as beat times do."""
    if (smallest := values.min(initial=1.0)) <= 0:
        smallest = np.abs(values).min(where=values != 0, initial=1.0)
    scale, largest = 54 - math.frexp(smallest)[1], np.abs(values).max(initial=0)
    if scale > 500 or not largest < 1e100:  # no recording's
        return np.cumsum(values, dtype=np.float64)
    usual = max(np.abs(values[-100:]).sum() / 100, smallest)
    sums, total, at, one = np.empty(values.size), 0, 0, 1 << scale
    while at < values.size:
        unit = total.bit_length() - _BITS
        room = ((1 << total.bit_length()) - total) / one / usual
        if total > 0 and room > _SHORTEST_RUN / 2:
            count = int(min(1.1 * room, _LONGEST_RUN))
            digits = total >> unit if unit > 0 else total << -unit
            if (run := _run(values[at : at + count], digits, unit - scale)).size:
                np.multiply(run, 2.0 ** (unit - scale), out=sums[at : at + run.size])
                total = int(run[-1]) << unit if unit > 0 else int(run[-1]) >> -unit
                at += run.size
            if run.size == count:
                continue
        for value in np.ldexp(values[at : at + _SHORTEST_RUN // 8], scale).tolist():
            total = rounded(total + int(value))
            sums[at], at = total / one, at + 1
    return sums


@cache
def _power_of_ten(exponent: int) -> int:
    """By repeated squaring, which rounds beyond 10^27."""
    power, square = 1, 10
    for bit in range(exponent.bit_length()):
        power = rounded(power * square) if exponent >> bit & 1 else power
        square = rounded(square * square)
    return power


def from_digits(digits: str, exponent: int) -> float:
    """The digits as a whole number, times 10^`exponent`."""
    whole = int(digits[:19])
    for digit in digits[19:]:
        whole = rounded(rounded(10 * whole) + int(digit))
    if exponent >= 0:
        return float(rounded(whole * _power_of_ten(exponent)))
    divisor = _power_of_ten(-exponent)
    scale = divisor.bit_length() + _SPARE
    return _quotient(whole << scale, divisor) / (1 << scale)


def _twice_rounded(wholes: NDArray[np.uint64], places: Any, quotients: Floats) -> Floats:
    """The wholes over 10^places, given plain quotients. NaN where those do not settle it."""
    bits, fives = quotients.view(np.int64), _FIVES[places]
    digits, shifts = bits & 2**52 - 1 | 2**52, (1075 - places) - (bits >> 52)
    # The products wrap around, but their difference is small.
    rest = (wholes << shifts.view(np.uint64)).view(np.int64) - digits * fives
    extra_bits = rest * (2048 / fives)
    moved = (np.abs(extra_bits) > 1023).nonzero()[0]  # to a tie, or beyond it
    near = digits[moved]
    mended = np.ldexp(
        near + np.rint(extra_bits[moved]) / 2048, ((bits[moved] >> 52) - 1075).astype(np.int32)
    )
    quotients[moved] = np.where((near > 2**52 + 4) & (near < 2**53 - 4), mended, np.nan)
    if wholes.max() >= 2**53:
        quotients[(shifts < 0) | ((digits == 2**52) & (rest != 0))] = np.nan
    quotients[wholes == 0] = 0
    return quotients


def decimals(wholes: NDArray[np.unsignedinteger], exponents: Ints) -> Floats:
    """Each whole number times 10^exponent; NaN where that takes `from_digits`."""
    low, high, last = int(exponents.min()), int(exponents.max()), _TENS.size - 1
    places = min(max(-low, 0), last) if low == high else np.clip(-exponents, 0, last)
    values = wholes / _TENS[places]
    # With under five places, a quotient is never near enough to a tie for two roundings to matter.
    if low < -4 or wholes.max() >= 2**53:
        values = _twice_rounded(wholes.astype(np.uint64), places, values)
    if high > 0:
        product = wholes * _TENS[np.clip(exponents, 0, last)]
        values = np.where(exponents > 0, np.where(product < 2**53, product, np.nan), values)
    if low < -last:
        values[exponents < -last] = np.nan
    return np.asarray(values)
