"""How closely the body that carries the traced point takes up wanted poses."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from objectives.motion import Array, Metric, Motion, Signal
from objectives.targets import TRACE, Points, phased, sweep_through

BODY = (*TRACE, Signal("trace.cos"), Signal("trace.sin"))
"""The traced point, and the direction of its body's x axis."""


@dataclass(frozen=True, eq=False)
class PoseTarget:
    """Points as x + iy, and the body's `turns` there, in degrees from any zero.

    Without `timing`, the poses may be met at any pace, in order, either way round.
    """

    points: Points
    turns: Array
    timing: Array | None

    @property
    def directions(self) -> Points:
        return np.exp(1j * np.radians(self.turns))

    @property
    def lever(self) -> float:
        """What a radian counts for, as a length, where poses are matched to the motion."""
        return 2 * float(np.abs(self.points - self.points.mean()).max()) if np.ptp(self.points) else 1.0

    def in_own_axes(self, motion: Motion) -> Points:
        origin, turn = motion["origin_x"] + 1j * motion["origin_y"], np.exp(1j * np.radians(motion["rotation"]))
        return np.asarray((self.points - origin[:, None]) / turn[:, None])

    def angles(self, motion: Motion) -> Array:
        """(design, pose): the input that answers to each pose, in the motion's unit."""
        if self.timing is None:
            return motion.posing_angles(self.in_own_axes(motion), self.directions, self.lever)
        return phased(motion, self.timing)

    def misses(self, motion: Motion) -> tuple[Array, Array]:
        """(design, pose): the distances, and the angle's deviations in degrees once its zero is chosen best."""
        x, y, cos, sin = motion.sample(BODY, motion.once(self.angles))
        gaps = np.arctan2(sin, cos) - np.radians(self.turns)
        return np.abs(x + 1j * y - self.in_own_axes(motion)), np.degrees(_centred(gaps))

    def sweep(self, motion: Motion) -> Array:
        return sweep_through(motion, motion.once(self.angles))

    def metrics(self) -> list[Metric]:
        cost = 30 + 4 * len(self.points) if self.timing is None else 2 + 0.2 * len(self.points)
        return [
            Metric(
                "pose_error",
                "length",
                "Greatest distance of the traced point from its place in the target's poses.",
                lambda m: m.once(self.misses)[0].max(axis=1),
                cost=cost,
            ),
            Metric(
                "pose_angle_error",
                "angle",
                "Greatest deviation of its body from the poses' angles, once their zero is chosen best.",
                lambda m: np.abs(m.once(self.misses)[1]).max(axis=1),
                cost=cost,
            ),
            Metric(
                "pose_sweep",
                "input",
                "The input's travel from the first pose to the last; below 0 if it passes them backward.",
                self.sweep,
                cost=cost,
                listed=self.timing is None,
            ),
        ]


def _centred(angles: Array) -> Array:
    """Each row, counted from the middle of the shortest arc that holds it."""
    ordered = np.sort(angles % math.tau, axis=1)
    gaps = np.diff(ordered, axis=1, append=ordered[:, :1] + math.tau)
    rows, widest = np.arange(len(angles)), gaps.argmax(axis=1)
    opposite = ordered[rows, widest] + gaps[rows, widest] / 2
    return np.asarray((angles - opposite[:, None]) % math.tau - math.pi)
