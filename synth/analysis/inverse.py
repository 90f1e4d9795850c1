"""The inverse problem of a mechanism with two inputs: both angles along a path."""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array
from synth.analysis.design import Design
from synth.errors import NoAnswerError
from synth.mechanisms.five_bars.arms import ELBOWS, Arms
from synth.mechanisms.freed import POINT
from synth.wording.shell import in_callers_words

_SAMPLES = 721
_MOST_DIPS = 4
_SIDE_NAMES = {1: "left", -1: "right"}

_Flags = NDArray[np.bool_]
Solution = tuple[Array, Array, dict[str, Array]]
"""(point, two angles in radians); how far each point is missed; and columns that say which way it is reached."""


def input_angles(design: Design, points: Array, within: float, way: tuple[int, ...] = ()) -> Solution:
    """For points in the mechanism's own axes. `way` is a five-bar's two elbows, or another mechanism's stretch."""
    solve = _five_bar if design.mechanism.has("five-bar") else _freed
    angles, misses, ways = solve(design, points, within, way)
    return np.unwrap(angles, axis=0) - math.tau * np.rint(angles[0] / math.tau), misses, ways


def _check_reach(design: Design, misses: Array, within: float) -> None:
    beyond = np.flatnonzero(misses > within)
    if len(beyond):
        listed = "; ".join(f"point {k + 1} by {misses[k]:.6g} {design.setup.length_unit}" for k in beyond[:10])
        more = f"; and {len(beyond) - 10} more" if len(beyond) > 10 else ""
        raise NoAnswerError(
            f"the path is out of reach: {listed}{more}. Move it, try the other branch, or see --within."
        )


def _lowest_dips(distance: Callable[[Array], Array], low: float, high: float, count: int) -> tuple[Array, Array]:
    """For each of `count` points, the places and depths of the lowest dips of a distance, as (point, dip)."""
    grid = np.linspace(low, high, _SAMPLES)
    found = np.pad(distance(np.tile(grid, (count, 1))), ((0, 0), (1, 1)), constant_values=np.inf)
    dips = np.where((found[:, 1:-1] <= found[:, :-2]) & (found[:, 1:-1] <= found[:, 2:]), found[:, 1:-1], np.inf)
    places, reach = grid[np.argsort(dips, axis=1, kind="stable")[:, :_MOST_DIPS]], grid[1] - grid[0]
    for _ in range(15):
        zoom = np.clip(places[:, :, None] + reach * np.linspace(-1, 1, 17), low, high)
        depths = distance(zoom.reshape(count, -1)).reshape(zoom.shape)
        places, reach = np.take_along_axis(zoom, depths.argmin(axis=2)[:, :, None], 2)[:, :, 0], reach / 8
    return places, depths.min(axis=2)


def _freed(design: Design, points: Array, within: float, way: tuple[int, ...]) -> Solution:
    """The crank's angle from the frame fixes the point's radius and height; the frame then turns it into place."""
    motion, wanted, rows = design.motion(), points[:, 0] + 1j * points[:, 1], np.arange(len(points))
    start, stop, full_turn = motion.start[0], motion.stop[0], bool(motion.full_turn[0])

    def seen(angles: Array) -> tuple[Array, Array]:
        within_sweep = start + (angles - start) % math.tau if full_turn else angles
        x, y, z = motion.sample(POINT, within_sweep.ravel())[:, 0].reshape(3, *angles.shape)
        return x + 1j * y, z

    def distance(angles: Array) -> Array:
        flat, z = seen(angles)
        return np.asarray(np.hypot(np.abs(flat) - np.abs(wanted)[:, None], z - points[:, 2:]))

    ends = _stretch_ends(seen, start, stop, full_turn)
    dips = [_lowest_dips(distance, low, high, len(points)) for low, high in itertools.pairwise(ends)]
    relative = np.column_stack([places[rows, depths.argmin(axis=1)] for places, depths in dips])
    misses = distance(relative)
    least = misses.min(axis=1)
    _check_reach(design, least, within)
    frame = np.angle(wanted[:, None]) - np.angle(seen(relative)[0])
    options = np.stack([relative + frame, frame], axis=2)
    nearest = misses <= least[:, None] + 1e-11 * np.abs(points).max()
    chosen = _choose_stretches(options, nearest, misses <= within, way[0] if way else None)
    return options[rows, chosen], misses[rows, chosen], {"stretch": np.array(chosen) + 1}


