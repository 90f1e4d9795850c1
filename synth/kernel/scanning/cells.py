"""Signals sampled on the mesh, five Lobatto nodes a cell: for sums over the motion, and for what is made of them.

The mesh is fine wherever a signal could be narrow, so these sums miss no peak. They hold to about 1e-5.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from synth.kernel.compiling.compiled import compiled, inlined
from synth.kernel.compiling.machine_code import WIDTH
from synth.kernel.compiling.program import Array
from synth.kernel.scanning.mesh import ANGLE, FIRST_SIGNAL, NARROWNESS, Indices, build, first_nodes, look, row_address

NODES = 5
_PLACES = (1 + np.array([-1, -math.sqrt(3 / 7), 0, math.sqrt(3 / 7), 1])) / 2
_QUARTIC = np.linalg.inv(np.vander(_PLACES, increasing=True))  # from the nodes' values to its coefficients
_RISING = np.vander(_PLACES, NODES + 1, increasing=True)[:, 1:] / np.arange(1, NODES + 1) @ _QUARTIC
_CELLS_AT_ONCE = 96
_NEAR = 0.35  # of the distance to a singularity: a longer cell gets one part more


@dataclass(frozen=True)
class Cells:
    """`objectives.motion.Cells` describes it. A design's cells lie together, in order."""

    design: Indices
    width: Array
    samples: Array
    count: int

    def joined(self, owner: Indices, count: int) -> Cells:
        return replace(self, design=owner[self.design], count=count)

    def each(self, values: Array) -> Array:
        return np.asarray(np.broadcast_to(values, self.count)[self.design, None])

    def total(self, values: Array) -> Array:
        found = np.full(self.count, np.nan)
        _add_up(self.design, self.width, values, found)
        return found

    def running(self, values: Array) -> Array:
        found = np.empty_like(values)
        _accumulate(self.design, self.width, values, found)
        return found

    def damped(self, decay: Array, values: Array) -> Array:
        found, unit = np.empty_like(values), np.empty_like(values)
        _solve_damped(self.design, self.width, decay, values, found, unit, np.empty((NODES, NODES + 2)))
        return found

    def bounds(self, values: Array) -> Array:
        found = np.full((2, self.count), np.nan)
        _find_bounds(self.design, values, found)
        return found


@compiled
def fill_cells(
    code: int,
    constants: Array,
    starts: Array,
    stops: Array,
    parts: int,
    nodes: Array,
    after: Indices,
    designs: Indices,
    lefts: Array,
    widths: Array,
    samples: Array,
    first: int,
    used: int,
) -> tuple[int, int]:
    """From the design `first` on, while there is room. Returns the next design and the number of cells in use."""
    for design in range(first, len(starts)):
        shared, start, stop = row_address(constants, design), starts[design], stops[design]
        count = build(code, shared, start, stop, first_nodes(start, stop, WIDTH), nodes, after)
        if used + (parts + 1) * count > len(designs):
            return design, used
        begun, left = used, 0
        while count and after[left] != left:
            width = nodes[ANGLE, after[left]] - nodes[ANGLE, left]
            narrowness = max(nodes[NARROWNESS, left], nodes[NARROWNESS, after[left]])
            cuts = parts + (width * width * narrowness > _NEAR**2)
            width /= cuts
            for part in range(cuts):
                designs[used], lefts[used], widths[used] = design, nodes[ANGLE, left] + part * width, width
                used += 1
            left = after[left]
        for block in range(begun, used, _CELLS_AT_ONCE):
            cells = min(_CELLS_AT_ONCE, used - block)
            for cell in range(cells):
                for k in range(NODES):
                    nodes[ANGLE, NODES * cell + k] = lefts[block + cell] + widths[block + cell] * _PLACES[k]
            look(code, shared, nodes, 0, NODES * cells)
            for signal in range(len(samples)):
                for column in range(NODES * cells):
                    samples[signal, NODES * block + column] = nodes[FIRST_SIGNAL + signal, column]
    return len(starts), used


@inlined
def _weighted(weights: Array, row: int, values: Array, cell: int) -> float:
    total = 0.0
    for k in range(NODES):
        total += weights[row, k] * values[cell, k]
    return total


