"""The tree of wavelet packets, for trends and for bands."""

from typing import NamedTuple


class Node(NamedTuple):
    """The `position`-th of the 2**level equal bands from 0 Hz to the Nyquist frequency."""

    level: int
    position: int

    def edges(self, fs: float) -> tuple[float, float]:
        width = fs / 2 ** (self.level + 1)
        return self.position * width, (self.position + 1) * width

    def child(self, upper: bool) -> "Node":
        return Node(self.level + 1, 2 * self.position + upper)

    def ancestor(self, level: int) -> "Node":
        return Node(level, self.position >> (self.level - level))

    def contains(self, other: "Node") -> bool:
        return other.level > self.level and other.ancestor(self.level) == self

    @property
    def is_high_pass(self) -> bool:
        """Which filter makes it from its parent; odd parents have their spectrum mirrored."""
        return self.position % 4 in (1, 2)
