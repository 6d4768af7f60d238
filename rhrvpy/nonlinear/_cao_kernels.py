"""Kernels that find each delay vector's nearest neighbour at every dimension at once.

Quantised intervals leave many neighbours equally near. RHRV takes the one that its search meets
first in a sliding-midpoint k-d tree (Maneewongvatana and Mount, 1999), and the choice changes Cao's
curves. So distances come from a vectorised scan, and that tree is built only to settle ties.
"""

from typing import Any

from rhrvpy.nonlinear._distance_kernels import BLOCK, FAR, next_block, reset_block, widen_block
from rhrvpy.nonlinear._jit import kernel, lowest_bit, signed, unsigned

_ALMOST = 1 - 0.001  # sides this near the longest compete for the cut


@kernel
def _choose_cut(values: Any, lag: int, points: Any, start: int, stop: int, box: Any) -> Any:
    """Among the box's longest sides, the axis where the points spread most, and their extremes."""
    longest = 0.0
    for axis in range(box.shape[0]):
        longest = max(longest, box[axis, 1] - box[axis, 0])
    chosen, least, most = 0, 1.0, 0.0
    for axis in range(box.shape[0]):
        if box[axis, 1] - box[axis, 0] >= _ALMOST * longest:
            low, high = FAR, -FAR
            for at in range(unsigned(start), unsigned(stop)):
                value = values[unsigned(points[at] + axis * lag)]
                low, high = min(low, value), max(high, value)
            if high - low > most - least:
                chosen, least, most = axis, low, high
    return chosen, least, most


@kernel
def _partition(keys: Any, points: Any, start: int, stop: int, cut: float, or_equal: bool) -> int:
    """Hoare's partition: move the points below the cut to the front, and say where they end."""
    while True:
        while start < stop:
            key = keys[unsigned(points[unsigned(start)])]
            if key > cut or (key == cut and not or_equal):
                break
            start += 1
        while start < stop:
            key = keys[unsigned(points[unsigned(stop - 1)])]
            if key < cut or (key == cut and or_equal):
                break
            stop -= 1
        if start == stop:
            return start
        points[start], points[stop - 1] = points[stop - 1], points[start]
        start, stop = start + 1, stop - 1


