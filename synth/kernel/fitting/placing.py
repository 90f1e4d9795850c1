"""Finds the pose that lays a planar curve best over target points. `refining` names the terms.

Given which place on the curve answers to each target, the best pose is a closed form. Untimed
targets are first spread along the curve by their own spacing, from every start and over several
extents; the best such guess is then refined.
"""

from __future__ import annotations

import math

import numpy as np

from synth.kernel.compiling.compiled import allocating, inlined
from synth.kernel.compiling.program import Array
from synth.kernel.fitting.curve import Flags, Points, curve, dot, trace_curve
from synth.kernel.fitting.refining import refine
from synth.kernel.scanning.mesh import ANGLE, Indices, look, nearest_turn, row_address

STATIONS = 128  # at equal distances along the curve
_START_EVERY = 4


@allocating
def find_poses(
    code: int,
    constants: Array,
    starts: Array,
    stops: Array,
    closed: Flags,
    points: Points,
    timing: Array,
    scouts: Indices,
    spreads: Indices,
    lows: Array,
    highs: Array,
    nodes: Array,
    after: Indices,
    poses: Array,
) -> None:
    """Improve each row of `poses` within its bounds.

    `timing` has a row of angles a design, or no columns. Each row of `spreads` puts the targets at
    so many stations from a start; `scouts` are the few targets that judge a guess, by their index.
    """
    for design in range(len(starts)):
        shared, pose, low, high = row_address(constants, design), poses[design], lows[design], highs[design]
        lap = (stops[design] - starts[design]) * closed[design]
        if timing.shape[1]:
            angles, order = timing[design].copy(), 0
            for i in range(len(points)):
                nodes[ANGLE, i] = angles[i]
            look(code, shared, nodes, 0, len(points))
            mean, match, power, centre = 0j, 0j, 0.0, points.mean()
            for i in range(len(points)):
                place = curve(nodes, i, 0)
                mean, match, power = (
                    mean + place,
                    match + (points[i] - centre) * place.conjugate(),
                    power + dot(place, place),
                )
            set_pose(pose, *fit_of_sums(mean, match, power, centre, len(points), low, high)[1:], low, high)
        else:
            count = trace_curve(code, shared, starts[design], stops[design], nodes, after)
            if count == 0:
                continue
            angles = np.empty(len(points))
            order = _guess(nodes, count, lap, points, scouts, spreads, low, high, pose, angles)
        refine(code, shared, points, angles, order, starts[design], stops[design], lap, pose, low, high, nodes)


@inlined
def fit_of_sums(
    total: complex, match: complex, power: float, centre: complex, count: int, low: Array, high: Array
) -> tuple[float, complex, complex]:
    """From sums over the places z and centred targets t, of z, t z̄ and |z|²: a cost, the origin and the turn."""
    mean = total / count
    spread, size = power - count * dot(mean, mean) + 1e-300, math.sqrt(dot(match, match)) + 1e-300
    unit = match / size
    if high[2] - low[2] < math.tau:
        middle = (low[2] + high[2]) / 2
        angle = min(max(nearest_turn(math.atan2(match.imag, match.real), middle), low[2]), high[2])
        unit = complex(math.cos(angle), math.sin(angle))
    turn = unit * min(max(dot(match, unit) / spread, low[3]), high[3])
    wanted = centre - turn * mean
    origin = complex(min(max(wanted.real, low[0]), high[0]), min(max(wanted.imag, low[1]), high[1]))
    return dot(turn, turn) * spread - 2 * dot(turn, match) + count * dot(origin - wanted, origin - wanted), origin, turn


@inlined
def set_pose(pose: Array, origin: complex, turn: complex, low: Array, high: Array) -> None:
    if abs(origin) + abs(turn) < math.inf:
        angle = math.atan2(turn.imag, turn.real)
        if high[2] - low[2] < math.tau:
            angle = nearest_turn(angle, (low[2] + high[2]) / 2)
        pose[0], pose[1] = origin.real, origin.imag
        pose[2], pose[3] = min(max(angle, low[2]), high[2]), min(max(abs(turn), low[3]), high[3])


@allocating
def _guess(
    nodes: Array,
    count: int,
    lap: float,
    points: Points,
    scouts: Indices,
    spreads: Indices,
    low: Array,
    high: Array,
    pose: Array,
    angles: Array,
) -> int:
    """Fill the pose and angles with the best guess, and return its order."""
    places, station_angles = _stations(nodes, count, lap)
    centre = 0j
    for i in scouts:
        centre += points[i] / len(scouts)
    best, best_row, best_first, best_order = math.inf, 0, 0, 1
    for order in (1, -1):
        for row in range(len(spreads)):
            reach = spreads[row, -1]
            for lowest in range(0, STATIONS if lap else STATIONS - reach + 1, _START_EVERY):
                first, total, match, power = lowest + (order < 0) * reach, 0j, 0j, 0.0
                for i in scouts:
                    place = places[first + order * spreads[row, i]]
                    total, match, power = (
                        total + place,
                        match + (points[i] - centre) * place.conjugate(),
                        power + dot(place, place),
                    )
                # No bound can beat the free fit, which is cheap to judge.
                if -dot(match, match) < best * (power - dot(total, total) / len(scouts)):
                    cost, origin, turn = fit_of_sums(total, match, power, centre, len(scouts), low, high)
                    if cost < best:
                        best, best_row, best_first, best_order = cost, row, first, order
                        set_pose(pose, origin, turn, low, high)
    for i in range(len(points)):
        angles[i] = station_angles[best_first + best_order * spreads[best_row, i]]
    return best_order


@allocating
def _stations(nodes: Array, count: int, lap: float) -> tuple[Points, Array]:
    """Places at equal distances along the curve, and their angles, for two laps."""
    along = np.zeros(count)
    for j in range(1, count):
        step = curve(nodes, j, 0) - curve(nodes, j - 1, 0)
        along[j] = along[j - 1] + math.sqrt(dot(step, step)) + 1e-300
    places, angles, j = np.empty(2 * STATIONS + 1, np.complex128), np.empty(2 * STATIONS + 1), 0
    for k in range(STATIONS + 1):
        wanted = along[count - 1] * k / STATIONS
        while j < count - 2 and along[j + 1] < wanted:
            j += 1
        share = (wanted - along[j]) / (along[j + 1] - along[j])
        places[k] = places[k + STATIONS] = curve(nodes, j, 0) + share * (curve(nodes, j + 1, 0) - curve(nodes, j, 0))
        angles[k] = nodes[ANGLE, j] + share * (nodes[ANGLE, j + 1] - nodes[ANGLE, j])
        angles[k + STATIONS] = angles[k] + lap
    return places, angles
