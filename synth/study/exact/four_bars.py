"""Four-bars given by their joints in each position: their parameters, and what keeps them from moving so."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from objectives.motion import Array
from objectives.targets import Points
from synth.study.exact.burmester import cross


@dataclass(frozen=True, eq=False)
class FourBars:
    """The pivots `o` and `q` are (design, 1); the pins `a` and `b` are (design, position)."""

    o: Points
    q: Points
    a: Points
    b: Points
    timing: Array | None = None
    """The input's angles from any zero, where the target gives them."""

    @cached_property
    def lengths(self) -> dict[str, Array]:
        ends = {"crank": (self.o, self.a), "coupler": (self.a, self.b), "rocker": (self.q, self.b)}
        return {name: np.abs(u[:, 0] - v[:, 0]) for name, (u, v) in (ends | {"frame": (self.o, self.q)}).items()}

    @cached_property
    def sides(self) -> Array:
        """(design, position): the sine of the transmission angle, with the sign of the branch."""
        return cross(self.b - self.a, self.b - self.q) / (self.lengths["coupler"] * self.lengths["rocker"])[:, None]

    @property
    def branch(self) -> Array:
        return np.where(self.sides.sum(axis=1) < 0, -1.0, 1.0)

    @cached_property
    def inputs(self) -> Array:
        """(design, position): the input's angle in degrees, as it goes on the way that keeps the order best."""
        angles = np.angle((self.a - self.o) / (self.q - self.o), deg=True)
        if self.timing is not None:
            return np.asarray(angles[:, :1] + self.timing - self.timing[0])
        steps = np.diff(angles, prepend=angles[:, :1])
        forward, backward = (steps % 360).cumsum(axis=1), (-steps % 360).cumsum(axis=1)
        return np.asarray(angles[:, :1] + np.where(forward[:, -1:] <= backward[:, -1:], forward, -backward))

    def branch_defect(self) -> Array:
        """0 if all positions lie on one branch. Like the other defects, it grows with the distance from that."""
        return np.asarray(np.maximum(-self.sides * self.branch[:, None], 0).sum(axis=1))

    def order_defect(self) -> Array:
        if self.timing is not None:
            return np.zeros(len(self.o))
        return np.asarray(np.maximum(np.ptp(self.inputs, axis=1) / 360 - 1, 0))

    def gaps(self) -> tuple[Array, Array]:
        """By what share of their length coupler and rocker fail to meet, with the input at 0° and at 180°."""
        crank, coupler, rocker, frame = self.lengths.values()
        reach = coupler + rocker
        return np.maximum(abs(coupler - rocker) - abs(frame - crank), 0) / reach, np.maximum(
            (frame + crank) / reach - 1, 0
        )

    def dead_defect(self) -> Array:
        """0 if the input gets from the first position to the last without a dead position."""
        low, high = self.inputs.min(axis=1), self.inputs.max(axis=1)
        passes = [(low - angle) // 360 != (high - angle) // 360 for angle in (0, 180)]
        return np.asarray(sum(gap * passed for gap, passed in zip(self.gaps(), passes, strict=True)))

    def defects(self) -> Array:
        return self.branch_defect() + self.order_defect() + self.dead_defect()

    def fault(self, row: int) -> tuple[str, str] | None:
        """The kind of one design's defect, and the cause in words."""
        if self.branch_defect()[row] > 0:
            others = np.flatnonzero(self.sides[row] * self.branch[row] < 0) + 1
            return (
                "branch",
                f"it meets no. {', '.join(map(str, others))} only when taken apart and joined the other way",
            )
        angles = (self.inputs[row] + 180) % 360 - 180
        at_zero, at_half = (gap[row] > 0 for gap in self.gaps())
        apart = at_zero and at_half and angles.min() < 0 < angles.max()
        detour = self.dead_defect()[row] > 0
        if self.timing is None and not apart and (detour or self.order_defect()[row] > 0):
            # Count from where the input cannot pass, or else from the first pose.
            start = 0 if at_zero else 180 if at_half else angles[0]
            order = np.argsort((angles - start) % 360) + 1
            return "order", f"it meets the poses in the order {', '.join(map(str, order))}"
        if apart or detour:
            return "dead position", "coupler and rocker fall into line on the way"
        return None
