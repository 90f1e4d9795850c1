"""Cuts one design's input range into cells on which every signal is nearly a quintic.

A cell is split until it is well shorter than its distance to the nearest singularity in the
complex plane. A peak of any narrowness then spans several cells, and `hull` brackets each.

`nodes` holds one column for each input angle looked at, in the order they were added;
`after[i]` is the column that follows column i along the input.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from synth.kernel.compiled import call, compiled, inlined
from synth.kernel.program import Array

Indices = NDArray[np.int64]

ANGLE, NARROWNESS, MARGIN, FIRST_SIGNAL = 0, 1, 2, 3  # rows of `nodes`
DEAD = 1e-12  # a margin this small is a dead position: rounding cannot tell it from zero
SPARE = 8  # columns that the last vector may overrun
_FIRST_NODES = 32
LAST_NODE = _FIRST_NODES - 1  # the column at the end of the input's range
_LONGEST_CELL = 0.5  # as a share of the distance to a singularity
_MOST_PARTS = 4
_SHORTEST_CELL = 1e-13


@inlined
def look(code: int, shared: int, nodes: Array, first: int, count: int) -> None:
    """Fill the columns from `first` on, whose angles are set."""
    stride = nodes.shape[1]
    angles = np.int64(nodes.ctypes.data) + 8 * first
    call(code, shared, angles, angles + 8 * stride, count, stride)


@inlined
def row_address(constants: Array, design: int) -> int:
    return int(np.int64(constants.ctypes.data) + 8 * design * constants.shape[1])


@compiled
def build(code: int, shared: int, start: float, stop: float, nodes: Array, after: Indices) -> int:
    """Returns the number of nodes, or 0 where the motion meets a singularity."""
    step = (stop - start) / LAST_NODE
    for i in range(_FIRST_NODES):
        nodes[ANGLE, i] = start + step * i
        after[i] = i + 1
    nodes[ANGLE, LAST_NODE] = stop
    after[LAST_NODE] = -1
    looked, count = 0, _FIRST_NODES
    while looked < count:
        look(code, shared, nodes, looked, count - looked)
        sound, narrow = True, False
        for i in range(looked, count):
            sound &= (nodes[MARGIN, i] > DEAD) & (nodes[NARROWNESS, i] < math.inf)
            narrow |= nodes[NARROWNESS, i] * step * step > _LONGEST_CELL**2
        if not sound:
            return 0
        looked = count
        if narrow:
            count = _split_long_cells(nodes, after, count)
    return count


@compiled
def _split_long_cells(nodes: Array, after: Indices, count: int) -> int:
    for left in range(count):
        right = after[left]
        if right < 0:
            continue
        width = nodes[ANGLE, right] - nodes[ANGLE, left]
        excess = width * width * max(nodes[NARROWNESS, left], nodes[NARROWNESS, right]) / _LONGEST_CELL**2
        if excess > 1.0:
            if width < _SHORTEST_CELL or 2 * count + SPARE > nodes.shape[1]:
                return 0
            parts = int(min(math.sqrt(excess) * 1.2 + 1.0, _MOST_PARTS))
            after[left] = count
            for part in range(1, parts):
                nodes[ANGLE, count] = nodes[ANGLE, left] + width * part / parts
                after[count] = count + 1
                count += 1
            after[count - 1] = right
    return count


@inlined
def nearest_turn(angle: float, reference: float) -> float:
    return float(angle - math.tau * np.rint((angle - reference) * (1 / math.tau)))


@compiled
def unwrap(nodes: Array, after: Indices, row: int) -> None:
    """Make a row of angles continuous along the input."""
    left = 0
    while after[left] >= 0:
        right = after[left]
        if abs(nodes[row, right] - nodes[row, left]) > math.pi:
            nodes[row, right] = nearest_turn(nodes[row, right], nodes[row, left])
        left = right


Hull = tuple[float, float, float, float, float, float, float]


@inlined
def hull(nodes: Array, row: int, left: int, right: int, sign: float) -> Hull:
    """The six Bézier heights of the quintic through a cell's ends, and a generous bound on its error.

    The signal lies between the least and the greatest height, the inner two widened by the error.
    """
    fifth = (nodes[ANGLE, right] - nodes[ANGLE, left]) * 0.2
    bend = sign * 1.25 * fifth * fifth
    b0, b5 = sign * nodes[row, left], sign * nodes[row, right]
    rise, fall = sign * fifth * nodes[row + 1, left], sign * fifth * nodes[row + 1, right]
    b1, b4 = b0 + rise, b5 - fall
    b2, b3 = b1 + rise + bend * nodes[row + 2, left], b4 - fall + bend * nodes[row + 2, right]
    fourth_differences = abs(b0 + b4 - 4 * (b1 + b3) + 6 * b2) + abs(b1 + b5 - 4 * (b2 + b4) + 6 * b3)
    return b0, b1, b2, b3, b4, b5, 0.1 * fourth_differences


@inlined
def is_monotonic(heights: Hull) -> bool:
    b0, b1, b2, b3, b4, b5, error = heights
    rising = min(b1 - b0, b5 - b4, min(b2 - b1, b3 - b2, b4 - b3) - 2 * error) > 0
    falling = max(b1 - b0, b5 - b4, max(b2 - b1, b3 - b2, b4 - b3) + 2 * error) < 0
    return rising | falling


@inlined
def quartic_zero(c0: float, c1: float, c2: float, c3: float, c4: float) -> float:
    """Roughly where in 0..1 a monotonic quartic with these Bézier heights crosses zero."""
    p1, p2 = 4 * (c1 - c0), 6 * (c2 - 2 * c1 + c0)
    p3, p4 = 4 * (c3 - 3 * (c2 - c1) - c0), c4 + c0 - 4 * (c3 + c1) + 6 * c2
    s = c0 / (c0 - c4)
    for _ in range(2):
        s -= (c0 + s * (p1 + s * (p2 + s * (p3 + s * p4)))) / (p1 + s * (2 * p2 + s * (3 * p3 + s * 4 * p4)))
    return min(max(s, 0.0), 1.0) if abs(s - 0.5) < 0.51 else 0.5
