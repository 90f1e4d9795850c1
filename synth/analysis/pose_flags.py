"""What a drawing shows of a study's poses."""

from __future__ import annotations

import numpy as np

from objectives.motion import Array
from objectives.poses import BODY, PoseTarget
from objectives.targets import Points
from synth.scoring.motion import BatchMotion

_FLAG = np.array([0, 1, 0.72 + 0.2j, 0.72])  # a staff with a barb on its left


def in_space(points: Points) -> Array:
    return np.stack([points.real, points.imag, 0 * points.real], axis=-1)


def wanted_flags(poses: PoseTarget, length: float) -> Points:
    """(pose, vertex): a flag from each pose's point, at its angle."""
    return np.asarray(poses.points[:, None] + length * np.exp(1j * np.radians(poses.turns))[:, None] * _FLAG)


def carried_flag(poses: PoseTarget, motion: BatchMotion, inputs: Array, length: float) -> Points:
    """(input, vertex) in the mechanism's axes: the flag on the traced body that should cover each wanted one."""
    _, _, cos, sin = motion.sample(BODY, motion.once(poses.angles))[:, 0, 0]
    first = np.radians(poses.turns[0] + poses.misses(motion)[1][0, 0] - motion["rotation"][0])
    on_body = np.exp(1j * first) / (cos + 1j * sin)
    x, y, cos, sin = motion.sample(BODY, inputs)[:, 0]
    return np.asarray((x + 1j * y)[:, None] + length * on_body * (cos + 1j * sin)[:, None] * _FLAG)
