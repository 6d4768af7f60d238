"""The Shapiro-Wilk test of normality, by Royston's (1995) approximations.

SciPy has it too, but importing scipy.stats takes as long as analysing thirty Holter records.
"""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval

from rhrvpy._types import Floats

_OUTER_WEIGHTS = (
    (0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056),
    (0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
)


def _weights(count: int) -> Floats:
    """Normal scores of unit length, with the outermost one or two at each end corrected."""
    from scipy.special import ndtri

    weights: Floats = ndtri((np.arange(1, count + 1) - 0.375) / (count + 0.25))
    weights /= np.linalg.norm(weights)
    if count > 3:
        ends = 2 if count > 5 else 1
        outer = polyval(count**-0.5, np.transpose(_OUTER_WEIGHTS[:ends])) - weights[:ends]
        weights *= math.sqrt(1 - 2 * outer @ outer) / np.linalg.norm(weights[ends:-ends])
        weights[:ends], weights[-ends:] = -outer, outer[::-1]
    return weights


def shapiro_p_value(values: Floats) -> float:
    """Of 3 to 5000 values that vary."""
    count = values.size
    w = float(np.corrcoef(_weights(count), np.sort(values))[0, 1]) ** 2
    if count == 3:
        return max(6 / math.pi * math.asin(math.sqrt(w)) - 2, 0)
    score = math.log(max(1 - w, 1e-300))
    if count < 12:
        score = -math.log(max(0.459 * count - 2.273 - score, 1e-300))
        mean = polyval(count, (0.544, -0.39978, 0.025054, -6.714e-4))
        log_sd = polyval(count, (1.3822, -0.77857, 0.062767, -0.0020322))
    else:
        mean = polyval(math.log(count), (-1.5861, -0.31082, -0.083751, 0.0038915))
        log_sd = polyval(math.log(count), (-0.4803, -0.082676, 0.0030302))
    return math.erfc((score - mean) / math.exp(log_sd) / math.sqrt(2)) / 2
