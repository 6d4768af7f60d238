"""A kernel for the distances from a few delay vectors to all the others."""

from typing import Any

from rhrvpy.nonlinear._jit import kernel, unsigned


@kernel
def widen(coordinate: Any, first: int, distances: Any) -> None:
    """Take one more coordinate into the distances, whose rows are the vectors from `first` on."""
    for row in range(unsigned(distances.shape[0])):
        centre = coordinate[unsigned(first) + row]
        for at in range(unsigned(coordinate.size)):
            distances[row, at] = max(distances[row, at], abs(coordinate[at] - centre))
