"""Four-bars whose rocker meets up to five points of a function (Freudenstein's problem).

Seen from the crank, the rocker is a body with known poses, and the coupler is a link that guides it: its centre is
the crank's pin. So the links of poses solve this too. All is worked out for a frame of length 1.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from objectives.motion import Array
from objectives.targets import FunctionTarget, Points
from synth.study.exact.burmester import Poses, links_of_five
from synth.study.exact.four_bars import FourBars
from synth.study.exact.solver import LINKS, ExactSolver, NotExactError, chosen, require_ranges
from synth.study.space import Space

_NO_LENGTH = 1e-6


@dataclass(frozen=True, eq=False)
class FunctionSolver(ExactSolver):
    target: FunctionTarget
    poses: Poses
    sized_by: str
    """The length that the study sets, and that scales the others."""
    cranks: Points
    """For five points: the crank of each solution, where the target's input is 0."""

    def four_bars(self, values: Mapping[str, Array], genes: Array) -> FourBars:
        crank = self._crank(values, genes)
        rocker = self._rocker_for_two(crank, genes[:, 0]) if len(self.poses) == 2 else self.poses.pins(crank)
        turned = np.exp(1j * np.radians(self.target.timing))
        o = np.zeros((len(genes), 1), complex)
        a, b = crank[:, None] * turned, self.poses.places(rocker) * turned
        size = (values[self.sized_by] / FourBars(o, o + 1, a, b).lengths[self.sized_by])[:, None]
        return FourBars(o, size.astype(complex), a * size, b * size, self.target.timing)

    def parameters(self, found: FourBars) -> dict[str, Array]:
        return {"phase": found.inputs[:, 0] - self.target.timing[0]}

    def _crank(self, values: Mapping[str, Array], genes: Array) -> Points:
        if len(self.poses) == 5:
            return np.asarray(self.cranks[chosen(genes[:, 0], self.count)])
        direction = np.exp(1j * np.radians(values["phase"]))
        if len(self.poses) < 4:
            return np.asarray(direction * values["crank"] / values["frame"])
        # The centre-point curve passes through O, so along the crank's direction a quadratic is left of its cubic.
        behind, near, far = (self.poses.cubic(direction * length) / length for length in (-1, 1, 2))
        linear = (near - behind) / 2
        square = (far - near - linear) / 3
        constant = near - linear - square
        root = np.sqrt(linear**2 - 4 * square * constant)
        length = 2 * constant / (np.where(genes[:, 0] < 0.5, root, -root) - linear)
        return np.asarray(direction * np.where(length > 0, length, np.nan))

    def _rocker_for_two(self, crank: Points, gene: Array) -> Points:
        """The gene is the rocker's direction. Its length then makes the coupler the same at both points."""
        direction = np.exp(2j * np.pi * gene)
        first, second = ((self.poses.points - crank[:, None]) / self.poses.turns).T
        length = (np.abs(first) ** 2 - np.abs(second) ** 2) / (2 * ((second - first) / direction).real)
        return np.asarray(direction * length)


def function_solver(target: FunctionTarget, space: Space) -> FunctionSolver:
    count = len(target.timing)
    poses = Poses.of(np.exp(-1j * np.radians(target.timing)), target.outputs - target.timing)
    if poses.only_translate and count > 2:
        raise NotExactError("The output turns just as the input does: any parallelogram meets these points.")
    lengths = (*LINKS, "frame")
    sized_by = next((name for name in lengths if name not in space.bounds and count > 3), "frame")
    solves = tuple(name for name in lengths if name != sized_by) if count > 3 else ("coupler", "rocker")
    solves += ("phase",) * (count == 5)
    require_ranges(space, solves)
    cranks = np.empty(0, complex)
    if count == 5:
        if (links := links_of_five(poses)) is None:
            raise NotExactError("These five points are special: they have endless solutions. Leave one out.")
        # The frame itself is always one of the links.
        cranks = links.centres[np.minimum(np.abs(links.centres), np.abs(links.pins)) > _NO_LENGTH]
        if not len(cranks):
            raise NotExactError("No four-bar of finite size meets these five points. Move one, or leave one out.")
    return FunctionSolver(space, (*solves, "branch"), int(count != 3), len(cranks), target, poses, sized_by, cranks)