@compiled
def _add_up(designs: Indices, widths: Array, values: Array, found: Array) -> None:
    total = 0.0
    for cell in range(len(designs)):
        total = total if cell and designs[cell] == designs[cell - 1] else 0.0
        total += widths[cell] * _weighted(_RISING, NODES - 1, values, cell)
        found[designs[cell]] = total


@compiled
def _accumulate(designs: Indices, widths: Array, values: Array, found: Array) -> None:
    for cell in range(len(designs)):
        before = found[cell - 1, NODES - 1] if cell and designs[cell] == designs[cell - 1] else 0.0
        for k in range(NODES):
            found[cell, k] = before + widths[cell] * _weighted(_RISING, k, values, cell)


@compiled
def _solve_damped(
    designs: Indices, widths: Array, decay: Array, values: Array, found: Array, unit: Array, rows: Array
) -> None:
    """The responses to the values and to 1 are followed the way in which they die out, then mixed to end at 0.

    Collocation at a cell's nodes is stable however strong the decay.
    """
    first = 0
    while first < len(designs):
        after, lean = first, 0.0
        while after < len(designs) and designs[after] == designs[first]:
            after, lean = after + 1, lean + decay[after, NODES // 2]
        way, node = (1, 0) if lean >= 0 else (-1, NODES - 1)
        end = unit_end = 0.0
        for step in range(after - first):
            cell = first + step if way > 0 else after - 1 - step
            for k in range(NODES):
                rows[k, NODES], rows[k, NODES + 1] = end, unit_end
                for j in range(NODES):
                    weight = way * widths[cell] * _RISING[k, j]
                    rows[k, j] = (j == k) + weight * decay[cell, node + way * j]
                    rows[k, NODES] += weight * values[cell, node + way * j]
                    rows[k, NODES + 1] += weight
            _eliminate(rows)
            for k in range(NODES):
                found[cell, node + way * k], unit[cell, node + way * k] = rows[k, NODES], rows[k, NODES + 1]
            end, unit_end = rows[-1, NODES], rows[-1, NODES + 1]
        for cell in range(first, after):
            for k in range(NODES):
                found[cell, k] = unit[cell, k] * end / unit_end - found[cell, k]
        first = after


@inlined
def _eliminate(rows: Array) -> None:
    """Gauss-Jordan: the last two columns become the solutions. A collocation matrix needs no pivoting."""
    for k in range(NODES):
        inverse = 1 / rows[k, k]
        for j in range(k + 1, NODES + 2):
            rows[k, j] *= inverse
            for other in range(NODES):
                if other != k:
                    rows[other, j] -= rows[other, k] * rows[k, j]


@compiled
def _find_bounds(designs: Indices, values: Array, found: Array) -> None:
    for cell in range(len(designs)):
        design, low, high = designs[cell], values[cell, 0], values[cell, 0]
        for k in range(1, NODES):
            low, high = min(low, values[cell, k]), max(high, values[cell, k])
        if cell and design == designs[cell - 1]:
            low, high = min(found[0, design], low), max(found[1, design], high)
        found[0, design], found[1, design] = low, high
    for cell in range(len(designs)):
        for end in range(2):
            sign = 2.0 * end - 1.0
            top = _summit(values, cell, sign, sign * found[end, designs[cell]])
            found[end, designs[cell]] = sign * top


@inlined
def _summit(values: Array, cell: int, sign: float, best: float) -> float:
    """The greater of `best` and the top of the quartic through a cell's nodes, where that could matter."""
    at, high, low = 0, sign * values[cell, 0], sign * values[cell, 0]
    for k in range(1, NODES):
        value = sign * values[cell, k]
        at, high, low = k if value > high else at, max(high, value), min(low, value)
    if not high + 0.25 * (high - low) > best:
        return best
    c0, c1 = sign * values[cell, 0], sign * _weighted(_QUARTIC, 1, values, cell)
    c2, c3 = sign * _weighted(_QUARTIC, 2, values, cell), sign * _weighted(_QUARTIC, 3, values, cell)
    c4, s = sign * _weighted(_QUARTIC, 4, values, cell), _PLACES[at]
    for _ in range(4):
        bend = 2 * c2 + s * (6 * c3 + s * 12 * c4)
        if bend < 0:
            s = min(max(s - (c1 + s * (2 * c2 + s * (3 * c3 + s * 4 * c4))) / bend, 0.0), 1.0)
    return max(best, c0 + s * (c1 + s * (c2 + s * (c3 + s * c4))))
