"""Improves a sketch by the method of Levenberg and Marquardt, with derivatives by differences.

Its merit is what is lowered, times √(1 + stiffness² × the squared excesses over the limits). So the limits weigh alike
however small the error gets.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from synth.kernel.compiling.compiled import compiled, helper, inlined
from synth.kernel.compiling.program import Array
from synth.kernel.sketches.gauging import assess
from synth.kernel.sketches.layout import GUIDE, SLIDING, SWEEP, Aim, Indices, Shape, Work, most_residuals

_DIFFERENCE = 1e-7
_REVIEW = 5  # iterations
_PATIENCE = 6.0  # reviews: a fit goes on if that many like the last would bring it past its rival
_STALLED = 2e-3  # the gain between two reviews
_SLIDES_OFF = 0.999  # the share of a move along the curve that sliding takes up; the rest steadies a cusp
_RETRIES = 6
EXACT = 1e-7


class Algebra(NamedTuple):
    residuals: Array
    """(here tried, residual)"""
    active: Indices
    slopes: Array
    """(variable, active residual)"""
    normal: Array
    factor: Array
    step: Array
    sketches: Array
    """(tried best, point, column)"""
    places: Array
    """(here best, target point)"""


def algebra(points: int, targets: int, cells: int) -> Algebra:
    rows, variables = most_residuals(points, targets, cells), 3 * points + 2
    squares = np.zeros((variables, variables)), np.zeros((variables, variables))
    copies = np.zeros((2, points + 1, 3)), np.zeros((2, targets))
    vectors = np.zeros((2, rows)), np.zeros(rows, np.intp), np.zeros((variables + 1, rows))
    return Algebra(*vectors, *squares, np.zeros(variables), *copies)


@helper
def dot(a: Array, b: Array, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += a[k] * b[k]
    return total


@helper
def copy(source: Array, target: Array) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@inlined
def copy_sketch(source: Array, target: Array) -> None:
    for row in range(len(source)):
        for column in range(3):
            target[row, column] = source[row, column]


@helper
def merit_of(residuals: Array, lowering: int, count: int, stiffness: float) -> float:
    limits = residuals[lowering:]
    merit = math.sqrt(dot(residuals, residuals, lowering) * (1 + stiffness**2 * dot(limits, limits, count - lowering)))
    return merit if merit < math.inf else math.inf


@inlined
def _size(aim: Aim, sketch: Array, row: int, column: int) -> float:
    """What counts as a large change of a variable."""
    if row < len(sketch) - 1:
        return 1.0 if column == GUIDE else aim.unit
    return 1.0 if column == SWEEP else 1 / aim.weights[2] if aim.weights[2] else abs(sketch[row, column])


@helper
def _linearise(shape: Shape, aim: Aim, sketch: Array, stiffness: float, work: Work, a: Algebra) -> tuple[int, float]:
    """The normal equations of the residuals that are not 0. Returns their number, and the weight of the limits."""
    here, tried, count = a.residuals[0], a.residuals[1], 0
    lowering, rows = assess(shape, aim, sketch, 0, True, work, here)
    limits = here[lowering:]
    held = 1 + stiffness**2 * dot(limits, limits, rows - lowering)
    weight = stiffness * math.sqrt(max(dot(here, here, lowering), EXACT**2) / held)
    for row in range(rows):
        if here[row]:
            a.active[count] = row
            count += 1
    variables, changed = len(shape.free), len(sketch) - 1
    for variable in range(variables):
        point, column = shape.free[variable, 0], shape.free[variable, 1]
        before = sketch[point, column]
        sketch[point, column] += _DIFFERENCE * _size(aim, sketch, point, column)
        changed = 0 if point == len(sketch) - 1 and column == SWEEP else min(changed, point)
        assess(shape, aim, sketch, changed, False, work, tried)
        sketch[point, column] = before
        for target in range(len(work.places) * (aim.matching == SLIDING)):
            along = 0.0
            for part in range(3):
                along += work.tangents[part, target] * (tried[3 * target + part] - here[3 * target + part])
            for part in range(3):
                tried[3 * target + part] -= _SLIDES_OFF * along * work.tangents[part, target]
        for k in range(count):
            row = a.active[k]
            a.slopes[variable, k] = (tried[row] - here[row]) * (1.0 if row < lowering else weight) * (1 / _DIFFERENCE)
        for other in range(variable + 1):
            a.normal[variable, other] = dot(a.slopes[variable], a.slopes[other], count)
    return count, weight


@helper
def _factorise(variables: int, damping: float, a: Algebra) -> None:
    """Cholesky's."""
    for i in range(variables):
        for j in range(i):
            a.factor[i, j] = (a.normal[i, j] - dot(a.factor[i], a.factor[j], j)) / a.factor[j, j]
        a.factor[i, i] = math.sqrt(max(a.normal[i, i] + damping - dot(a.factor[i], a.factor[i], i), 1e-3 * damping))


