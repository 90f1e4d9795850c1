"""Matches target points, in their order, to places on a planar curve.

The program's signals are the curve's x and y, with two derivatives each. A pose is (x, y, turn,
scale): it carries the curve onto the targets. `order` is 1 if the input rises from one target to
the next and -1 if it falls.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from synth.kernel.compiled import allocating, inlined
from synth.kernel.mesh import ANGLE, FIRST_SIGNAL, LAST_NODE, Indices, build, look, row_address
from synth.kernel.program import Array

Points = NDArray[np.complex128]

_PARTS = 3  # of each mesh cell, so that one part rarely holds two nearest places
_MOST_STEPS = 40


@inlined
def curve(nodes: Array, column: int, order: int) -> complex:
    return complex(nodes[FIRST_SIGNAL + order, column], nodes[FIRST_SIGNAL + 3 + order, column])


@inlined
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@allocating
def trace_curve(code: int, shared: int, start: float, stop: float, nodes: Array, after: Indices) -> int:
    """Lay the curve along the first columns of `nodes`, in order. Returns how many; 0 if it is singular."""
    count = build(code, shared, start, stop, nodes, after)
    if count == 0 or 4 * _PARTS * count > nodes.shape[1]:
        return 0
    angles, used, left = np.empty(_PARTS * count + 1), 0, 0
    while left != LAST_NODE:
        for part in range(_PARTS):
            angles[used + part] = nodes[ANGLE, left] + (nodes[ANGLE, after[left]] - nodes[ANGLE, left]) * part / _PARTS
        used, left = used + _PARTS, after[left]
    angles[used] = stop
    for i in range(used + 1):
        nodes[ANGLE, i] = angles[i]
    look(code, shared, nodes, 0, used + 1)
    return used + 1


@allocating
def find_ordered_distances(
    code: int, constants: Array, starts: Array, stops: Array, targets: Points, nodes: Array, after: Indices, out: Array
) -> None:
    """For each design's row of targets in the curve's own axes, the distances whose squares sum least."""
    fixed = np.array([0.0, 0.0, 0.0, 1.0])
    for design in range(len(starts)):
        shared, points, start, stop = row_address(constants, design), targets[design], starts[design], stops[design]
        count = trace_curve(code, shared, start, stop, nodes, after)
        best = math.inf
        if count:
            costs, places = _cell_costs(code, shared, points, nodes, count)
            closed = stop - start > math.tau - 1e-12
            totals, angles = np.empty(2), np.empty((2, len(points)))
            for side in range(2):
                totals[side] = _assign(costs, places, 1 - 2 * side, closed, angles[side])
            for side in range(2):
                if totals[side] <= 1.5 * min(totals[0], totals[1]) + 1e-300:
                    found = refine(
                        code, shared, points, angles[side], 1 - 2 * side, start, stop, fixed.copy(), fixed, fixed, nodes
                    )
                    if found < best:
                        best = found
                        for i in range(len(points)):
                            out[design, i] = abs(curve(nodes, i, 0) - points[i])
        for i in range(0 if best < math.inf else len(points)):
            out[design, i] = math.nan


@allocating
def _cell_costs(code: int, shared: int, points: Points, nodes: Array, count: int) -> tuple[Array, Array]:
    """Each target's least squared distance from each cell, and the input angle there."""
    costs, places = np.empty((len(points), count - 1)), np.empty((len(points), count - 1))
    dips, found = np.empty(nodes.shape[1] - count - 8 if len(points) > 100 else 16 * len(points), np.int64), 0
    for i in range(len(points)):
        gap = curve(nodes, 0, 0) - points[i]
        squared, slope = dot(gap, gap), dot(gap, curve(nodes, 0, 1))
        for cell in range(count - 1):
            gap = curve(nodes, cell + 1, 0) - points[i]
            next_squared, next_slope = dot(gap, gap), dot(gap, curve(nodes, cell + 1, 1))
            costs[i, cell], places[i, cell] = min(squared, next_squared), nodes[ANGLE, cell + (next_squared < squared)]
            if slope < 0 <= next_slope and found < len(dips):
                width = nodes[ANGLE, cell + 1] - nodes[ANGLE, cell]
                nodes[ANGLE, count + found] = nodes[ANGLE, cell] + width * slope / (slope - next_slope)
                dips[found], found = i * count + cell, found + 1
            squared, slope = next_squared, next_slope
    for _ in range(3):  # Newton's method, for all the dips at once
        look(code, shared, nodes, count, found)
        for k in range(found):
            i, cell, column = dips[k] // count, dips[k] % count, count + k
            gap, tangent = curve(nodes, column, 0) - points[i], curve(nodes, column, 1)
            if dot(gap, gap) < costs[i, cell]:
                costs[i, cell], places[i, cell] = dot(gap, gap), nodes[ANGLE, column]
            step = dot(gap, tangent) / (dot(tangent, tangent) + dot(gap, curve(nodes, column, 2)))
            nodes[ANGLE, column] = min(max(nodes[ANGLE, column] - step, nodes[ANGLE, cell]), nodes[ANGLE, cell + 1])
    return costs, places


