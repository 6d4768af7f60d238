"""A kernel for least squares that takes one row at a time."""

import math
from typing import Any

from rhrvpy.nonlinear._jit import kernel, unsigned

_NEGLIGIBLE = 1e-9  # of a standardised value: what rounding leaves of a collinear column


@kernel
def rotate_rows_in(table: Any, root: Any, sums: Any) -> None:
    """Update a QR factor by Givens rotations, and note the squared residuals after each row.

    The last column is the target. The table is used up.
    """
    last, total = table.shape[1] - 1, 0.0
    for row in range(unsigned(table.shape[0])):
        for pivot in range(unsigned(last)):
            length = math.sqrt(root[pivot, pivot] ** 2 + table[row, pivot] ** 2)
            if length > _NEGLIGIBLE:
                cosine, sine = root[pivot, pivot] / length, table[row, pivot] / length
                for at in range(pivot, unsigned(last + 1)):
                    upper, lower = root[pivot, at], table[row, at]
                    root[pivot, at] = cosine * upper + sine * lower
                    table[row, at] = cosine * lower - sine * upper
        total += table[row, last] ** 2
        sums[row] = total