@helper
def _step(shape: Shape, aim: Aim, sketch: Array, residuals: Array, count: int, weight: float, a: Algebra) -> None:
    variables, step, lowering = len(shape.free), a.step, 3 * len(aim.shares) if aim.matching else 1
    weighted = a.slopes[variables]
    for k in range(count):
        weighted[k] = residuals[a.active[k]] * (1.0 if a.active[k] < lowering else weight)
    for i in range(variables):
        step[i] = (-dot(a.slopes[i], weighted, count) - dot(a.factor[i], step, i)) / a.factor[i, i]
    for i in range(variables - 1, -1, -1):
        step[i] /= a.factor[i, i]
        for j in range(i):
            step[j] -= a.factor[i, j] * step[i]
        point, column = shape.free[i, 0], shape.free[i, 1]
        sketch[point, column] += step[i] * _size(aim, sketch, point, column)


@compiled
def descend(
    shape: Shape, aim: Aim, sketch: Array, stiffness: float, rival: float, iterations: int, work: Work, a: Algebra
) -> tuple[float, int]:
    """Returns the merit reached and the iterations spent. `work` is left as the sketch's."""
    here, tried, variables = a.residuals[0], a.residuals[1], len(shape.free)
    trial, best = a.sketches[0, : len(sketch)], a.sketches[1, : len(sketch)]
    lowering, rows = assess(shape, aim, sketch, 0, True, work, here)
    merit = reviewed = merit_of(here, lowering, rows, stiffness)
    spent, damping = 0, 1.0
    while spent < iterations and EXACT < merit < math.inf:
        spent += 1
        count, weight = _linearise(shape, aim, sketch, stiffness, work, a)
        merit = start = merit_of(here, lowering, rows, stiffness)
        size = dot(here, here, lowering)
        copy(work.places, a.places[0])
        copy(work.places, a.places[1])
        for _ in range(_RETRIES):
            _factorise(variables, damping * size + 1e-300, a)
            copy_sketch(sketch, trial)
            copy(a.places[0], work.places)
            for correction in range(2):  # the second step, on the same slopes, bends the first along a curved valley
                _step(shape, aim, trial, tried if correction else here, count, weight, a)
                assess(shape, aim, trial, 0, True, work, tried)
                found = merit_of(tried, lowering, rows, stiffness)
                if found < merit:
                    merit = found
                    copy_sketch(trial, best)
                    copy(work.places, a.places[1])
            damping *= 1 / 3 if merit < start else 5.0
            if merit < start:
                copy_sketch(best, sketch)
                break
        copy(a.places[1], work.places)
        if merit >= start:
            break
        if spent % _REVIEW == 0:
            gain, reviewed = math.log(reviewed / merit), merit
            if gain < _STALLED or math.log(merit / rival) > _PATIENCE * gain:
                break
    assess(shape, aim, sketch, 0, True, work, here)
    return merit_of(here, lowering, rows, stiffness), spent
