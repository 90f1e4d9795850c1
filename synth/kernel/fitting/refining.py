"""Slides target points' places along a curve, and the curve itself, to the nearest least-squares fit.

A pose is (x, y, turn, scale): it carries the curve onto the targets. `order` is 1 if the input rises
from one target to the next and -1 if it falls. `lap` is the input after which a closed curve repeats; 0 if it is open.
"""

from __future__ import annotations

import math

import numpy as np

from synth.kernel.compiling.compiled import allocating, inlined
from synth.kernel.compiling.program import Array
from synth.kernel.fitting.curve import Points, curve, dot
from synth.kernel.scanning.mesh import ANGLE, look

_MOST_STEPS = 40


@allocating
def refine(
    code: int,
    shared: int,
    points: Points,
    angles: Array,
    order: int,
    start: float,
    stop: float,
    lap: float,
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
            put_in_order(trial, slopes[:, 5], order, start, stop, lap, work)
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
        bounded_step(system, pose, low, high, trial_pose)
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
def bounded_step(system: Array, pose: Array, low: Array, high: Array, new: Array) -> None:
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
def put_in_order(angles: Array, weights: Array, order: int, start: float, stop: float, lap: float, work: Array) -> None:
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
    if lap:
        middle = order * (means[0] + means[pools - 1]) / 2
        start, stop = middle - lap / 2, middle + lap / 2
    i = 0
    for pool in range(pools):
        for _ in range(int(sizes[pool])):
            angles[i], i = min(max(order * means[pool], start), stop), i + 1