@kernel
def build_tree(
    values: Any, lag: int, points: Any, boxes: Any, pending: Any, nodes: Any, cuts: Any
) -> None:
    """Arrange `points` as the tree's leaves. ``boxes[0]`` must be their bounding box.

    A node is numbered by the leaf that begins its upper half, and its row holds its two children
    and the offset of the value that it cuts. The root is the first child of row 0.
    """
    pending[0, 0], pending[0, 1], pending[0, 2], pending[0, 3] = 0, points.size, 0, 0
    top = 0
    while top >= 0:
        start, stop = pending[top, 0], pending[top, 1]
        if stop - start < 2:
            top -= 1
            continue
        axis, least, most = _choose_cut(values, lag, points, start, stop, boxes[top])
        middle = (boxes[top, axis, 0] + boxes[top, axis, 1]) / 2
        cut, keys = min(max(middle, least), most), values[axis * lag :]
        below = _partition(keys, points, start, stop, cut, top < 0)
        up_to = _partition(keys, points, below, stop, cut, top >= 0)
        node = min(max(start + (stop - start) // 2, below), up_to)
        if middle != cut:
            node = start + 1 if middle < cut else stop - 1
        nodes[pending[top, 2], pending[top, 3]] = node
        nodes[node, 2], cuts[node] = axis * lag, cut
        for each in range(boxes.shape[1]):
            boxes[top + 1, each, 0] = boxes[top, each, 0]
            boxes[top + 1, each, 1] = boxes[top, each, 1]
        # The smaller half goes on top, which keeps the stack shallow.
        lower, upper = (top + 1, top) if node - start < stop - node else (top, top + 1)
        boxes[lower, axis, 1] = boxes[upper, axis, 0] = cut
        pending[lower, 0], pending[lower, 1], pending[lower, 3] = start, node, 0
        pending[upper, 0], pending[upper, 1], pending[upper, 3] = node, stop, 1
        pending[lower, 2] = pending[upper, 2] = node
        top += 1


@kernel
def _first_met(values: Any, vector: int, nodes: Any, cuts: Any, leaves: Any, count: int) -> int:
    """Which of the first `count` leaves a search meets first. It is swapped to the front."""
    node = nodes[0, 0]
    while count > 1:
        low, high = cuts.size, 0
        for at in range(count):
            low = min(low, leaves[at])
            high = max(high, leaves[at])
        while low >= node or high < node:
            node = nodes[node, 1 if low >= node else 0]
        upper, kept = values[vector + nodes[node, 2]] >= cuts[node], 0
        for at in range(count):
            leaf = leaves[at]
            leaves[at] = leaves[kept]
            leaves[kept] = leaf
            kept += (leaf >= node) == upper
        count = kept
    return leaves[0]


@kernel
def _scan(columns: Any, keys: Any, own: int, axes: int, work: Any) -> Any:
    """Find the least distance at each dimension, block by block outwards; return their range."""
    distances, best, least_in = work
    for axis in range(axes):
        best[axis] = FAR / 2
    left = right = own // BLOCK
    while True:
        block = next_block(keys, own, left, right, best[axes - 1])
        if block < 0:
            return left, right
        left, right = min(left, block), max(right, block + 1)
        reset_block(block, own, distances)
        least = 0.0
        for axis in range(axes):
            if least <= best[axes - 1]:
                least = widen_block(columns, axis, block, own, distances)
                best[axis] = min(best[axis], least)
            least_in[axis, block] = least


@kernel
def _list_ties(columns: Any, own: int, axes: int, blocks: Any, work: Any, ties: Any) -> None:
    """For each dimension, list the places of all the vectors at the least distance."""
    distances, best, least_in = work
    places, counts = ties
    for axis in range(axes):
        counts[axis] = 0
    for block in range(blocks[0], blocks[1]):
        needed = 0
        for axis in range(axes):
            needed = axis + 1 if least_in[axis, block] == best[axis] else needed
        if needed:
            reset_block(block, own, distances)
        for axis in range(needed):
            least = widen_block(columns, axis, block, own, distances)
            if least == best[axis]:
                for half in range(0, BLOCK, 64):
                    bits = unsigned(0)
                    for at in range(unsigned(64)):
                        bits |= unsigned(distances[unsigned(half) + at] == least) << at
                    while bits:
                        places[axis, counts[axis]] = block * BLOCK + half + lowest_bit(bits)
                        counts[axis] += 1
                        bits &= bits - unsigned(1)


@kernel
def find_nearest(embedding: Any, trees: Any, span: Any, work: Any, ties: Any, nearest: Any) -> None:
    """For the vectors in a span of `order`, write the nearest neighbour at each dimension.

    `columns` holds the vectors in that order, that of their first values, with FAR from the
    dimension on at which a vector has no next value.
    """
    values, order, keys, columns = embedding
    points, leaf_of, nodes, cuts = trees
    for own in range(span[0], span[1]):
        vector, axes = order[own], signed(0)
        while axes < columns.shape[0] and columns[axes, own] < FAR:
            axes += 1
        _list_ties(columns, own, axes, _scan(columns, keys, own, axes, work), work, ties)
        for axis in range(axes):
            leaves, count = ties[0][axis], ties[1][axis]
            for at in range(count):
                leaves[at] = leaf_of[axis, order[leaves[at]]]
            if work[1][axis] == 0:  # of equal vectors RHRV takes the second, be it this one itself
                leaves[count] = leaf_of[axis, vector]
                _first_met(values, vector, nodes[axis], cuts[axis], leaves, count + 1)
                leaves[0] = leaves[count]
            leaf = _first_met(values, vector, nodes[axis], cuts[axis], leaves, count)
            nearest[axis, vector] = points[axis, leaf]
