"""From where to look at a spatial mechanism."""

from __future__ import annotations

import numpy as np

from objectives.motion import Array
from synth.analysis.scene import Scene


def clearest_view(scene: Scene, frame: int) -> tuple[float, float]:
    """The elevation and azimuth, in degrees, from which the joints overlap least."""
    joints = np.array([path[frame] for path in scene.joints.values()])
    gaps = (joints[:, None] - joints)[np.triu_indices(len(joints), 1)]

    def room(view: tuple[float, float]) -> float:
        return float(np.log(np.linalg.norm(gaps @ projection(view), axis=1) + 1e-3 * np.abs(gaps).max()).sum())

    return max(
        ((up, quarter + aside) for up in (22, 35) for quarter in range(-90, 270, 90) for aside in (30, 60)), key=room
    )


def projection(view: tuple[float, float]) -> Array:
    """(xyz, right or up): multiply points by it to see them from that elevation and azimuth."""
    up, around = np.radians(view)
    right = [-np.sin(around), np.cos(around), 0]
    return np.array([right, [-np.sin(up) * np.cos(around), -np.sin(up) * np.sin(around), np.cos(up)]]).T
