"""Slides the inputs that answer to poses, and the linkage's placement, to the nearest least-squares fit.

The program's signals are the traced point's x and y and its body's cosine and sine. A miss of the angle counts as
the arc it makes at the end of a `lever`. A placement is (x, y, turn, scale). `kernel.fitting.refining` names the rest.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from synth.kernel.compiling.compiled import inlined
from synth.kernel.compiling.program import Array
from synth.kernel.fitting.curve import Points, curve, dot
from synth.kernel.fitting.refining import bounded_step, put_in_order
from synth.kernel.scanning.mesh import ANGLE, FIRST_SIGNAL, look

_MOST_STEPS = 40
_ZERO, _SLOPE, _STIFFNESS = 4, 5, 6  # columns of `couplings`, after the placement's four


class Fit(NamedTuple):
    """One design, and the poses that it is to take up."""

    code: int
    shared: int
    start: float
    stop: float
    lap: float
    points: Points
    directions: Points
    lever: float
    low: Array
    high: Array


class Scratch(NamedTuple):
    trial: Array
    """The inputs, then the placement."""
    arcs: Array
    couplings: Array
    """(pose, 7): how each input bears on the placement and the angle's zero, and on the cost."""
    system: Array
    """(10, 5): `bounded_step` takes nine rows, and the last is the zero's."""
    pools: Array


@inlined
def direction(nodes: Array, column: int, order: int) -> complex:
    return complex(nodes[FIRST_SIGNAL + 6 + order, column], nodes[FIRST_SIGNAL + 9 + order, column])


@inlined
def refine(fit: Fit, inputs: Array, order: int, placement: Array, nodes: Array, scratch: Scratch) -> float:
    """Levenberg-Marquardt. Returns the sum of squared misses."""
    count, couplings = len(inputs), scratch.couplings
    trial, placed, zero_row = scratch.trial[:count], scratch.trial[count:], scratch.system[9]
    best, damping = _cost(fit, inputs, placement, nodes, scratch.arcs), 1e-6
    for _ in range(_MOST_STEPS):
        if not best > (1e-15 * fit.lever) ** 2:
            break
        _normal_equations(fit, inputs, placement, damping, nodes, scratch)
        bounded_step(scratch.system, placement, fit.low, fit.high, placed)
        zero = -zero_row[4]
        for k in range(4):
            zero -= zero_row[k] * (placed[k] - placement[k])
        for i in range(count):
            push = couplings[i, _SLOPE] + couplings[i, _ZERO] * zero
            for k in range(4):
                push += couplings[i, k] * (placed[k] - placement[k])
            trial[i] = inputs[i] - push / couplings[i, _STIFFNESS]
        put_in_order(trial, couplings[:, _STIFFNESS], order, fit.start, fit.stop, fit.lap, scratch.pools)
        cost = _cost(fit, trial, placed, nodes, scratch.arcs)
        settled = abs(best - cost) < 1e-9 * best or damping > 1e3
        if cost < best:
            best, damping = cost, damping / 10
            for i in range(count):
                inputs[i] = trial[i]
            for k in range(4):
                placement[k] = placed[k]
        else:
            damping = max(damping * 30, 1e-3)
            _cost(fit, inputs, placement, nodes, scratch.arcs)
        if settled:
            break
    return best


@inlined
def _cost(fit: Fit, inputs: Array, placement: Array, nodes: Array, arcs: Array) -> float:
    """Leaves the motion at the inputs in `nodes`, and the angle's misses from their mean in `arcs`."""
    count = len(inputs)
    for i in range(count):
        nodes[ANGLE, i] = inputs[i]
    look(fit.code, fit.shared, nodes, 0, count)
    zero, mean, cost = 0j, 0.0, 0.0
    for i in range(count):
        zero += direction(nodes, i, 0) * fit.directions[i].conjugate()
    for i in range(count):
        miss = direction(nodes, i, 0) * (fit.directions[i] * (zero if zero != 0 else 1 + 0j)).conjugate()
        arcs[i] = fit.lever * math.atan2(miss.imag, miss.real)
        mean += arcs[i] / count
    turn = placement[3] * complex(math.cos(placement[2]), math.sin(placement[2]))
    for i in range(count):
        arcs[i] -= mean
        gap = complex(placement[0], placement[1]) + turn * curve(nodes, i, 0) - fit.points[i]
        cost += dot(gap, gap) + arcs[i] ** 2
    return cost


@inlined
def _normal_equations(
    fit: Fit, inputs: Array, placement: Array, damping: float, nodes: Array, scratch: Scratch
) -> None:
    """The placement's 4 by 4 system with its right side, once the inputs and then the zero have been eliminated."""
    system, couplings = scratch.system, scratch.couplings
    unit, scale = complex(math.cos(placement[2]), math.sin(placement[2])), placement[3]
    for j in range(10):
        for k in range(5):
            system[j, k] = 0.0
    zero_stiffness = len(inputs) * (1 + damping + 1e-12)
    for i in range(len(inputs)):
        arm, tangent, row = unit * curve(nodes, i, 0), scale * unit * curve(nodes, i, 1), couplings[i]
        gap = complex(placement[0], placement[1]) + scale * arm - fit.points[i]
        columns = (1 + 0j, 1j, 1j * scale * arm, arm, gap)
        row[_ZERO] = fit.lever * dot(1j * direction(nodes, i, 0), direction(nodes, i, 1))
        row[_SLOPE] = dot(gap, tangent) + scratch.arcs[i] * row[_ZERO]
        row[_STIFFNESS] = (dot(tangent, tangent) + row[_ZERO] ** 2) * (1 + damping) + 1e-200
        if not fit.lap and (inputs[i] <= fit.start if row[_SLOPE] > 0 else inputs[i] >= fit.stop):
            row[_STIFFNESS] *= 1e12  # it presses against the end of the range
        for k in range(4):
            row[k] = dot(columns[k], tangent)
        zero_stiffness -= row[_ZERO] ** 2 / row[_STIFFNESS]
        for k in range(5):
            share = row[k if k < 4 else _SLOPE] / row[_STIFFNESS]
            system[9, k] -= share * row[_ZERO]
            for j in range(4):
                system[j, k] += dot(columns[j], columns[k]) * (1 + damping * (j == k)) - share * row[j]
    for j in range(4):
        for k in range(5):
            system[j, k] -= system[9, j] * system[9, k] / zero_stiffness
    for k in range(5):
        system[9, k] /= zero_stiffness
