"""Any single spatial loop of R, P, C and S joints.

`survey` follows the loop once, and leaves its variables as polynomials of the input. The traced code reads those, so a
loop's extremes are found as any other mechanism's are.
"""

from __future__ import annotations

import functools
import math
import string
from collections.abc import Sequence

from objectives.motion import Signal
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, as_jet
from synth.kernel.loops import tabulating as table
from synth.mechanisms.loops.equations import Equations
from synth.mechanisms.loops.links import add_parts
from synth.mechanisms.loops.metrics import REPORTED
from synth.mechanisms.loops.survey import ALWAYS_MOBILE, joint_freedoms
from synth.mechanisms.model import Diagram
from synth.mechanisms.spatial.linkage import SpatialLinkage, world


class Loop(SpatialLinkage):
    def __init__(self, joints: Sequence[str], angle: Jet, point: tuple[int, Sequence[Jet]] | None) -> None:
        super().__init__(jets.parameter("loop.scale"))
        equations, self.cost = Equations(joints), 600.0
        links, freedoms = equations.links, equations.freedoms
        self.channels |= {f"loop.{name}": jets.parameter(f"loop.{name}") for name in REPORTED}
        variables, margin = _motion(angle, len(freedoms))
        self._add_margins(jets.parameter("branch"), margin, joint_freedoms(joints) < ALWAYS_MOBILE)
        last = next(k for k, (link, _) in enumerate(freedoms) if link == len(links) - 1)
        # The last variable carries the last moving link onto the frame, so the output is its opposite.
        if links[-1].joint == "P":
            self.set_output(-variables[last] * self.channels["scale"], "sliding", "swings")
            guide = world().along_link(0.0, jets.sin_cos_degrees(-links[-1].twist)).z
            self.mass_points["output"] = guide * self.channels["output"]
        else:
            self.set_output(-variables[last], "rotary", "swings")
        add_parts(self, links, equations.frames(variables), point)
        for (owner, slides), value in zip(freedoms[1:], variables[1:], strict=True):
            if slides and not (owner == len(links) - 1 and joints[owner] == "P"):
                name = f"slide_{string.ascii_uppercase[owner]}"
                self.channels[name] = links[owner].offset + value * self.channels["scale"]
                self.diagrams.append(Diagram(name, "length", Signal(name)))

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


def _motion(angle: Jet, count: int) -> tuple[list[Jet], Jet]:
    """Every variable, and the margin from a singular pose."""
    angle = angle - math.tau * jets.nearest_whole((angle - jets.parameter("loop.middle")) * (1 / math.tau))
    width, last, panel = table.FIRST_COEFFICIENT + count * table.TERMS, jets.parameter("loop.panels") - 1, as_jet(0)
    for bit in reversed(range(round(math.log2(table.MOST_PANELS)))):  # a binary search
        ahead = jets.where_less(panel + 2.0**bit, last, panel + 2.0**bit, last)
        panel = jets.where_less(jets.from_table(ahead * width + table.START), angle, ahead, panel)
    row = [jets.from_table(panel * width + column) for column in range(width)]
    along = (angle - row[table.START]) * jets.constant(2 / row[table.WIDTH].value) - 1

    def polynomial(first: int) -> Jet:
        total = functools.reduce(lambda so_far, term: so_far * along + term, reversed(row[first : first + table.TERMS]))
        return jets.oscillating(total, row[table.PACE])

    margin, *others = map(polynomial, range(table.FIRST_COEFFICIENT, width, table.TERMS))
    return [angle, *others], margin
