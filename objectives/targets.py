"""How closely a design follows a wanted path or motion law."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from objectives.motion import POSITION, Array, Condition, Metric, Motion, Signal, input_scale

Points = NDArray[np.complex128]
TRACE = (Signal("trace.x"), Signal("trace.y"))


def phased(motion: Motion, timing: Array) -> Array:
    """(design, point): the target's inputs with each design's phase, in the motion's unit."""
    return (timing + motion["phase"][:, None]) * input_scale(motion)


def sweep_through(motion: Motion, angles: Array) -> Array:
    """From the first of each design's input angles to its last, in the user's unit."""
    return (angles[:, -1] - angles[:, 0]) / input_scale(motion)


def path_metrics(
    angles: Callable[[Motion], Array], distances: Callable[[Motion], Array], timed: bool, cost: float
) -> list[Metric]:
    """For a path on the plane or on a sphere. Both functions give (design, point)."""
    return [
        Metric(
            "path_error",
            "length",
            "Root mean square distance of the coupler point from the target's points.",
            lambda m: np.sqrt((m.once(distances) ** 2).mean(axis=1)),
            cost=cost,
        ),
        Metric(
            "path_error_max",
            "length",
            "The greatest of those distances.",
            lambda m: m.once(distances).max(axis=1),
            cost=cost,
        ),
        Metric(
            "path_sweep",
            "input",
            "The input's travel from the first point to the last; below 0 if it passes them backward.",
            lambda m: sweep_through(m, m.once(angles)),
            cost=cost,
            listed=not timed,
        ),
    ]


@dataclass(frozen=True, eq=False)
class PathTarget:
    """Points as x + iy. Without `timing`, the curve may pass them at any pace, in order, either way round."""

    points: Points
    timing: Array | None

    def in_own_axes(self, motion: Motion) -> Points:
        origin, turn = motion["origin_x"] + 1j * motion["origin_y"], np.exp(1j * np.radians(motion["rotation"]))
        return np.asarray((self.points - origin[:, None]) / turn[:, None])

    def angles(self, motion: Motion) -> Array:
        """(design, point): the input angle that answers to each point, in radians."""
        return motion.passing_angles(self.in_own_axes(motion)) if self.timing is None else phased(motion, self.timing)

    def distances(self, motion: Motion) -> Array:
        x, y = motion.sample(TRACE, motion.once(self.angles))
        return np.abs(x + 1j * y - self.in_own_axes(motion))

    def metrics(self) -> list[Metric]:
        timed = self.timing is not None
        cost = 2 + 0.2 * len(self.points) if timed else 25 + 1.5 * len(self.points)
        return path_metrics(self.angles, self.distances, timed, cost)


@dataclass(frozen=True, eq=False)
class FunctionTarget:
    """Outputs in degrees if `rotary`, else lengths."""

    timing: Array
    outputs: Array
    rotary: bool

    def deviations(self, motion: Motion) -> Array:
        """Of the output from the target, before its zero is chosen."""
        output = motion.sample([POSITION], phased(motion, self.timing))[0]
        if not self.rotary:
            return np.asarray(output - self.outputs)
        order, gaps = np.argsort(self.timing, kind="stable"), np.degrees(output) - self.outputs
        steps = np.diff(gaps[:, order], axis=1)
        gaps[:, order[1:]] -= 360 * np.cumsum(np.rint(steps / 360), axis=1)
        return np.asarray(gaps)

    def metrics(self) -> list[Metric]:
        meaning = "Greatest deviation from the target's outputs, once the output's zero is chosen best."
        unit, cost = "angle" if self.rotary else "length", 1 + 0.03 * len(self.timing)
        return [Metric("function_error", unit, meaning, lambda m: np.ptp(self.deviations(m), axis=1) / 2, cost=cost)]


def within_sweep(timing: Array) -> Condition:
    """Beyond the input's range nothing vouches that the linkage stays on its branch."""

    def violation(motion: Motion) -> Array:
        first, last = phased(motion, np.array([timing.min(), timing.max()])).T
        cycles = np.rint((first + last - motion.start - motion.stop) / (2 * motion.cycle))
        whole_turns = np.where(cycles == 0, 0.0, cycles * motion.cycle)
        beyond = np.maximum(motion.start - first + whole_turns, last - whole_turns - motion.stop)
        return np.where(motion.full_turn | (beyond < 1e-9), 0.0, beyond)

    return Condition(
        "the target's input angles, with the phase, lie outside input_from..input_to, or the stroke", violation
    )
