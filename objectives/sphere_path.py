"""How closely a spherical linkage, placed in space, follows a path of x, y and z."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from objectives.motion import Array, Metric, Motion
from objectives.sphere_matching import passing_angles, traced
from objectives.targets import path_metrics, phased

CENTRE = ("origin_x", "origin_y", "origin_z")
ORIENTATION = ("rotation", "tilt", "spin")


def orientation(rotation: Array | float, tilt: Array | float, spin: Array | float) -> Array:
    """(…, 3, 3) from own axes to the user's: `spin` about z, then `tilt` about y, then `rotation` about z."""
    return np.asarray(_turn(rotation, 0, 1) @ _turn(tilt, 2, 0) @ _turn(spin, 0, 1))


def orientation_angles(matrix: Array) -> Array:
    """The inverse of `orientation`. The spin is taken from what the others leave, so it is exact at no tilt too."""
    x, y, z = np.moveaxis(matrix[..., 2], -1, 0)
    rotation, tilt = np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(np.hypot(x, y), z))
    rest = orientation(rotation, tilt, 0.0).swapaxes(-1, -2) @ matrix
    return np.array([rotation, tilt, np.degrees(np.arctan2(rest[..., 1, 0], rest[..., 0, 0]))])


def _turn(degrees: Array | float, start: int, toward: int) -> Array:
    matrix, angle = np.tile(np.eye(3), (*np.shape(degrees), 1, 1)), np.radians(degrees)
    matrix[..., start, start] = matrix[..., toward, toward] = np.cos(angle)
    matrix[..., toward, start], matrix[..., start, toward] = np.sin(angle), -np.sin(angle)
    return matrix


@dataclass(frozen=True, eq=False)
class SpherePath:
    """Points as (point, xyz). Without `timing`, the curve may pass them at any pace, in order, either way round."""

    points: Array
    timing: Array | None

    def in_own_axes(self, motion: Motion) -> Array:
        centre = np.column_stack([motion[name] for name in CENTRE])
        return np.asarray((self.points - centre[:, None]) @ orientation(*(motion[name] for name in ORIENTATION)))

    def angles(self, motion: Motion) -> Array:
        """(design, point): the input angle that answers to each point, in radians."""
        return passing_angles(motion, self.in_own_axes(motion)) if self.timing is None else phased(motion, self.timing)

    def distances(self, motion: Motion) -> Array:
        places = traced(motion, motion.once(self.angles))[0]
        return np.asarray(np.linalg.norm(places - self.in_own_axes(motion), axis=2))

    def metrics(self) -> list[Metric]:
        timed = self.timing is not None
        cost = 10 + 0.3 * len(self.points) if timed else 300 + 20 * len(self.points)
        return path_metrics(self.angles, self.distances, timed, cost)
