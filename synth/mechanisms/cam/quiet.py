"""The stiffnesses at which a move leaves an undamped follower without vibration."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from objectives.motion import Array, Metric, Motion, Signal

_LOBES = 30.0  # radians of tuning, to each side


class Quiet(NamedTuple):
    """The stiffness at a tuning N of the move is `unit` · N² − `spring`."""

    spectrum: str
    unit: Callable[[Motion], Array]
    spring: Callable[[Motion], Array]
    stiffness: str

    def _near(self, motion: Motion, stiffness: Array) -> Array:
        unit, spring = self.unit(motion), self.spring(motion)
        tuning = np.sqrt((stiffness + spring) / unit)
        roots = motion.between(np.maximum(tuning - _LOBES, 1.0), tuning + _LOBES).roots(Signal(self.spectrum), 0.0)
        found = unit[:, None] * roots[:, 0] ** 2 - spring[:, None]
        return np.where(found > 0, found, np.nan)

    def least(self, motion: Motion) -> Array:
        return np.asarray(np.fmin.reduce(self._near(motion, np.zeros(len(motion.start))), axis=1))

    def nearest(self, motion: Motion) -> tuple[Array, Array]:
        quiet = self._near(motion, motion[self.stiffness])
        softer = quiet <= motion[self.stiffness][:, None] * (1 + 1e-9)
        below, above = np.where(softer, quiet, np.nan), np.where(softer, np.nan, quiet)
        return np.fmax.reduce(below, axis=1), np.fmin.reduce(above, axis=1)

    def metrics(self, name: str, unit: str, where: str = "") -> list[Metric]:
        """The least, and the nearest to each side of the follower's own."""
        found = {
            name: (f"The least stiffness that leaves no vibration{where} without damping.", self.least),
            f"{name}_below": ("The nearest such stiffness at or below this one.", lambda m: m.once(self.nearest)[0]),
            f"{name}_above": ("The nearest such stiffness above it.", lambda m: m.once(self.nearest)[1]),
        }
        return [Metric(each, unit, meaning, compute, cost=10) for each, (meaning, compute) in found.items()]
