"""Fits a spherical linkage's placement to a path: the sphere once, and the orientation for each design."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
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
_START_EVERY = 2
_SCOUTS = 12  # of the points judge a guess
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
        angles = np.vstack(list(_guesses(motion.select(rows), nodes[rows], curve[rows], points[rows].mean(axis=0))))
        both_ways, order = np.tile(rows, 2), np.repeat([1.0, -1.0], len(rows))
        motion, points = motion.select(both_ways), points[both_ways]
        match = refine(motion, points @ _best_turn(traced(motion, angles)[0], points), angles, order, turning=True)
        better = match.cost.reshape(2, -1).argmin(axis=0) * len(rows) + np.arange(len(rows))
        turns[rows] = _best_turn(match.points[better], points[better])
    return turns


def _best_turn(places: Array, points: Array) -> Array:
    """Kabsch's rotation of the places onto the points."""
    left, _, right = np.linalg.svd(np.nan_to_num(points.swapaxes(1, 2) @ places, posinf=0, neginf=0))
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    return np.asarray(left @ right)


def _guesses(motion: BatchMotion, nodes: Array, curve: Array, points: Array) -> Iterator[Array]:
    """The points' angles forward, then backward: the best way to spread them along each curve by their spacing."""
    lengths, along, closed = _lengths(curve), _lengths(points), motion.full_turn[:, None]
    shares = np.linspace(0, 1, _STATIONS + 1)
    stations = np.array([np.interp(shares * row[-1], row, angles) for row, angles in zip(lengths, nodes, strict=True)])
    stations = np.hstack([stations, stations[:, 1:] + (motion.stop - motion.start)[:, None]])  # a second lap
    places, designs = traced(motion, stations)[0], np.arange(len(motion))
    # The points cover either all of the curve or their own length of it.
    whole = np.where(closed, along[-1] / (along[-1] + np.linalg.norm(points[-1] - points[0])), 1.0)
    extents = np.hstack([whole, np.fmin(1.01 * along[-1] / lengths[:, -1:], 1.0)]) * _STATIONS
    starts = np.tile(np.arange(0, _STATIONS, _START_EVERY), 2)
    extents = np.repeat(extents, len(starts) // 2, axis=1)
    allowed = closed | (starts + extents <= _STATIONS)
    scouts = np.unique(np.linspace(0, len(points) - 1, _SCOUTS).round().astype(int))
    for spread in (along / along[-1], 1 - along / along[-1]):
        at = np.rint(starts[:, None] + extents[..., None] * spread[scouts]).astype(np.intp)
        scouted = places.reshape(-1, 3).take(at + places.shape[1] * designs[:, None, None], axis=0)
        best = np.where(allowed, _agreement(scouted, points[scouts]), -np.inf).argmax(axis=1)
        at = np.rint(starts[best, None] + extents[designs, best, None] * spread).astype(np.intp)
        yield np.take_along_axis(stations, at, axis=1)


def _lengths(line: Array) -> Array:
    """From its first point to each."""
    return np.asarray(np.linalg.norm(np.diff(line, axis=-2, prepend=line[..., :1, :]), axis=-1).cumsum(axis=-1))


def _agreement(places: Array, points: Array) -> Array:
    """The sum of place · point, once their middles are laid together and the places are turned best about them."""
    axes = np.linalg.eigh(points.T @ points)[1]  # the last is the points' middle
    axes[:, 0] *= np.sign(np.linalg.det(axes))
    first, second, middle = np.tensordot(points @ axes, places, (0, -2))
    height = np.sqrt(dot(middle, middle))
    across = dot(first, first) + dot(second, second) - (dot(first, middle) ** 2 + dot(second, middle) ** 2) / height**2
    return np.asarray(height + np.sqrt(np.abs(across + 2 * dot(middle, np.cross(first, second)) / height)))
