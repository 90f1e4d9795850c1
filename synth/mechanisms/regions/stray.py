"""How far the traced curve gets from the line through a target's points."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from objectives.motion import Array, Metric, Motion, Signal
from objectives.poses import PoseTarget
from objectives.targets import PathTarget, Points
from synth.mechanisms.regions.probe import Probe

_CLOSING_STEP = 1.6  # a path whose ends are no farther apart than this many of its longest steps looks closed
_TRACED = [Signal(f"trace.{axis}", order) for order in (0, 1) for axis in "xyx"]


def looks_closed(points: Points) -> bool:
    return len(points) >= 5 and bool(abs(points[-1] - points[0]) <= _CLOSING_STEP * np.abs(np.diff(points)).max())


@dataclass(frozen=True, eq=False)
class Stray:
    target: PathTarget | PoseTarget

    def overall(self, motion: Motion) -> Array:
        points = self.target.points
        line = np.append(points, points[0]) if looks_closed(points) else points
        there_and_back = np.append(line, line[-2:0:-1])  # a polygon with no inside, so that depth is distance
        probe, centre = Probe(motion, _TRACED, there_and_back), np.zeros((len(motion.start), 1), complex)
        return probe.deepest(0, False, centre, True, 0 * motion.start)

    def between_points(self, motion: Motion) -> Array:
        angles = motion.once(self.target.angles)
        return self.overall(motion.between(angles.min(axis=1), angles.max(axis=1)))

    def metrics(self) -> list[Metric]:
        cost, is_path = 5 + 2 * len(self.target.points), isinstance(self.target, PathTarget)
        meaning = "The farthest that the traced curve gets from the line through the target's points."
        between = "The same, from the first point to the last only."
        return [
            Metric("path_stray", "length", meaning, self.overall, cost=cost, listed=is_path),
            Metric("path_stray_between", "length", between, self.between_points, cost=cost, listed=False),
        ]
