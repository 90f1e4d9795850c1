"""The least and greatest value of each signal over the input, by branch and bound on the mesh.

A cell is dropped when its hull cannot beat the best value so far or is monotonic. A concave cell
has one summit, which Newton's method finds. Any other cell is halved. That last case is the flat
or twin-peaked top that a minimax search produces.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from synth.kernel.compiled import compiled, inlined
from synth.kernel.mesh import (
    ANGLE,
    FIRST_SIGNAL,
    SPARE,
    Indices,
    build,
    hull,
    is_monotonic,
    look,
    nearest_turn,
    quartic_zero,
    row_address,
    unwrap,
)
from synth.kernel.program import Array

LOW, HIGH, AT_LOW, AT_HIGH, INTEGRAL = range(5)  # what is found for each signal
_LEFT, _RIGHT, _GOAL, _CONCAVE = range(4)  # a task; its goal is 2 * signal + LOW or HIGH
_NEGLIGIBLE = 1e-14  # a doubt this small, relative to the extreme, is rounding
_LAST_STEP = 2e-5  # of the cell's width: the parabola then leaves an error of its cube
_MOST_ROUNDS = 60
_MOST_HALVINGS = 200  # a flat top takes some thirty; a signal that is all rounding would take any number


@compiled
def find_extremes(
    code: int,
    constants: Array,
    starts: Array,
    stops: Array,
    wraps: NDArray[np.bool_],
    nodes: Array,
    after: Indices,
    tasks: Indices,
    found: Array,
) -> None:
    """Fill `found[design, signal]`. Where the motion is singular, or `starts` is NaN, it is NaN."""
    for design in range(len(starts)):
        shared = row_address(constants, design)
        best = found[design]
        count = 0
        if starts[design] <= stops[design]:
            count = build(code, shared, starts[design], stops[design], nodes, after)
        if count == 0 or not _climb(code, shared, wraps, nodes, after, count, tasks, best):
            for signal in range(len(wraps)):
                for k in range(5):
                    best[signal, k] = math.nan


@compiled
def _climb(
    code: int,
    shared: int,
    wraps: NDArray[np.bool_],
    nodes: Array,
    after: Indices,
    count: int,
    tasks: Indices,
    best: Array,
) -> bool:
    waiting, probes, halvings = tasks[0], tasks[1], tasks[2]
    pending = 0
    for signal in range(len(wraps)):
        if wraps[signal]:
            unwrap(nodes, after, FIRST_SIGNAL + 3 * signal)
        if pending + 2 * count > len(waiting):
            return False
        halvings[2 * signal + LOW, 0] = halvings[2 * signal + HIGH, 0] = _MOST_HALVINGS + count
        pending = _shortlist(nodes, after, count, signal, best, waiting, pending)
    for _ in range(_MOST_ROUNDS):
        if count + pending + SPARE > nodes.shape[1] or 2 * pending > len(waiting):
            return False
        placed = 0
        for task in range(pending):
            placed += _place_probe(nodes, waiting, task, best, halvings, probes, placed, count + placed)
        if placed == 0:
            break
        look(code, shared, nodes, count, placed)
        pending = 0
        for task in range(placed):
            pending = _read_probe(nodes, probes, task, count + task, wraps, best, waiting, pending)
        count += placed
    return True


@inlined
def _add(tasks: Indices, index: int, left: int, right: int, goal: int, concave: int) -> int:
    tasks[index, _LEFT], tasks[index, _RIGHT] = left, right
    tasks[index, _GOAL], tasks[index, _CONCAVE] = goal, concave
    return index + 1


@inlined
def _shortlist(
    nodes: Array, after: Indices, count: int, signal: int, best: Array, waiting: Indices, pending: int
) -> int:
    """Start from the best nodes, and queue the cells that might hold better."""
    row = FIRST_SIGNAL + 3 * signal
    low = high = nodes[row, 0]
    at_low = at_high = nodes[ANGLE, 0]
    for i in range(1, count):
        value, angle = nodes[row, i], nodes[ANGLE, i]
        at_low, at_high = angle if value < low else at_low, angle if value > high else at_high
        low, high = min(low, value), max(high, value)
    integral = 0.0
    for left in range(count):
        right = after[left]
        if right >= 0:
            b0, b1, b2, b3, b4, b5, error = hull(nodes, row, left, right, 1.0)
            integral += (b0 + b1 + b2 + b3 + b4 + b5) * (nodes[ANGLE, right] - nodes[ANGLE, left])
            if min(b1, b4, min(b2, b3) - error) < low:
                pending = _add(waiting, pending, left, right, 2 * signal + LOW, 0)
            if max(b1, b4, max(b2, b3) + error) > high:
                pending = _add(waiting, pending, left, right, 2 * signal + HIGH, 0)
    best[signal, LOW], best[signal, HIGH], best[signal, INTEGRAL] = low, high, integral / 6
    best[signal, AT_LOW], best[signal, AT_HIGH] = at_low, at_high
    return pending


@inlined
def _place_probe(
    nodes: Array, waiting: Indices, task: int, best: Array, halvings: Indices, probes: Indices, placed: int, column: int
) -> int:
    """Choose where to look inside a cell. Returns 0 if there is no need to."""
    left, right, goal = waiting[task, _LEFT], waiting[task, _RIGHT], waiting[task, _GOAL]
    signal, end = goal >> 1, goal & 1
    row, sign = FIRST_SIGNAL + 3 * signal, 2.0 * end - 1.0
    start, stop = nodes[ANGLE, left], nodes[ANGLE, right]
    angle = 0.5 * (start + stop)
    concave = waiting[task, _CONCAVE]
    if concave:
        newest = max(left, right)
        newton = nodes[ANGLE, newest] - nodes[row + 1, newest] / nodes[row + 2, newest]
        angle = newton if start < newton < stop else angle
    else:
        heights = hull(nodes, row, left, right, sign)
        b0, b1, b2, b3, b4, b5, error = heights
        if not max(b1, b4, max(b2, b3) + error) > sign * best[signal, end] or is_monotonic(heights):
            return 0
        d0, d1, d2, d3, d4 = b1 - b0, b2 - b1, b3 - b2, b4 - b3, b5 - b4
        if max(d1 - d0, d2 - d1, d3 - d2, d4 - d3) < -4 * error:
            if not (d0 > 0 and d4 < 0):
                return 0
            concave = 1
            angle = start + (stop - start) * quartic_zero(d0, d1, d2, d3, d4)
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
    signal, end = goal >> 1, goal & 1
    row, sign = FIRST_SIGNAL + 3 * signal, 2.0 * end - 1.0
    if wraps[signal]:
        nodes[row, column] = nearest_turn(nodes[row, column], nodes[row, left])
    value, slope, angle = nodes[row, column], nodes[row + 1, column], nodes[ANGLE, column]
    leeway = 0.0
    if probes[task, _CONCAVE]:
        step = -slope / nodes[row + 2, column]
        if abs(step) <= _LAST_STEP * (nodes[ANGLE, right] - nodes[ANGLE, left]) + 1e-15:
            angle = min(max(angle + step, nodes[ANGLE, left]), nodes[ANGLE, right])
            value += 0.5 * slope * step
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
