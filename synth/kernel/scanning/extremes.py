"""The least and greatest value of each signal over the input, by branch and bound on the mesh.

A cell is dropped when its hull cannot beat the best value so far or is monotonic. A concave cell
has one summit, which Newton's method finds. Any other cell is halved. That last case is the flat
or twin-peaked top that a minimax search produces.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from synth.kernel.compiling.compiled import compiled, inlined
from synth.kernel.compiling.lanes import first_bit, greater, greatest, least, lesser, load, store, total
from synth.kernel.compiling.machine_code import WIDTH
from synth.kernel.compiling.program import Array
from synth.kernel.scanning import hull
from synth.kernel.scanning.mesh import (
    ANGLE,
    FIRST_SIGNAL,
    SCRATCH,
    Indices,
    build,
    first_nodes,
    look,
    nearest_turn,
    row_address,
    unwrap,
)

LOW, HIGH, AT_LOW, AT_HIGH, INTEGRAL = range(5)  # what is found for each signal
_LEFT, _RIGHT, _GOAL, _CONCAVE = range(4)  # a task; its goal is 2 * signal + LOW or HIGH
_NEGLIGIBLE = 1e-14  # a doubt this small, relative to the extreme, is rounding
_LAST_STEP = 1.5e-4  # of the cell's width: a cubic then places the summit to 1e-9, and its height to rounding
_BLOCK = 32  # cells that are sorted before any is acted on
_MOST_ROUNDS = 60
_MOST_HALVINGS = 200  # a flat top takes some thirty; a signal that is all rounding would take any number


@compiled
def find_extremes(
    code: int,
    constants: Array,
    starts: Array,
    stops: Array,
    wraps: NDArray[np.bool_],
    least_nodes: int,
    nodes: Array,
    after: Indices,
    tasks: Indices,
    best: Array,
    found: Array,
) -> None:
    """Fill `found[signal, finding, design]`. Where the motion is singular, or `starts` is NaN, it is NaN."""
    waiting, probes, halvings = tasks[0], tasks[1], tasks[2]
    for design in range(len(starts)):
        shared = row_address(constants, design)
        first = first_nodes(starts[design], stops[design], least_nodes)
        count = build(code, shared, starts[design], stops[design], first, nodes, after)
        unsplit = count * (count == first)
        whole = count > 0 and 2 * len(wraps) * count <= len(waiting)
        pending = placed = 0
        for signal in range(len(wraps) if whole else 0):
            if wraps[signal]:
                unwrap(nodes, after, count, FIRST_SIGNAL + 3 * signal)
            halvings[2 * signal + LOW, 0] = halvings[2 * signal + HIGH, 0] = _MOST_HALVINGS + count
            _best_nodes(nodes, count, signal, best)
            pending, placed = _shortlist(nodes, after, count, unsplit, signal, best, waiting, pending, probes, placed)
        for _ in range(_MOST_ROUNDS):
            whole &= count + placed + pending + WIDTH <= nodes.shape[1]
            for task in range(pending if whole else 0):
                placed += _place_probe(nodes, waiting, task, best, halvings, probes, placed, count + placed)
            if placed == 0 or not whole:
                break
            look(code, shared, nodes, count, placed)
            pending = 0
            for task in range(placed):
                pending = _read_probe(nodes, probes, task, count + task, wraps, best, waiting, pending)
            count, placed = count + placed, 0
        for signal in range(len(wraps)):
            for k in range(5):
                found[signal, k, design] = best[signal, k] if whole else math.nan


@inlined
def _add(tasks: Indices, index: int, left: int, right: int, goal: int, concave: int) -> int:
    tasks[index, _LEFT], tasks[index, _RIGHT] = left, right
    tasks[index, _GOAL], tasks[index, _CONCAVE] = goal, concave
    return index + 1


@inlined
def _best_nodes(nodes: Array, count: int, signal: int, best: Array) -> None:
    row = FIRST_SIGNAL + 3 * signal
    lows = highs = load(nodes, row, 0)
    for i in range(WIDTH, count, WIDTH):
        lows, highs = lesser(lows, load(nodes, row, i)), greater(highs, load(nodes, row, i))
    low, high = least(lows), greatest(highs)
    at_low = at_high = 0
    for i in range(count - WIDTH, -1, -WIDTH):
        is_low, is_high = load(nodes, row, i) <= low, high <= load(nodes, row, i)
        at_low, at_high = i + first_bit(is_low) if is_low else at_low, i + first_bit(is_high) if is_high else at_high
    best[signal, LOW], best[signal, AT_LOW] = low, nodes[ANGLE, at_low]
    best[signal, HIGH], best[signal, AT_HIGH] = high, nodes[ANGLE, at_high]


@inlined
def _shortlist(
    nodes: Array,
    after: Indices,
    count: int,
    unsplit: int,
    signal: int,
    best: Array,
    waiting: Indices,
    pending: int,
    probes: Indices,
    placed: int,
) -> tuple[int, int]:
    """Probe the plain summits that might beat the best node, and queue the doubtful cells."""
    row, integral = FIRST_SIGNAL + 3 * signal, 0.0
    for block in range(0, count, _BLOCK):
        areas = load(nodes, ANGLE, 0) * 0.0
        # Sets of cells: a comparison of lanes gives a bit for each, and bit k stands for the cell block + k.
        troughs = crests = maybe_lower = maybe_higher = 0
        for i in range(block, min(block + _BLOCK, count), WIDTH):
            widths, cells = hull.of_cells(nodes, after, unsplit, row, i)
            b0, b1, b2, b3, b4, b5, _ = cells
            areas = areas + (b0 + b1 + b2 + b3 + b4 + b5) * widths
            low, high = hull.inner_range(cells)
            lower, higher = low < best[signal, LOW], high > best[signal, HIGH]
            if not lower | higher:
                continue
            plain, first_cell = hull.bends_one_way(cells), i - block
            unclear = ~(plain | hull.is_monotonic(cells))
            troughs |= (lower & plain & (b1 < b0) & (b4 < b5)) << first_cell
            crests |= (higher & plain & (b1 > b0) & (b4 > b5)) << first_cell
            maybe_lower |= (lower & unclear) << first_cell
            maybe_higher |= (higher & unclear) << first_cell
            store(nodes, SCRATCH, first_cell, load(nodes, ANGLE, i) + widths * hull.turning_point(cells))
        integral += total(areas)
        placed = _probe_summits(troughs, block, 2 * signal + LOW, nodes, after, count, probes, placed)
        placed = _probe_summits(crests, block, 2 * signal + HIGH, nodes, after, count, probes, placed)
        pending = _queue_doubts(maybe_lower, block, 2 * signal + LOW, after, waiting, pending)
        pending = _queue_doubts(maybe_higher, block, 2 * signal + HIGH, after, waiting, pending)
    best[signal, INTEGRAL] = integral / 6
    return pending, placed


@inlined
def _without_first(cells: int) -> int:
    return cells & cells - 1


@inlined
def _probe_summits(
    cells: int, block: int, goal: int, nodes: Array, after: Indices, count: int, probes: Indices, placed: int
) -> int:
    """At the turning points that the row SCRATCH holds."""
    while cells and count + placed < nodes.shape[1]:
        cell, cells = first_bit(cells), _without_first(cells)
        nodes[ANGLE, count + placed] = nodes[SCRATCH, cell]
        placed = _add(probes, placed, block + cell, after[block + cell], goal, 1)
    return placed


@inlined
def _queue_doubts(cells: int, block: int, goal: int, after: Indices, waiting: Indices, pending: int) -> int:
    while cells:
        cell, cells = block + first_bit(cells), _without_first(cells)
        pending = _add(waiting, pending, cell, after[cell], goal, 0)
    return pending


@inlined
def _place_probe(
    nodes: Array, waiting: Indices, task: int, best: Array, halvings: Indices, probes: Indices, placed: int, column: int
) -> int:
    """Choose where to look inside a cell. Returns 0 if there is no need to."""
    left, right, goal = waiting[task, _LEFT], waiting[task, _RIGHT], waiting[task, _GOAL]
    signal, end = goal // 2, goal % 2
    row, sign = FIRST_SIGNAL + 3 * signal, 2.0 * end - 1.0
    start, stop = nodes[ANGLE, left], nodes[ANGLE, right]
    angle = 0.5 * (start + stop)
    concave = waiting[task, _CONCAVE]
    if concave:
        newest = max(left, right)
        newton = nodes[ANGLE, newest] - nodes[row + 1, newest] / nodes[row + 2, newest]
        angle = newton if start < newton < stop else angle
    else:
        cell = hull.of_cell(nodes, row, left, right)
        b0, b1, _, _, b4, b5, error = cell
        low, high = hull.inner_range(cell)
        if not (high > best[signal, HIGH] if end else low < best[signal, LOW]) or hull.is_monotonic(cell):
            return 0
        if hull.bends_one_way(cell):
            if not (sign * (b1 - b0) > 0 and sign * (b4 - b5) > 0):
                return 0
            concave, angle = 1, start + (stop - start) * hull.turning_point(cell)
        elif halvings[goal, 0] > 0 and error > _NEGLIGIBLE * abs(best[signal, end]):
            halvings[goal, 0] -= 1
        else:
            return 0
    nodes[ANGLE, column] = angle
    _add(probes, placed, left, right, goal, concave)
    return 1


@inlined
def _read_probe(
    nodes: Array,
    probes: Indices,
    task: int,
    column: int,
    wraps: NDArray[np.bool_],
    best: Array,
    waiting: Indices,
    pending: int,
) -> int:
    """Take in what a probe saw, and queue what is left of its cell."""
    left, right, goal = probes[task, _LEFT], probes[task, _RIGHT], probes[task, _GOAL]
    signal, end = goal // 2, goal % 2
    row, sign = FIRST_SIGNAL + 3 * signal, 2.0 * end - 1.0
    if wraps[signal]:
        nodes[row, column] = nearest_turn(nodes[row, column], nodes[row, left])
    value, slope, angle = nodes[row, column], nodes[row + 1, column], nodes[ANGLE, column]
    leeway = 0.0
    if probes[task, _CONCAVE]:
        step = -slope / nodes[row + 2, column]
        if abs(step) <= _LAST_STEP * (nodes[ANGLE, right] - nodes[ANGLE, left]) + 1e-15:
            skew = _third_derivative(nodes, row, left, column, right) * step * step
            value += step * (0.5 * slope + skew / 6)
            step -= 0.5 * skew / nodes[row + 2, column]
            angle = min(max(angle + step, nodes[ANGLE, left]), nodes[ANGLE, right])
            leeway = 2e-15 * abs(value)  # a true summit outranks a node that ties with it
        elif sign * slope > 0:
            pending = _add(waiting, pending, column, right, goal, 1)
        else:
            pending = _add(waiting, pending, left, column, goal, 1)
    else:
        pending = _add(waiting, pending, left, column, goal, 0)
        pending = _add(waiting, pending, column, right, goal, 0)
    if sign * (value - best[signal, end]) > -leeway:
        best[signal, end], best[signal, AT_LOW + end] = value, angle
    return pending


@inlined
def _third_derivative(nodes: Array, row: int, left: int, middle: int, right: int) -> float:
    """From the parabola through the second derivatives at three nodes, of which two may coincide."""
    hair = 1e-9 * (nodes[ANGLE, right] - nodes[ANGLE, left]) + 1e-30
    before, beyond = nodes[ANGLE, middle] - nodes[ANGLE, left] + hair, nodes[ANGLE, right] - nodes[ANGLE, middle] + hair
    first, last = nodes[row + 2, middle] - nodes[row + 2, left], nodes[row + 2, right] - nodes[row + 2, middle]
    return float((first * beyond * beyond + last * before * before) / (before * beyond * (before + beyond)))