@allocating
def _assign(costs: Array, places: Array, order: int, closed: bool, angles: Array) -> float:
    """The cheapest cells that come in order, within one lap. Fills their angles and returns their cost."""
    cells, chosen = costs.shape[1], np.empty(len(costs), np.int64)
    best = _cheapest(costs, order, 0, 2 * cells if closed else cells, chosen)
    if chosen[-1] - chosen[0] > cells:  # over a lap: try laps that begin or end where this does
        laps, trial = (chosen[0] % cells, (chosen[-1] + 1) % cells), chosen.copy()
        best = math.inf
        for first in laps:
            cost = _cheapest(costs, order, first, cells, trial)
            if cost < best:
                best, chosen = cost, trial.copy()
    for k in range(len(costs)):
        i = k if order > 0 else len(costs) - 1 - k
        angles[i] = places[i, chosen[k] % cells] + math.tau * (chosen[k] // cells)
    return best


@allocating
def _cheapest(costs: Array, order: int, first: int, length: int, chosen: Indices) -> float:
    """Dynamic programming over `length` cells from `first` on, round the curve."""
    count, cells = costs.shape
    totals = np.zeros((count + 1, length))
    for k in range(count):
        row, so_far, cell = costs[k if order > 0 else count - 1 - k], math.inf, first
        before, now = totals[k], totals[k + 1]
        for j in range(length):
            candidate = before[j] + row[cell]
            so_far = candidate if candidate < so_far else so_far
            now[j], cell = so_far, cell + 1 if cell + 1 < cells else 0
    j = length - 1
    for k in range(count, 0, -1):
        # The last target takes its earliest best cell, and each before it its latest: the shortest span.
        while j > 0 and totals[k, j - 1] == totals[k, j]:
            if (
                k < count
                and totals[k - 1, j] + costs[k - 1 if order > 0 else count - k, (first + j) % cells] == totals[k, j]
            ):
                break
            j -= 1
        chosen[k - 1] = first + j
    return float(totals[count, length - 1])


@allocating
def refine(
    code: int,
    shared: int,
    points: Points,
    angles: Array,
    order: int,
    start: float,
    stop: float,
    pose: Array,
    low: Array,
    high: Array,
    nodes: Array,
) -> float:
    """Levenberg-Marquardt on the angles, and on the pose within its bounds. An order of 0 holds the angles.

    Returns the sum of squared distances, and leaves the curve at those angles in `nodes`.
    """
    count = len(points)
    trial, trial_pose = angles.copy(), pose.copy()
    slopes, work, system = np.ones((count, 6)), np.empty((3, count)), np.empty((9, 5))
    kept = np.empty((count, 3), np.complex128)
    moving = (low != high).any()
    best, damping, settled = math.inf, 1e-6, False
    for _ in range(_MOST_STEPS):
        if order:
            _put_in_order(trial, slopes[:, 5], order, start, stop, work)
        cost = _cost(code, shared, points, trial, trial_pose, nodes)
        if cost < best:
            settled, best, damping = best - cost < 1e-9 * cost, cost, damping / 10
            for i in range(count):
                angles[i] = trial[i]
                for k in range(3):
                    kept[i, k] = curve(nodes, i, k)
            for k in range(4):
                pose[k] = trial_pose[k]
        else:
            settled, damping = not cost > best * (1 + 1e-9) or damping > 1e3, max(damping * 30, 1e-3)
        if settled or best < 1e-28:
            break
        _normal_equations(points, kept, pose, order != 0, moving, damping, slopes, system)
        _bounded_step(system, pose, low, high, trial_pose)
        for i in range(count):
            push = slopes[i, 4]
            for k in range(4):
                push += slopes[i, k] * (trial_pose[k] - pose[k])
            trial[i] = angles[i] - min(max(push / slopes[i, 5], -0.5), 0.5) * abs(order)
    return _cost(code, shared, points, angles, pose, nodes) if best < math.inf else best


@inlined
def _cost(code: int, shared: int, points: Points, angles: Array, pose: Array, nodes: Array) -> float:
    for i in range(len(points)):
        nodes[ANGLE, i] = angles[i]
    look(code, shared, nodes, 0, len(points))
    origin, turn, cost = complex(pose[0], pose[1]), pose[3] * complex(math.cos(pose[2]), math.sin(pose[2])), 0.0
    for i in range(len(points)):
        gap = origin + turn * curve(nodes, i, 0) - points[i]
        cost += dot(gap, gap)
    return cost


@inlined
def _normal_equations(
    points: Points, kept: Points, pose: Array, slide: bool, moving: bool, damping: float, slopes: Array, system: Array
) -> None:
    """The pose's 4 by 4 system with its right side, once each angle has been eliminated."""
    unit = complex(math.cos(pose[2]), math.sin(pose[2]))
    for j in range(4):
        for k in range(5):
            system[j, k] = 0.0
    for i in range(len(points)):
        arm, tangent = unit * kept[i, 0], pose[3] * unit * kept[i, 1]
        gap = complex(pose[0], pose[1]) + pose[3] * arm - points[i]
        columns = (1 + 0j, 1j, 1j * pose[3] * arm, arm, gap)
        speed = dot(tangent, tangent) + 1e-300
        slopes[i, 5] = max(speed + dot(gap, pose[3] * unit * kept[i, 2]), speed if moving else 0.2 * speed) * (
            1 + damping
        )
        for k in range(5):
            slopes[i, k] = dot(columns[k], tangent)
        for j in range(4):
            share = slopes[i, j] / slopes[i, 5] if slide else 0.0
            for k in range(5):
                system[j, k] += dot(columns[j], columns[k]) * (1 + damping * (j == k)) - share * slopes[i, k]


@inlined
def _bounded_step(system: Array, pose: Array, low: Array, high: Array, new: Array) -> None:
    """Solve for the new pose. A part that would leave its bounds is held on them, and the rest solved again."""
    held = 0
    for k in range(4):
        new[k] = pose[k]
        held |= (low[k] == high[k]) << k
    while held != 15:
        _solve_free(system, held, pose, new)
        before, step = held, system[8]
        for k in range(4):
            if not before >> k & 1:
                new[k] = min(max(pose[k] + step[k], low[k]), high[k])
                held |= (new[k] != pose[k] + step[k]) << k
        if held == before:
            break


@inlined
def _solve_free(system: Array, held: int, pose: Array, new: Array) -> None:
    """Works in the four rows below the system, and leaves the step in a ninth."""
    rows, step = system[4:8], system[8]
    for j in range(4):
        for k in range(4):
            rows[j, k] = (j == k) if held >> j & 1 else system[j, k]
        rows[j, 4] = pose[j] - new[j] if held >> j & 1 else system[j, 4]
    for j in range(4):  # Gauss-Jordan; the free part is positive definite, so it needs no pivoting
        for other in range(4):
            factor = rows[other, j] / rows[j, j] if other != j else 0.0
            for k in range(5):
                rows[other, k] -= factor * rows[j, k]
    for j in range(4):
        step[j] = -rows[j, 4] / rows[j, j] if abs(rows[j, 4] / rows[j, j]) < math.inf else 0.0


@inlined
def _put_in_order(angles: Array, weights: Array, order: int, start: float, stop: float, work: Array) -> None:
    """The nearest angles that are in order and within the input's range: neighbours out of order are pooled."""
    means, masses, sizes, pools = work[0], work[1], work[2], 0
    for i in range(len(angles)):
        means[pools], masses[pools], sizes[pools] = order * angles[i], weights[i], 1.0
        while pools and means[pools - 1] > means[pools]:
            pools -= 1
            masses[pools] += masses[pools + 1]
            means[pools] += (means[pools + 1] - means[pools]) * masses[pools + 1] / masses[pools]
            sizes[pools] += sizes[pools + 1]
        pools += 1
    if stop - start > math.tau - 1e-12:
        middle = order * (means[0] + means[pools - 1]) / 2
        start, stop = middle - math.pi, middle + math.pi
    i = 0
    for pool in range(pools):
        for _ in range(int(sizes[pool])):
            angles[i], i = min(max(order * means[pool], start), stop), i + 1
