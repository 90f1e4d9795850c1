"""Every input angle at which a signal crosses a level."""

from __future__ import annotations

import math

from synth.kernel.compiling.compiled import compiled, inlined
from synth.kernel.compiling.lanes import Lanes, first_bit, greater, lesser
from synth.kernel.compiling.machine_code import WIDTH
from synth.kernel.compiling.program import Array
from synth.kernel.scanning import hull
from synth.kernel.scanning.mesh import (
    ANGLE,
    FIRST_SIGNAL,
    Indices,
    build,
    first_nodes,
    look,
    nearest_turn,
    row_address,
    unwrap,
)

_NARROWEST = 1e-9  # crossings closer together than this are one touch
_LAST_STEP = 1e-5  # of the cell's width: Halley's step then leaves an error of its cube
_MOST_ROUNDS = 80


@compiled
def find_roots(
    code: int,
    constants: Array,
    starts: Array,
    stops: Array,
    levels: Array,
    wraps: bool,
    nodes: Array,
    after: Indices,
    tasks: Indices,
    roots: Array,
    totals: Indices,
) -> None:
    """Fill `roots[design, level]` in rising order as far as it has room; `totals` counts them all."""
    for design in range(len(starts)):
        shared = row_address(constants, design)
        first = first_nodes(starts[design], stops[design], WIDTH)
        count = build(code, shared, starts[design], stops[design], first, nodes, after)
        if count and wraps:
            unwrap(nodes, after, count, FIRST_SIGNAL)
        elif count and abs(nodes[FIRST_SIGNAL, first - 1] - nodes[FIRST_SIGNAL, 0]) < 1e-12 * abs(
            nodes[FIRST_SIGNAL + 1, 0]
        ):
            # A turn ends where it began; rounding must not let a crossing there slip between the two.
            nodes[FIRST_SIGNAL, first - 1] = nodes[FIRST_SIGNAL, 0]
        _cross(
            code,
            shared,
            levels[design],
            wraps,
            nodes,
            after,
            count,
            count * (count == first),
            tasks,
            roots[design],
            totals[design],
        )


@inlined
def _cross(
    code: int,
    shared: int,
    levels: Array,
    wraps: bool,
    nodes: Array,
    after: Indices,
    count: int,
    unsplit: int,
    tasks: Indices,
    roots: Array,
    totals: Indices,
) -> None:
    waiting, probes = tasks[0], tasks[1]
    row, pending = FIRST_SIGNAL, 0
    for i in range(0, count, WIDTH):
        _, cells = hull.of_cells(nodes, after, unsplit, row, i)
        for k in range(len(levels)):
            crossed = _may_cross(cells, levels[k])
            while crossed and pending < len(waiting):
                left, crossed = i + first_bit(crossed), crossed & crossed - 1
                pending = _add(waiting, pending, left, after[left], k, 0)
    for _ in range(_MOST_ROUNDS):
        if pending == 0 or count + pending + WIDTH > nodes.shape[1] or 2 * pending > len(waiting):
            break
        placed = 0
        for task in range(pending):
            left, right, k, single = waiting[task, 0], waiting[task, 1], waiting[task, 2], waiting[task, 3]
            angle, single = _next_probe(nodes, left, right, levels[k], single)
            if not math.isnan(angle):
                nodes[ANGLE, count + placed] = angle
                placed = _add(probes, placed, left, right, k, single)
        look(code, shared, nodes, count, placed)
        pending = 0
        for task in range(placed):
            left, right, k, column = probes[task, 0], probes[task, 1], probes[task, 2], count + task
            if wraps:
                nodes[row, column] = nearest_turn(nodes[row, column], nodes[row, left])
            if not probes[task, 3]:
                pending = _add(waiting, _add(waiting, pending, left, column, k, 0), column, right, k, 0)
                continue
            step = _halley_step(nodes, column, levels[k])
            width = nodes[ANGLE, right] - nodes[ANGLE, left]
            if abs(step) <= _LAST_STEP * width or width < 1e-14:
                angle = nodes[ANGLE, column] + (step if abs(step) < width else 0.0)
                _insert(roots[k], totals[k], min(max(angle, nodes[ANGLE, left]), nodes[ANGLE, right]))
                totals[k] += 1
            elif (nodes[row, column] > levels[k]) == (nodes[row, left] > levels[k]):
                pending = _add(waiting, pending, column, right, k, 1)
            else:
                pending = _add(waiting, pending, left, column, k, 1)
        count += placed


@inlined
def _add(tasks: Indices, index: int, left: int, right: int, level: int, single: int) -> int:
    tasks[index, 0], tasks[index, 1], tasks[index, 2], tasks[index, 3] = left, right, level, single
    return index + 1


@inlined
def _may_cross(cell: hull.Hull, level: float) -> Lanes:
    low, high = hull.inner_range(cell)
    return (lesser(low, lesser(cell[0], cell[5])) <= level) & (level < greater(high, greater(cell[0], cell[5])))


@inlined
def _halley_step(nodes: Array, column: int, level: float) -> float:
    """Infinite beside an extreme, where the step would shrink to nothing although no crossing is near."""
    gap, slope = nodes[FIRST_SIGNAL, column] - level, nodes[FIRST_SIGNAL + 1, column]
    correction = 0.5 * gap * nodes[FIRST_SIGNAL + 2, column] / slope
    return float(-gap / (slope - correction)) if abs(correction) < 0.6 * abs(slope) else math.inf


@inlined
def _next_probe(nodes: Array, left: int, right: int, level: float, single: int) -> tuple[float, int]:
    """Where to look in a cell, NaN for nowhere; and whether it is known to hold just one crossing."""
    start, stop = nodes[ANGLE, left], nodes[ANGLE, right]
    before, beyond = nodes[FIRST_SIGNAL, left] - level, nodes[FIRST_SIGNAL, right] - level
    if not single:
        cell = hull.of_cell(nodes, FIRST_SIGNAL, left, right)
        low, high = hull.inner_range(cell)
        if not (high - low < 1e-14 * abs(level) or stop - start < _NARROWEST or hull.is_monotonic(cell)):
            return 0.5 * (start + stop) if _may_cross(cell, level) else math.nan, 0
        if (before > 0) == (beyond > 0):
            return math.nan, 0
    nearer = left if abs(before) < abs(beyond) else right
    angle = nodes[ANGLE, nearer] + _halley_step(nodes, nearer, level)
    return angle if start <= angle <= stop else 0.5 * (start + stop), 1


@inlined
def _insert(ordered: Array, count: int, value: float) -> None:
    if count < len(ordered):
        while count > 0 and ordered[count - 1] > value:
            ordered[count] = ordered[count - 1]
            count -= 1
        ordered[count] = value
