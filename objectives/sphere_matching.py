"""Matches points, in their order, to places on a curve in space, for a batch of designs.

`points` is (design, point, xyz) in the mechanism's own axes. An `order` is 1 if the input rises from one point to
the next, and -1 if it falls.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array, Motion, Signal

Indices = NDArray[np.intp]

_CELLS = 128
_MOST_STEPS = 40
_TABLE_SIZE = 500_000  # of the costs that are held at once


class Match(NamedTuple):
    cost: Array
    """The sum of the squared misses."""
    angles: Array
    points: Array


def traced(motion: Motion, angles: Array, orders: int = 1) -> Array:
    """(derivative, design, angle, xyz) of the traced point."""
    found = motion.sample([Signal(f"trace.{axis}", order) for order in range(orders) for axis in "xyz"], angles)
    return np.moveaxis(found.reshape(orders, 3, *found.shape[1:]), 1, -1)


def even_angles(motion: Motion) -> Array:
    return np.linspace(motion.start, motion.stop, _CELLS + 1, axis=1)


def dot(first: Array, second: Array) -> Array:
    return np.asarray(np.einsum("...k,...k->...", first, second))


def passing_angles(motion: Motion, points: Array) -> Array:
    """(design, point): the input angles, in order either way round, whose squared misses sum least."""
    angles, live = np.full(points.shape[:2], np.nan), np.flatnonzero(~np.isnan(motion.start))
    step = max(_TABLE_SIZE // (_CELLS * points.shape[1]), 1)
    for first in range(0, len(live), step):
        rows = live[first : first + step]
        angles[rows] = _passing_angles(motion.select(rows), points[rows])
    return angles


def _passing_angles(motion: Motion, points: Array) -> Array:
    nodes = even_angles(motion)
    costs, shares = _chord_costs(traced(motion, nodes)[0], points)
    totals, guesses = [], []
    for order in (1, -1):
        total, cells = _assign(costs[:, ::order], motion.full_turn)
        cells = cells[:, ::order]
        share = np.take_along_axis(shares, cells[..., None] % _CELLS, axis=2)[..., 0]
        totals.append(total)
        guesses.append(nodes[:, :1] + (cells + share) * (nodes[:, 1:2] - nodes[:, :1]))
    # Chords misjudge a thin curve, so the other direction is tried too unless it is far worse.
    sides, rows = np.nonzero(np.array(totals) <= 2 * np.minimum(*totals) + 1e-300)
    found = refine(motion.select(rows), points[rows], np.array(guesses)[sides, rows], np.where(sides, -1.0, 1.0))
    cost, angles = np.full((2, len(points)), np.inf), np.full((2, *points.shape[:2]), np.nan)
    cost[sides, rows], angles[sides, rows] = found.cost, found.angles
    return np.asarray(angles[cost.argmin(axis=0), np.arange(len(points))])


def _chord_costs(curve: Array, points: Array) -> tuple[Array, Array]:
    """(design, point, cell): the squared distance from each chord, and how far along it that is."""
    points, curve = points - points[:, :1], curve - points[:, :1]  # small numbers keep their digits when squared
    starts, chords = curve[:, :-1], np.diff(curve, axis=1)
    along = points @ chords.swapaxes(1, 2) - dot(starts, chords)[:, None]
    squared = dot(chords, chords)[:, None] + 1e-300
    shares = np.clip(along / squared, 0, 1)
    apart = dot(points, points)[..., None] - 2 * points @ starts.swapaxes(1, 2) + dot(starts, starts)[:, None]
    return np.abs(apart + shares * (shares * squared - 2 * along)), shares


def _assign(costs: Array, closed: NDArray[np.bool_]) -> tuple[Array, Indices]:
    """The cheapest cells that come in order, within one lap, and their cost."""
    second_lap = costs + np.where(closed, 0, np.inf)[:, None, None]
    total, cells = _cheapest(np.concatenate([costs, second_lap], axis=2))
    over = np.flatnonzero(cells[:, -1] - cells[:, 0] > _CELLS)
    total[over] = np.inf
    for first in (cells[over, 0], cells[over, -1] - _CELLS):  # laps that begin or end where that match does
        lap = (first[:, None, None] + np.arange(_CELLS + 1)) % _CELLS
        cost, chosen = _cheapest(np.take_along_axis(costs[over], lap, axis=2))
        better = cost < total[over]
        total[over[better]], cells[over[better]] = cost[better], (chosen + first[:, None])[better]
    return total, cells


def _cheapest(totals: Array) -> tuple[Array, Indices]:
    """Dynamic programming, which sums the costs in place."""
    count, length = totals.shape[1:]
    for point in range(1, count):
        totals[:, point] += np.minimum.accumulate(totals[:, point - 1], axis=1)
    cells = np.empty(totals.shape[:2], np.intp)
    cells[:, -1] = totals[:, -1].argmin(axis=1)
    for point in range(count - 2, -1, -1):  # each takes its latest best cell: the shortest span
        allowed = np.where(np.arange(length) <= cells[:, point + 1, None], totals[:, point], np.inf)
        cells[:, point] = length - 1 - allowed[:, ::-1].argmin(axis=1)
    return totals[:, -1].min(axis=1), cells


def refine(motion: Motion, points: Array, angles: Array, order: Array, turning: bool = False) -> Match:
    """Levenberg-Marquardt on the angles and, if `turning`, on a turn of the points about the origin."""
    best = Match(np.full(len(points), np.inf), angles.copy(), points.copy())
    curve, damping = np.zeros((3, *points.shape)), np.full(len(points), 1e-6)
    rows, weights = np.arange(len(points)), np.ones(angles.shape)
    exact = 1e-30 * dot(points, points).sum(axis=1)
    for _ in range(_MOST_STEPS):
        part = motion.select(rows)
        angles = _in_order(part, angles, weights, order[rows])
        trial = traced(part, angles, 3)
        cost, before = ((trial[0] - points) ** 2).sum(axis=(1, 2)), best.cost[rows]
        better = cost < before
        kept = rows[better]
        best.cost[kept], best.angles[kept], best.points[kept] = cost[better], angles[better], points[better]
        curve[:, kept] = trial[:, better]
        damping[rows] = np.where(better, np.maximum(damping[rows] / 10, 1e-12), np.maximum(damping[rows] * 30, 1e-3))
        going = np.abs(cost - before) > (1e-5 if turning else 1e-10) * cost
        rows = rows[going & (best.cost[rows] > exact[rows]) & (damping[rows] < 1e3)]
        if not len(rows):
            break
        slide, weights, points = _step(curve[:, rows], best.points[rows], damping[rows], turning)
        angles = best.angles[rows] + np.clip(slide, -0.5, 0.5)
    return best


def _step(curve: Array, points: Array, damping: Array, turning: bool) -> tuple[Array, Array, Array]:
    """The change of each angle, the cost's curvature by it, and the points once turned."""
    gap, tangent = curve[0] - points, curve[1]
    speed, push = dot(tangent, tangent) + 1e-300, dot(gap, tangent)
    stiffness = np.maximum(speed + dot(gap, curve[2]), speed if turning else 0.2 * speed) * (1 + damping[:, None])
    if not turning:
        return -push / stiffness, stiffness, points
    # The turn's three equations, once each angle has been eliminated.
    coupling = np.cross(points, tangent)
    shared = (coupling / stiffness[..., None]).swapaxes(1, 2)
    inertia = dot(points, points).sum(axis=1)[:, None, None] * np.eye(3) * (1 + 1e-13) - points.swapaxes(1, 2) @ points
    system = inertia * (1 + damping[:, None, None]) - shared @ coupling
    turn = np.linalg.solve(system, shared @ push[..., None] - np.cross(points, gap).sum(axis=1)[..., None])
    half = -turn.swapaxes(1, 2) / 2  # Cayley's form, which is a rotation for a step of any size
    across = np.cross(half, points)
    turned = points + 2 * (across + np.cross(half, across)) / (1 + dot(half, half))[..., None]
    return -(push + (coupling @ turn)[..., 0]) / stiffness, stiffness, turned


def _in_order(motion: Motion, angles: Array, weights: Array, order: Array) -> Array:
    """The nearest angles that are in order and within the input's range: neighbours out of order are pooled."""
    rising, opens_pool = angles * order[:, None], np.ones(angles.shape, bool)
    while (falls := np.diff(rising, axis=1) < 0).any():
        opens_pool[:, 1:] &= ~falls
        pools = np.cumsum(opens_pool) - 1
        means = np.bincount(pools, (rising * weights).ravel()) / np.bincount(pools, weights.ravel())
        rising = np.where(falls.any(axis=1, keepdims=True), means[pools].reshape(angles.shape), rising)
    angles = rising * order[:, None]
    middle, lap = (angles[:, 0] + angles[:, -1]) / 2, motion.stop - motion.start
    first = np.where(motion.full_turn, middle - lap / 2, motion.start)
    return np.asarray(np.clip(angles, first[:, None], (first + lap)[:, None]))
