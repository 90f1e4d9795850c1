"""Cuts one design's input range into cells on which every signal is nearly a quintic.

A cell is split until it is well shorter than its distance to the nearest singularity in the
complex plane. A peak of any narrowness then spans several cells, and `hull` brackets each.

`nodes` holds one column for each input angle looked at, in the order they were added. Cell i runs
from column i to column `after[i]`. The last node leads to itself, as do the copies of the first
node that fill up the last vector.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from synth.kernel.compiling.compiled import call, inlined
from synth.kernel.compiling.lanes import first_bit, gather, greater, lesser, load, magnitude, store
from synth.kernel.compiling.machine_code import WIDTH
from synth.kernel.compiling.program import Array

Indices = NDArray[np.int64]

SCRATCH, ANGLE, NARROWNESS, MARGIN, FIRST_SIGNAL = range(5)  # rows of `nodes`
DEAD = 1e-12  # a margin this small is a dead position: rounding cannot tell it from zero
FINE = 32  # first nodes for a range of any length: where a signal is not paced by the input's turn
_WIDEST_CELL = 0.275  # radians; what has no singularity swings only a few times a turn
_STEPS = np.arange(float(FINE))[None]
_ALL = 2**WIDTH - 1
_LONGEST_CELL = 0.5  # as a share of the distance to a singularity
_MOST_PARTS = 4
_SHORTEST_CELL = 1e-13


@inlined
def look(code: int, shared: int, nodes: Array, first: int, count: int) -> None:
    """Fill the columns from `first` on, whose angles are set."""
    stride = nodes.shape[1]
    angles = np.int64(nodes.ctypes.data) + 8 * (ANGLE * stride + first)
    call(code, shared, angles, angles + 8 * stride, count, stride)


@inlined
def row_address(constants: Array, design: int) -> int:
    return int(np.int64(constants.ctypes.data) + 8 * design * constants.shape[1])


@inlined
def first_nodes(start: float, stop: float, least: int) -> int:
    """How many equally spaced nodes a mesh begins with: whole vectors, and `least` or more."""
    first = least
    while first < FINE and stop - start > _WIDEST_CELL * (first - 1):
        first += WIDTH
    return first


@inlined
def build(code: int, shared: int, start: float, stop: float, first: int, nodes: Array, after: Indices) -> int:
    """Returns the number of nodes, or 0 where the motion meets a singularity or `start` is NaN."""
    if not start <= stop:
        return 0
    step = (stop - start) / (first - 1)
    for i in range(0, first, WIDTH):
        store(nodes, ANGLE, i, lesser(start + step * (1 + 4e-16) * load(_STEPS, 0, i), stop))
    for i in range(first):
        after[i] = min(i + 1, first - 1)
    looked, count = 0, first
    while looked < count:
        look(code, shared, nodes, looked, count - looked)
        sound, narrow = _ALL, 0
        for i in range(looked, count, WIDTH):
            sound &= (load(nodes, MARGIN, i) > DEAD) & (load(nodes, NARROWNESS, i) < math.inf)
            narrow |= load(nodes, NARROWNESS, i) * (step * step) > _LONGEST_CELL**2
        if sound != _ALL:
            return 0
        looked = count
        if narrow:
            count = _split_long_cells(nodes, after, count)
    return count


@inlined
def _split_long_cells(nodes: Array, after: Indices, count: int) -> int:
    for first in range(0, count, WIDTH):
        widths = gather(nodes, ANGLE, after, first) - load(nodes, ANGLE, first)
        narrowness = greater(load(nodes, NARROWNESS, first), gather(nodes, NARROWNESS, after, first))
        excess = widths * widths * narrowness * _LONGEST_CELL**-2
        store(nodes, SCRATCH, 0, excess)
        long_cells = excess > 1.0
        while long_cells:
            lane, long_cells = first_bit(long_cells), long_cells & long_cells - 1
            left, right = first + lane, after[first + lane]
            width = nodes[ANGLE, right] - nodes[ANGLE, left]
            if width < _SHORTEST_CELL or 2 * (count + WIDTH) > nodes.shape[1]:
                return 0
            parts = int(lesser(math.sqrt(nodes[SCRATCH, lane]) * 1.2 + 1.0, _MOST_PARTS))
            after[left] = count
            for part in range(1, parts):
                nodes[ANGLE, count], after[count] = nodes[ANGLE, left] + width * part / parts, count + 1
                count += 1
            after[count - 1] = right
    while count % WIDTH:
        nodes[ANGLE, count], after[count] = nodes[ANGLE, 0], count
        count += 1
    return count


@inlined
def nearest_turn(angle: float, reference: float) -> float:
    return float(angle - math.tau * np.rint((angle - reference) * (1 / math.tau)))


@inlined
def unwrap(nodes: Array, after: Indices, count: int, row: int) -> None:
    """Make a row of angles continuous along the input."""
    jumps = 0
    for i in range(0, count, WIDTH):
        jumps |= magnitude(load(nodes, row, i) - nodes[row, 0]) > math.pi / 2
    left = 0
    while jumps and after[left] != left:
        right = after[left]
        if abs(nodes[row, right] - nodes[row, left]) > math.pi:
            nodes[row, right] = nearest_turn(nodes[row, right], nodes[row, left])
        left = right
