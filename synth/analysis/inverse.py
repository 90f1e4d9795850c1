"""The inverse problem of a mechanism with two inputs: both angles along a path."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from objectives.motion import Array
from synth.analysis.design import Design
from synth.errors import NoAnswerError
from synth.mechanisms.five_bars.arms import Arms
from synth.mechanisms.freed import POINT

_SAMPLES = 721
_MOST_SOLUTIONS = 8


def input_angles(design: Design, points: Array, within: float) -> tuple[Array, Array]:
    """For points in the mechanism's own axes: (point, two angles in radians), and how far each is missed."""
    solve = _five_bar if design.mechanism.has("five-bar") else _freed
    angles, misses = solve(design, points, within)
    beyond = np.flatnonzero(misses > within)
    if len(beyond):
        listed = "; ".join(f"point {k + 1} by {misses[k]:.6g} {design.setup.length_unit}" for k in beyond[:10])
        more = f"; and {len(beyond) - 10} more" if len(beyond) > 10 else ""
        raise NoAnswerError(
            f"the path is out of reach: {listed}{more}. Move it, try the other branch, or see --within."
        )
    return np.unwrap(angles, axis=0) - math.tau * np.rint(angles[0] / math.tau), misses


def _lowest_dips(distance: Callable[[Array], Array], low: float, high: float, count: int) -> tuple[Array, Array]:
    """For each of `count` points, the places and depths of the lowest dips of a distance, as (point, dip)."""
    grid = np.linspace(low, high, _SAMPLES)
    found = np.pad(distance(np.tile(grid, (count, 1))), ((0, 0), (1, 1)), constant_values=np.inf)
    dips = np.where((found[:, 1:-1] <= found[:, :-2]) & (found[:, 1:-1] <= found[:, 2:]), found[:, 1:-1], np.inf)
    places, reach = grid[np.argsort(dips, axis=1, kind="stable")[:, :_MOST_SOLUTIONS]], grid[1] - grid[0]
    for _ in range(15):
        zoom = np.clip(places[:, :, None] + reach * np.linspace(-1, 1, 17), low, high)
        depths = distance(zoom.reshape(count, -1)).reshape(zoom.shape)
        places, reach = np.take_along_axis(zoom, depths.argmin(axis=2)[:, :, None], 2)[:, :, 0], reach / 8
    return places, depths.min(axis=2)


def _freed(design: Design, points: Array, within: float) -> tuple[Array, Array]:
    """The crank's angle from the frame fixes the point's radius and height; the frame then turns it into place."""
    motion, wanted = design.motion(), points[:, 0] + 1j * points[:, 1]

    def seen(angles: Array) -> tuple[Array, Array]:
        x, y, z = motion.sample(POINT, angles.ravel())[:, 0].reshape(3, *angles.shape)
        return x + 1j * y, z

    def distance(angles: Array) -> Array:
        flat, z = seen(angles)
        return np.asarray(np.hypot(np.abs(flat) - np.abs(wanted)[:, None], z - points[:, 2:]))

    beyond = 0.05 * motion.full_turn[0]  # so that a solution at the seam is a dip, not an end
    relative, misses = _lowest_dips(distance, motion.start[0] - beyond, motion.stop[0] + beyond, len(points))
    frame = np.angle(wanted[:, None]) - np.angle(seen(relative)[0])
    options = np.stack([relative + frame, frame], axis=2)
    least = misses.min(axis=1, keepdims=True)
    chosen = _smoothest(options, misses <= least + 1e-11 * np.abs(points).max())
    return options[np.arange(len(points)), chosen], misses[np.arange(len(points)), chosen]


def _smoothest(options: Array, usable: Array) -> list[int]:
    """One option for each point, so that the squared steps of the inputs sum least."""
    cost, back = np.where(usable[0], 0.0, np.inf), []
    for before, now, allowed in zip(options, options[1:], usable[1:], strict=False):
        steps = cost + (((now[:, None] - before + math.pi) % math.tau - math.pi) ** 2).sum(axis=2)
        back.append(steps.argmin(axis=1))
        cost = np.where(allowed, steps.min(axis=1), np.inf)
    chosen = [int(cost.argmin())]
    for step in reversed(back):
        chosen.append(int(step[chosen[-1]]))
    return chosen[::-1]


def _five_bar(design: Design, points: Array, within: float) -> tuple[Array, Array]:
    """Each arm keeps its elbow all along: to change it, or the branch, would pass a singular pose."""
    arms, radius = Arms.of(design.values, design.mechanism.has("spatial")), design.values.get("radius", 1.0)
    flat = np.hypot(points[:, 0], points[:, 1])
    r = (np.arctan2(flat, points[:, 2]) if arms.spherical else flat)[None, :, None]
    theta = np.arctan2(points[:, 1], points[:, 0])[None, :, None]
    inside = arms.reaches(r, theta, 1e-12)
    for k in np.flatnonzero(~inside)[:50]:
        r[0, k, 0], theta[0, k, 0] = _nearest_reached(arms, r[0, k, 0], theta[0, k, 0])
    misses = np.linalg.norm(radius * arms.place(r, theta)[0, :, 0] - points, axis=1)
    misses[np.flatnonzero(~inside)[50:]] = math.inf
    first, second, sides = (each[:, 0, :, 0] for each in (*arms.inputs(r, theta), arms.on_branch(r, theta)))
    best = sides.min(axis=1).argmax()
    if sides[best].min() <= 0 and misses.max() <= within:
        point = (sides <= 0).argmax(axis=1).max() + 1
        raise NoAnswerError(
            f"the path cannot be followed past point {point} without a dead position. Move it, or split it there."
        )
    return np.column_stack([first[best], second[best]]), misses


def _nearest_reached(arms: Arms, r: float, theta: float) -> tuple[float, float]:
    def nearest(shares: Array) -> tuple[Array, Array, Array]:
        radii = arms.radii(shares.ravel())
        starts, ends, reached = arms.stretches(radii)
        angles = np.clip(theta - math.tau * np.rint((theta - (starts + ends) / 2) / math.tau), starts, ends)
        gaps = np.where(reached, arms.side(radii, r, angles - theta), 1e300)[0]
        return gaps.min(axis=1), radii.ravel(), angles[0, np.arange(len(gaps)), gaps.argmin(axis=1)]

    shares, gaps = _lowest_dips(lambda shares: nearest(shares)[0][None], 1e-12, 1 - 1e-12, 1)
    _, radii, angles = nearest(shares[:, gaps.argmin()])
    return float(radii[0]), float(angles[0])
