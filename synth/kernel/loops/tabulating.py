"""Lays a followed motion out as polynomials, each over a panel of the input that is short enough for it to be exact.

It is the variables' rates that are fitted, and then integrated: an acceleration so loses the digits of one derivative
and not of two. A panel's row has its start, its width, the pace that a mesh should keep there, and then the
coefficients in t from -1 to 1: of the margin, and of each variable after the input.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import chebyshev

from synth.kernel.compiling.compiled import helper
from synth.kernel.compiling.program import Array
from synth.kernel.loops.settling import FIRMLY, MARGIN, TANGENT, Closure, seen, settle

START, WIDTH, PACE, FIRST_COEFFICIENT = range(4)
NODES = 16
TERMS = NODES + 1
MOST_PANELS = 256
_PLACES = chebyshev.chebpts1(NODES)
_TO_CHEBYSHEV = np.array(np.linalg.inv(chebyshev.chebvander(_PLACES, NODES - 1)), float)
_POWERS = [np.pad(chebyshev.cheb2poly(row), (0, NODES))[:NODES] for row in np.eye(NODES)]
_TO_POWERS = np.array(_POWERS, float).T.copy()
_TAIL = 1e-11  # of the rates; the last two Chebyshev coefficients
_NOISY_TAIL = 1e-6  # below this, a tail that a shorter panel does not lower is rounding
_FIRST_WIDTH, _WIDEST = 0.4, 1.2  # radians
_CELLS_A_PANEL = 2.5


@helper
def interpolate(path: Array, count: int, angle: float, pose: Array) -> None:
    before, after = 0, count - 1
    while after - before > 1:
        middle = (before + after) // 2
        before, after = (middle, after) if path[middle, 0] < angle else (before, middle)
    share = (angle - path[before, 0]) / (path[after, 0] - path[before, 0])
    for k in range(len(pose)):
        pose[k] = path[before, k] + share * (path[after, k] - path[before, k])
    pose[0] = angle


@helper
def _transform(matrix: Array, values: Array, found: Array) -> None:
    for row in range(NODES):
        total = 0.0
        for node in range(NODES):
            total += matrix[row, node] * values[node]
        found[row] = total


@helper
def _fit(closure: Closure, path: Array, count: int, start: float, width: float, series: Array, pose: Array) -> float:
    """Fills `series` with Chebyshev coefficients: the margin's, then each rate's. Returns their relative tail."""
    n, values, tail, size = closure.variables, series[closure.variables], 0.0, 1.0
    for node in range(NODES):
        interpolate(path, count, start + width * (_PLACES[node] + 1) / 2, pose)
        for k in range(n):
            closure.lanes[k, node], closure.lanes[n + k, node] = pose[k], FIRMLY * (k == 0)
    settle(closure, NODES, 8)
    for k in range(n):
        for node in range(NODES):
            rate = seen(closure, TANGENT + k, node) / seen(closure, TANGENT, node)
            values[node] = rate if k else seen(closure, MARGIN, node)
        _transform(_TO_CHEBYSHEV, values, series[k])
        tail, size = max(tail, abs(series[k, NODES - 1]) + abs(series[k, NODES - 2])), max(size, abs(series[k, 0]))
    return tail / size


@helper
def _store(closure: Closure, series: Array, row: Array) -> None:
    powers, middle = series[closure.variables], NODES // 2
    for k in range(closure.variables):
        _transform(_TO_POWERS, series[k], powers)
        own, value = row[FIRST_COEFFICIENT + k * TERMS :], 0.0
        for power in range(NODES - 1, -1, -1):
            if k:
                own[power + 1] = powers[power] * row[WIDTH] / (2 * (power + 1))
                value = (value + own[power + 1]) * _PLACES[middle]
            else:
                own[power], own[NODES] = powers[power], 0.0
        own[0] = closure.lanes[k, middle] - value if k else own[0]


@helper
def tabulate(closure: Closure, path: Array, count: int, start: float, stop: float, table: Array, series: Array) -> int:
    """Returns the number of panels; 0 if they do not fit. `series` is scratch, with n + 2 rows."""
    panels, width, before, pose = 0, _FIRST_WIDTH, math.inf, series[closure.variables + 1, : closure.variables]
    while panels < len(table) and width > 1e-13:
        left = stop - start
        width = left if left <= 1.05 * width else min(width, left / 2)
        tail = _fit(closure, path, count, start, width, series, pose)
        growth = 0.9 * (_TAIL / (tail + 1e-300)) ** (1 / (NODES - 2))
        is_rounding = 0.3 * before < tail < _NOISY_TAIL
        if not (tail < _TAIL or is_rounding):
            width, before = width * (min(max(growth, 0.3), 0.8) if tail < math.inf else 0.3), tail
            continue
        table[panels, START], table[panels, WIDTH], table[panels, PACE] = start, width, _CELLS_A_PANEL / width
        _store(closure, series, table[panels])
        if panels:  # a mesh must see a narrow panel coming
            table[panels - 1, PACE] = max(table[panels - 1, PACE], _CELLS_A_PANEL / width)
            table[panels, PACE] = max(table[panels, PACE], _CELLS_A_PANEL / table[panels - 1, WIDTH])
        panels += 1
        if width == left:
            return panels
        start, width, before = start + width, min(width * (2.0 if is_rounding else min(growth, 2.0)), _WIDEST), math.inf
    return 0
