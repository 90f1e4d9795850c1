"""Matches target points, in their order, to places on a planar curve. `refining` names the terms."""

from __future__ import annotations

import math

import numpy as np

from synth.kernel.compiling.compiled import allocating
from synth.kernel.compiling.program import Array
from synth.kernel.fitting.curve import Flags, Points, curve, dot, trace_curve
from synth.kernel.fitting.refining import refine
from synth.kernel.scanning.mesh import ANGLE, Indices, look, row_address


@allocating
def find_passing_angles(
    code: int,
    constants: Array,
    starts: Array,
    stops: Array,
    closed: Flags,
    targets: Points,
    nodes: Array,
    after: Indices,
    out: Array,
) -> None:
    """For each design's row of targets in the curve's own axes, the angles whose squared misses sum least."""
    fixed = np.array([0.0, 0.0, 0.0, 1.0])
    for design in range(len(starts)):
        shared, points, start, stop = row_address(constants, design), targets[design], starts[design], stops[design]
        count = trace_curve(code, shared, start, stop, nodes, after)
        best = math.inf
        if count:
            costs, places = _cell_costs(code, shared, points, nodes, count)
            lap = (stop - start) * closed[design]
            totals, angles = np.empty(2), np.empty((2, len(points)))
            for side in range(2):
                totals[side] = _assign(costs, places, 1 - 2 * side, lap, angles[side])
            for side in range(2):
                if totals[side] <= 1.5 * min(totals[0], totals[1]) + 1e-300:
                    found = refine(
                        code,
                        shared,
                        points,
                        angles[side],
                        1 - 2 * side,
                        start,
                        stop,
                        lap,
                        fixed.copy(),
                        fixed,
                        fixed,
                        nodes,
                    )
                    if found < best:
                        best = found
                        for i in range(len(points)):
                            out[design, i] = angles[side, i]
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
def _assign(costs: Array, places: Array, order: int, lap: float, angles: Array) -> float:
    """The cheapest cells that come in order, within one lap. Fills their angles and returns their cost."""
    cells, chosen = costs.shape[1], np.empty(len(costs), np.int64)
    best = _cheapest(costs, order, 0, 2 * cells if lap else cells, chosen)
    if chosen[-1] - chosen[0] > cells:  # over a lap: try laps that begin or end where this does
        laps, trial = (chosen[0] % cells, (chosen[-1] + 1) % cells), chosen.copy()
        best = math.inf
        for first in laps:
            cost = _cheapest(costs, order, first, cells, trial)
            if cost < best:
                best, chosen = cost, trial.copy()
    for k in range(len(costs)):
        i = k if order > 0 else len(costs) - 1 - k
        angles[i] = places[i, chosen[k] % cells] + lap * (chosen[k] // cells)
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
