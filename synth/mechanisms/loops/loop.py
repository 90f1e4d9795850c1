"""Any single spatial loop of R, P, C and S joints.

`assemblies` follows the loop once and leaves a table. From there the traced code lands on the
closure by Newton's method and differentiates it, so a loop is on the same exact path as the rest.
"""

from __future__ import annotations

import math
import string
from collections.abc import Sequence

from objectives.motion import Signal
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, as_jet
from synth.mechanisms.loops.equations import Equations
from synth.mechanisms.loops.links import Link, add_parts
from synth.mechanisms.loops.metrics import REPORTED
from synth.mechanisms.loops.survey import ALWAYS_MOBILE, FIELDS, freedoms_of, joint_freedoms
from synth.mechanisms.model import Diagram
from synth.mechanisms.spatial.linkage import SpatialLinkage, world

_NEWTON_STEPS = 4
_TABLE_BITS = 14


class Loop(SpatialLinkage):
    def __init__(self, joints: Sequence[str], angle: Jet, point: tuple[int, Sequence[Jet]] | None) -> None:
        super().__init__(jets.parameter("loop.scale"))
        # Even a fixed dimension is a parameter here, so that loops with the same joints share their compiled code.
        links = [
            Link(joint, *(jets.parameter(f"loop.{field}.{k}") for field in FIELDS)) for k, joint in enumerate(joints)
        ]
        travel, branch = jets.parameter("loop.travel"), jets.parameter("branch")
        self.cost = 2000.0
        self._freedoms = freedoms_of(joints)
        self._equations = Equations(links, self._freedoms, travel, self.channels["scale"])
        self.channels |= {f"loop.{name}": jets.parameter(f"loop.{name}") for name in REPORTED}
        variables, margin = self._motion(angle)
        self._add_margins(branch, margin, joint_freedoms(joints) < ALWAYS_MOBILE)
        last = next(k for k, (link, _) in enumerate(self._freedoms) if link == len(links) - 1)
        # The last variable carries the last moving link onto the frame, so the output is its opposite.
        if links[-1].joint == "P":
            self.set_output(-variables[last] * self.channels["scale"], "sliding", "swings")
            guide = world().along_link(0.0, jets.sin_cos_degrees(-links[-1].twist)).z
            self.mass_points["output"] = guide * self.channels["output"]
        else:
            self.set_output(-variables[last], "rotary", "swings")
        add_parts(self, links, self._equations.frames(variables), point)
        for (owner, slides), value in zip(self._freedoms[1:], variables[1:], strict=True):
            if slides and not (owner == len(links) - 1 and joints[owner] == "P"):
                name = f"slide_{string.ascii_uppercase[owner]}"
                self.channels[name] = links[owner].offset + value * self.channels["scale"]
                self.diagrams.append(Diagram(name, "length", Signal(name)))

    def _motion(self, angle: Jet) -> tuple[list[Jet], Jet]:
        """Every variable with its derivatives, and the margin from a singular pose."""
        angle = angle - math.tau * jets.nearest_whole((angle - jets.parameter("loop.middle")) * (1 / math.tau))
        place, others = Jet([angle.value]), self._from_table(Jet([angle.value]))
        for _ in range(_NEWTON_STEPS):
            columns, errors = self._equations.linearised([place, *others])
            others = [q - step for q, step in zip(others, _least_squares(columns[1:], errors)[0], strict=True)]
        for order in range(1, jets.ORDER + 1):  # each round's rates are good for one more derivative
            columns, _ = self._equations.linearised([Jet(angle.series[:order]), *others])
            rates, determinant, margin = _least_squares(columns[1:], columns[0])
            others = [
                Jet([q.value, *(c * (-1 / (k + 1)) for k, c in enumerate(r.series))])
                for q, r in zip(others, rates, strict=True)
            ]
        for each in (*others, margin):
            each.poles = (determinant,)
        return [angle, *others], margin

    def _from_table(self, angle: Jet) -> list[Jet]:
        width, last, node = len(self._freedoms), jets.parameter("loop.nodes") - 2, as_jet(0)
        for bit in reversed(range(_TABLE_BITS)):
            ahead = jets.where_less(node + 2.0**bit, last, node + 2.0**bit, last)
            node = jets.where_less(jets.from_table(ahead * width), angle, ahead, node)
        before, after = ([jets.from_table((node + side) * width + k) for k in range(width)] for side in (0, 1))
        share = (angle - before[0]) / (after[0] - before[0])
        return [Jet([(a + share * (b - a)).value]) for a, b in zip(before[1:], after[1:], strict=True)]

    def _add_margins(self, branch: Jet, margin: Jet, overconstrained: bool) -> None:
        mobility, gap = self.channels["loop.mobility"], self.channels["loop.gap"]
        cure = "write the conditions among its dimensions as expressions" if overconstrained else "change its lengths"
        self.add_margin(
            "margin.closure",
            jets.where_less(0.5, mobility, 1.0, -gap),
            "the loop cannot move: it closes at best to a gap of {:.3g} of its size; " + cure,
            "the loop cannot move: it is a rigid structure",
        )
        self.add_margin(
            "loop.single", 1.5 - mobility, "the loop has more than one freedom, so one input does not fix its motion"
        )
        self.add_margin(
            "loop.exists",
            self.channels["loop.assemblies"] - branch + 0.5,
            "the loop has fewer assemblies than this branch",
        )
        self.add_margin(
            "margin.reach",
            jets.parameter("loop.reach"),
            "the input meets a dead position; keep input_from and input_to between input_lowest and input_highest",
            "the motion meets a bifurcation, where the loop could go either way; narrow the input's range",
        )

        self.add_margin("margin.loop", margin, "the loop meets a dead position")


def _least_squares(columns: Sequence[Sequence[Jet]], wanted: Sequence[Jet]) -> tuple[list[Jet], Jet, Jet]:
    """The solution; and the normal equations' determinant and the harmonic mean of their eigenvalues."""

    def dot(first: Sequence[Jet], second: Sequence[Jet]) -> Jet:
        return sum((a * b for a, b in zip(first, second, strict=True)), as_jet(0))

    # Gram-Schmidt keeps the digits that forming the normal equations would square away.
    count, rest = (
        len(columns),
        [[*column, *(as_jet(j == k) for j in range(len(columns)))] for k, column in enumerate(columns)],
    )
    height = len(wanted)
    right, determinant, trace = [*wanted, *[as_jet(0)] * count], as_jet(1), as_jet(0)
    for k in range(count):
        column = rest[k]
        squared = dot(column[:height], column[:height])
        inverse = 1 / squared
        determinant, trace = determinant * squared, trace + dot(column[height:], column[height:]) * inverse
        for other in (*rest[k + 1 :], right):
            share = dot(column[:height], other[:height]) * inverse
            other[:] = [a - share * b for a, b in zip(other, column, strict=True)]
    return [-each for each in right[height:]], determinant, count / trace
