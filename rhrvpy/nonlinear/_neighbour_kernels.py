"""Kernels that go through the recurrence matrix a row at a time, a bit to a column.

`search` is `Neighbourhood.search`. Rows end with a word of zeros, which closes every line.
"""

from typing import Any

from rhrvpy.nonlinear._jit import count_bits, kernel, lowest_bit, unsigned


@kernel
def _fill_row(search: Any, vector: int, close: Any, row: Any) -> None:
    """Mark the neighbours of one vector, itself included."""
    table, order, ranges, every, usable, dimension, lag = search
    one = unsigned(1)
    for word in range(unsigned(row.size)):
        row[word] = usable[word]
    for offset in range(0, dimension * lag, lag):
        low, high = ranges[vector + offset, 0], ranges[vector + offset, 1]
        near_low, near_high = (low + every // 2) // every, (high + every // 2) // every
        for word in range(unsigned(close.size)):
            close[word] = table[unsigned(near_low), word] ^ table[unsigned(near_high), word]
        # The table holds only some ranks, so the columns between those and the range are flipped.
        for end, near in ((low, near_low * every), (high, near_high * every)):
            for rank in range(min(end, near), min(max(end, near), order.size)):
                column = unsigned(order[unsigned(rank)])
                close[column >> unsigned(6)] ^= one << (column & unsigned(63))
        skip, shift = unsigned(offset >> 6), unsigned(offset & 63)
        for word in range(unsigned(row.size)):
            upper = close[word + skip + one] << one << (unsigned(63) - shift)
            row[word] &= (close[word + skip] >> shift) | upper


@kernel
def list_neighbours(search: Any, span: Any, close: Any, row: Any, columns: Any) -> None:
    """Write the neighbours of each vector of the span, one vector after another."""
    filled = 0
    for vector in range(span[0], span[1]):
        _fill_row(search, vector, close, row)
        for word in range(row.size):
            bits = row[word]
            while bits:
                columns[filled] = 64 * word + lowest_bit(bits)
                bits &= bits - unsigned(1)
                filled += 1


@kernel
def bin_neighbours(search: Any, span: Any, close: Any, row: Any, edges: Any, counts: Any) -> None:
    """Add the number of the span's neighbours that lie before each edge to `counts`."""
    for vector in range(span[0], span[1]):
        _fill_row(search, vector, close, row)
        word = before = 0
        for at in range(edges.size):
            while word < edges[at] >> 6:
                before += count_bits(row[word])
                word += 1
            below = (unsigned(1) << unsigned(edges[at] & 63)) - unsigned(1)
            counts[at] += before + count_bits(row[word] & below)


@kernel
def _count_vertical(row: Any, lengths: Any) -> int:
    """Add a row's runs to the histogram of lengths; return the length of the last."""
    carry, began, length = unsigned(0), -1, 0
    for word in range(row.size):
        changes = row[word] ^ (row[word] << unsigned(1) | carry)
        carry = row[word] >> unsigned(63)
        while changes:
            column = 64 * word + lowest_bit(changes)
            changes &= changes - unsigned(1)
            if began < 0:
                began = column
            else:
                length, began = column - began, -1
                lengths[length] += 1
    return length


@kernel
def trace_lines(search: Any, span: Any, close: Any, row: Any, above: Any, found: Any) -> int:
    """Count the vertical lines in a span of rows, and the diagonal ones above the main diagonal.

    `found` holds the two histograms of lengths, then three numbers for each diagonal: its points,
    the row where its latest line began, and the row where a line from before the span ended. The
    last two start as -1. Returns how many rows end with a lone point.
    """
    vertical, diagonal, points, began, ended = found
    one, lone = unsigned(1), 0
    if span[0]:
        _fill_row(search, span[0] - 1, close, above)
    for vector in range(span[0], span[1]):
        _fill_row(search, vector, close, row)
        lone += _count_vertical(row, vertical) == 1
        carry = unsigned(0)
        for word in range(vector >> 6, row.size):
            continued = above[word] << one | carry
            carry = above[word] >> unsigned(63)
            changes = row[word] ^ continued
            while changes:
                bit = lowest_bit(changes)
                changes &= changes - one
                distance = 64 * word + bit - vector
                if distance <= 0:
                    continue
                if row[word] >> unsigned(bit) & one:
                    began[distance] = vector
                elif began[distance] < 0:
                    ended[distance] = vector
                else:
                    diagonal[vector - began[distance]] += 1
                    points[distance] += vector - began[distance]
        row, above = above, row
    return lone