def _stretch_ends(seen: Callable[[Array], tuple[Array, Array]], start: float, stop: float, full_turn: bool) -> Array:
    """Where the point turns toward the axis or away from it: between two of these, no place is passed twice."""
    grid, step = np.linspace(start, stop, _SAMPLES, retstep=True)
    flat, z = seen(grid)
    noise = 1e-12 * np.hypot(np.abs(flat), z).max()
    on_cylinder = np.ptp(np.abs(flat)) < 1e3 * noise

    def level(angles: Array, sign: float = 1.0) -> Array:
        return sign * (seen(angles)[1] if on_cylinder else np.abs(seen(angles)[0]))

    rises = np.diff(level(grid))
    moving = np.flatnonzero(np.abs(rises) > noise)
    turns = []
    for before, after in zip(moving, np.roll(moving, -1) if full_turn else moving[1:], strict=False):
        if rises[before] * rises[after] < 0:
            low, high = grid[before], grid[after] + step + math.tau * (after < before)
            places, depths = _lowest_dips(partial(level, sign=np.sign(rises[after])), low, high, 1)
            turns.append(places[0, depths.argmin()])
    return np.array([*turns, turns[0] + math.tau] if full_turn and turns else [start, *turns, stop])


def _choose_stretches(options: Array, nearest: _Flags, reached: _Flags, asked: int | None) -> list[int]:
    """One stretch for the whole path if there is one. Otherwise `asked` is that of the first point."""
    if asked is None:
        whole = np.flatnonzero(nearest.all(axis=0))
        return [int(whole[0])] * len(options) if len(whole) else _smoothest(options, nearest)
    whole = np.flatnonzero(reached.all(axis=0))
    able = whole if len(whole) else np.flatnonzero(reached[0])
    if asked - 1 not in able:
        fault = (
            f"the last stretch is number {reached.shape[1]}"
            if asked > reached.shape[1]
            else f"stretch {asked} does not reach point {reached[:, asked - 1].argmin() + 1}"
        )
        raise NoAnswerError(f"{fault}. Use {' or '.join(f'--stretch {k + 1}' for k in able)}.")
    if len(whole):
        return [asked - 1] * len(options)
    return _smoothest(options, np.vstack([np.arange(reached.shape[1]) == asked - 1, nearest[1:]]))


def _smoothest(options: Array, usable: _Flags) -> list[int]:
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


def _five_bar(design: Design, points: Array, within: float, way: tuple[int, ...]) -> Solution:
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
    _check_reach(design, misses, within)
    first, second, sides = (each[:, 0, :, 0] for each in (*arms.inputs(r, theta), arms.on_branch(r, theta)))
    elbows = _choose_elbows(dict(zip(ELBOWS, sides > 0, strict=True)), int(design.values["branch"]), way)
    ways = {f"elbow_{arm}": np.full(len(points), side) for arm, side in enumerate(elbows, 1)}
    return np.column_stack([first[ELBOWS.index(elbows)], second[ELBOWS.index(elbows)]]), misses, ways


def _choose_elbows(reached: Mapping[Any, Array], branch: int, asked: tuple[int, ...]) -> Any:
    """`reached` says which points each pair reaches on the branch. Unless asked, the elbows point outward."""
    order = [(branch, -branch), (branch, branch), (-branch, -branch), (-branch, branch)]
    able = [pair for pair in order if reached[pair].all()]
    if not able:
        point = max(each.argmin() for each in reached.values()) + 1
        raise NoAnswerError(
            f"the path cannot be followed past point {point} without a dead position. Move it, or split it there."
        )
    wanted = asked or order[0]
    if wanted in able:
        return wanted
    fault = f"the elbows {_named(wanted)} cannot reach point {reached[wanted].argmin() + 1} on this branch"
    choices = " or ".join(f"--elbows {_named(pair)}" for pair in able)
    if asked:
        raise NoAnswerError(f"{fault}. Use {choices}.")
    warnings.warn(f"{fault}, so {_named(able[0])} are used. To choose, add {in_callers_words(choices)}.", stacklevel=1)
    return able[0]


def _named(elbows: tuple[int, ...]) -> str:
    return ",".join(_SIDE_NAMES[side] for side in elbows)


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
