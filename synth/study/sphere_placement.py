"""Fits a spherical linkage's placement to a path: the sphere once, and the orientation for each design."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from objectives.motion import Array
from objectives.sphere_matching import dot, even_angles, refine, traced
from objectives.sphere_path import CENTRE, ORIENTATION, SpherePath, orientation_angles
from objectives.targets import phased
from synth.mechanisms.mechanism import Mechanism
from synth.scoring.motion import BatchMotion
from synth.study.space import Space
from synth.study.sphere_fit import nearest_sphere

SPHERE = (*CENTRE, "radius")
_WHOLE = {"rotation": 360.0, "tilt": 180.0, "spin": 360.0}
_STATIONS = 128  # at equal distances along the curve
_START_EVERY = 4
_EXTENTS = (1.0, 0.8, 0.6, 0.4, 0.2)  # the shares of the curve that the points may cover
_BLOCK = 256  # designs at a time


@dataclass(frozen=True, eq=False)
class SpherePlacement:
    target: SpherePath
    sphere: Mapping[str, float]
    """The centre's coordinates and the radius, where the study leaves them open."""
    orients: bool
    bounds: Mapping[str, tuple[float, float]]
    """The ranges that the study gave for what is fitted."""
    genes: int
    """One idle gene if all else is fixed, since a search needs one."""

    @property
    def solves(self) -> tuple[str, ...]:
        return (*self.sphere, *(ORIENTATION if self.orients else ()))

    @property
    def document(self) -> Mapping[str, Any]:
        return {name: list(span) for name, span in self.bounds.items()}

    def __call__(self, mechanism: Mechanism, values: dict[str, Any], genes: Array) -> Mapping[str, Array]:
        found = {name: np.full(len(genes), value) for name, value in self.sphere.items()}
        if not self.orients:
            return found
        phase = values.get("phase", 0.0) + np.zeros(len(genes))
        motion, turns = BatchMotion.of(mechanism, {**values, **found, "phase": phase}), np.empty((len(genes), 3, 3))
        with np.errstate(all="ignore"):
            for first in range(0, len(genes), _BLOCK):
                rows = np.arange(first, min(first + _BLOCK, len(genes)))
                turns[rows] = best_orientations(motion.select(rows), self.target)
        for name, angle in zip(ORIENTATION, orientation_angles(turns), strict=True):
            low = self.bounds.get(name, (0.0, 0.0))[0]
            found[name] = (angle - low) % 360 + low
        return found


def solve_sphere_placement(space: Space, target: SpherePath) -> None:
    """Whatever the study does not fix is fitted, but an orientation that it narrows is searched."""
    free = [name for name in SPHERE if name not in space.fixed and name not in space.choices]
    sphere = dict(zip(SPHERE, nearest_sphere(target.points, *sphere_bounds(space)).tolist(), strict=True))
    spans = {
        name: space.ranges.get(name, (0.0, whole))
        for name, whole in _WHOLE.items()
        if name not in space.fixed and name not in space.choices
    }
    orients = sum(high - low >= _WHOLE[name] for name, (low, high) in spans.items()) == len(ORIENTATION)
    bounds = {name: space.ranges.pop(name) for name in (*free, *(spans if orients else ())) if name in space.ranges}
    if not orients:
        space.ranges |= spans
    idle = int(not len(space.options))
    space.solvers.append(SpherePlacement(target, {name: sphere[name] for name in free}, orients, bounds, idle))


def sphere_bounds(space: Space) -> tuple[Array, Array]:
    """The least and the greatest centre and radius that a study allows."""
    given = space.bounds | space.choices | {name: (value,) for name, value in space.fixed.items()}
    spans = [given.get(name, (0.0 if name == "radius" else -math.inf, math.inf)) for name in SPHERE]
    return np.array([min(span) for span in spans]), np.array([max(span) for span in spans])


def best_orientations(motion: BatchMotion, target: SpherePath) -> Array:
    """(design, 3, 3): the turns about the centre that lay each curve best over the points."""
    points = target.points - np.column_stack([motion[name] for name in CENTRE])[:, None]
    if target.timing is not None:
        return _best_turn(traced(motion, phased(motion, target.timing))[0], points)
    nodes = even_angles(motion)
    curve, turns = traced(motion, nodes)[0], np.tile(np.eye(3), (len(motion), 1, 1))
    rows = np.flatnonzero(np.isfinite(curve).all(axis=(1, 2)))
    if len(rows):
        motion, points = motion.select(rows), points[rows]
        angles, order = _guess(motion, nodes[rows], curve[rows], points.mean(axis=0))
        guessed = _best_turn(traced(motion, angles)[0], points)
        turns[rows] = _best_turn(refine(motion, points @ guessed, angles, order, turning=True).points, points)
    return turns


def _best_turn(places: Array, points: Array) -> Array:
    """Kabsch's rotation of the places onto the points."""
    left, _, right = np.linalg.svd(np.nan_to_num(points.swapaxes(1, 2) @ places, posinf=0, neginf=0))
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    return np.asarray(left @ right)


def _guess(motion: BatchMotion, nodes: Array, curve: Array, points: Array) -> tuple[Array, Array]:
    """The points' angles and order, from the best of many ways to spread them along the curve by their spacing."""
    along = np.cumsum(np.linalg.norm(np.diff(curve, axis=1, prepend=curve[:, :1]), axis=2), axis=1)
    shares = np.linspace(0, 1, _STATIONS + 1)
    stations = np.array([np.interp(shares * row[-1], row, angles) for row, angles in zip(along, nodes, strict=True)])
    spreads, orders = _spreads(points)
    laps = spreads > _STATIONS
    spreads -= _STATIONS * laps
    # In the points' principal axes the last is their middle. Each spread is laid on it and turned about it.
    axes = np.linalg.eigh(points.T @ points)[1]
    axes[:, 0] *= np.sign(np.linalg.det(axes))
    weights = np.zeros((_STATIONS + 1, len(spreads), 3))
    np.add.at(weights, (spreads, np.arange(len(spreads))[:, None]), points @ axes)
    sums = np.tensordot(traced(motion, stations)[0], weights, (1, 0))
    first, second, middle = sums.transpose(3, 0, 2, 1)
    height = np.sqrt(dot(middle, middle))
    across = dot(first, first) + dot(second, second) - (dot(first, middle) ** 2 + dot(second, middle) ** 2) / height**2
    agreement = height + np.sqrt(np.abs(across + 2 * dot(middle, np.cross(first, second)) / height))
    best = np.where(laps.any(axis=1) & ~motion.full_turn[:, None], -np.inf, agreement).argmax(axis=1)
    angles = np.take_along_axis(stations, spreads[best], axis=1) + laps[best] * (motion.stop - motion.start)[:, None]
    return angles, orders[best]


def _spreads(points: Array) -> tuple[Array, Array]:
    """(spread, point) stations, and each spread's order."""
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    if_closed = along[-1] / (along[-1] + np.linalg.norm(points[-1] - points[0]))
    forward = np.rint(np.outer([if_closed, *_EXTENTS], along / along[-1]) * _STATIONS).astype(np.intp)
    both = np.vstack([forward, forward[:, -1:] - forward])
    starts = np.arange(0, _STATIONS, _START_EVERY)
    spreads = (both[:, None] + starts[:, None]).reshape(-1, len(points))
    return spreads, np.repeat([1.0, -1.0], len(spreads) // 2)
