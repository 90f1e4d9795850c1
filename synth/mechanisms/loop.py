"""Any single spatial loop of R, P and C joints.

`assemblies` follows the loop once and leaves a table. From there the traced code lands on the
closure by Newton's method and differentiates it, so a loop is on the same exact path as the rest.
"""

from __future__ import annotations

import math
import string
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from objectives.motion import Array, Metric, Motion
from synth.kernel import jets
from synth.kernel.jets import Jet, as_jet
from synth.kernel.vectors import Vector
from synth.mechanisms.assemblies import Chain, Survey
from synth.mechanisms.model import Part
from synth.mechanisms.spatial import Frame, SpatialLinkage, world

FIELDS = ("angle", "offset", "length", "twist")
_NEWTON_STEPS = 4
_TABLE_BITS = 14


class Link(NamedTuple):
    """A joint and the link after it: Rz(angle) Tz(offset) Tx(length) Rx(twist)."""

    joint: str
    angle: Jet
    offset: Jet
    length: Jet
    twist: Jet


def _freedoms(joints: Sequence[str]) -> list[tuple[int, int]]:
    return [(k, slides) for k, joint in enumerate(joints) for slides in {"R": (0,), "P": (1,), "C": (0, 1)}[joint]]


def survey_loops(joints: Sequence[str], rows: Array, travel: Array, values: Mapping[str, Array]) -> dict[str, Array]:
    """What the traced code needs of each design, from its (link, field) table."""
    freedoms, start = np.array(_freedoms(joints), np.int64), np.radians(values["input_from"])
    stop = np.minimum(np.radians(values["input_to"]), start + math.tau)
    size = np.maximum(np.abs(rows[:, :, 1:3]).max(axis=(1, 2)), np.abs(travel))
    scale, twists = np.where(size > 0, size, 1.0), np.radians(rows[:, :, 3:])
    plain = np.concatenate(
        [np.radians(rows[:, :, :1]), rows[:, :, 1:3] / scale[:, None, None], np.sin(twists), np.cos(twists)], 2
    )
    surveys = [
        Chain(plain[k], freedoms, travel[k] / scale[k]).survey(start[k], stop[k], int(values["branch"][k]))
        if np.isfinite(plain[k]).all() and stop[k] > start[k]
        else Survey(gap=math.nan)
        for k in range(len(rows))
    ]
    tables = [np.zeros((2, len(freedoms))) if each.table is None else each.table for each in surveys]
    padded = np.zeros((len(rows), max(map(len, tables)), len(freedoms)))
    for row, table in zip(padded, tables, strict=True):
        row[: len(table)] = table
    turning_only = all(joint == "R" for joint in joints)
    # Chebyshev's count is for planar and spherical loops, Somov and Malyshev's for the rest.
    flat = _is_planar(joints, plain) | (turning_only & (size == 0))
    found = {
        name: np.array([getattr(each, name) for each in surveys], float)
        for name in ("mobility", "assemblies", "gap", "lowest", "highest", "reach", "returns")
    }
    found |= {
        "crossings": np.array([len(each.crossings) for each in surveys], float),
        "first_crossing": np.array(
            [min((angle % math.tau for angle in each.crossings), default=math.nan) for each in surveys]
        ),
        "counted": len(freedoms) - np.where(flat, 3.0, 6.0),
        "scale": scale,
        "spherical": 1.0 * (size == 0),
        "nodes": np.array(list(map(len, tables)), float),
        "middle": (start + stop) / 2,
        "travel": travel,
        **{f"{field}.{k}": rows[:, k, column] for k in range(len(joints)) for column, field in enumerate(FIELDS)},
    }
    return {f"loop.{name}": column for name, column in found.items()} | {
        jets.TABLE: padded.reshape(len(rows), -1),
        "repeats": found["returns"],
    }


def _is_planar(joints: Sequence[str], plain: Array) -> Array:
    """Hinges all parallel and slides square to them, as far as the twists say."""
    upright = np.array([joint == "R" for joint in joints])
    changes = upright != np.roll(upright, -1)
    return np.asarray(
        (np.abs(np.where(changes, plain[:, :, 4], plain[:, :, 3] * upright)) < 1e-12).all(axis=1) & ("C" not in joints)
    )


class Loop(SpatialLinkage):
    def __init__(self, joints: Sequence[str], angle: Jet, point: tuple[int, Sequence[Jet]] | None) -> None:
        super().__init__(jets.parameter("loop.scale"))
        # Even a fixed dimension is a parameter here, so that loops with the same joints share their compiled code.
        links = [
            Link(joint, *(jets.parameter(f"loop.{field}.{k}") for field in FIELDS)) for k, joint in enumerate(joints)
        ]
        travel, branch = jets.parameter("loop.travel"), jets.parameter("branch")
        self.cost = 2000.0
        self._links, self._travel, self._freedoms = links, travel, _freedoms([link.joint for link in links])
        self.channels |= {f"loop.{name}": jets.parameter(f"loop.{name}") for name in _REPORTED}
        variables, margin = self._motion(angle)
        self._add_margins(branch, margin)
        last = next(k for k, (link, _) in enumerate(self._freedoms) if link == len(links) - 1)
        # The last variable carries the last moving link onto the frame, so the output is its opposite.
        if links[-1].joint == "P":
            self.set_output(-variables[last] * self.channels["scale"], "sliding", "swings")
        else:
            self.set_output(-variables[last], "rotary", "swings")
        self._add_parts(variables, point)

    def _frames(self, variables: Sequence[Jet]) -> list[tuple[Frame, Frame]]:
        """For each link, the axes before its joint and after it; lengths as shares of the scale."""
        frame, frames, inverse = world(), [], 1 / self.channels["scale"]
        for number, link in enumerate(self._links):
            angle, offset = link.angle * (math.pi / 180), link.offset * inverse
            for k, ((owner, slides), value) in enumerate(zip(self._freedoms, variables, strict=True)):
                if owner == number and slides:
                    offset += value if k else self._travel * inverse * (1 - jets.sin_cos(value)[1]) * 0.5
                elif owner == number:
                    angle += value
            moved = frame.turned(jets.sin_cos(angle))._replace(origin=frame.point(0, 0, offset))
            frames.append((frame, moved))
            frame = moved.along_link(link.length * inverse, jets.sin_cos_degrees(link.twist))
        return [*frames, (frame, frame)]

    def _screws(self, variables: Sequence[Jet]) -> tuple[list[list[Jet]], list[Jet]]:
        """Each variable's column of the Jacobian, and the closure's errors."""
        frames, columns = self._frames(variables), []
        for k, (owner, slides) in enumerate(self._freedoms):
            axes = frames[owner][0]
            gain = (
                self._travel / self.channels["scale"] * jets.sin_cos(variables[0])[0] * 0.5 if slides and not k else 1.0
            )
            columns.append([*Vector(0, 0, 0), *(axes.z * gain)] if slides else [*axes.z, *axes.origin.cross(axes.z)])
        end = frames[-1][0]
        return columns, [(end.y.z - end.z.y) * 0.5, (end.z.x - end.x.z) * 0.5, (end.x.y - end.y.x) * 0.5, *end.origin]

    def _motion(self, angle: Jet) -> tuple[list[Jet], Jet]:
        """Every variable with its derivatives, and the margin from a singular pose."""
        angle = angle - math.tau * jets.nearest_whole((angle - jets.parameter("loop.middle")) * (1 / math.tau))
        place, others = Jet([angle.value]), self._from_table(Jet([angle.value]))
        for _ in range(_NEWTON_STEPS):
            columns, errors = self._screws([place, *others])
            others = [q - step for q, step in zip(others, _least_squares(columns[1:], errors)[0], strict=True)]
        for order in range(1, jets.ORDER + 1):  # each round's rates are good for one more derivative
            columns, _ = self._screws([Jet(angle.series[:order]), *others])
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

    def _add_margins(self, branch: Jet, margin: Jet) -> None:
        mobility, gap = self.channels["loop.mobility"], self.channels["loop.gap"]
        self.add_margin(
            "margin.closure",
            jets.where_less(0.5, mobility, 1.0, -gap),
            "the loop cannot move: it closes at best to a gap of {:.3g} of its size",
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

    def _add_parts(self, variables: Sequence[Jet], point: tuple[int, Sequence[Jet]] | None) -> None:
        frames, scale, names = (
            self._frames(variables),
            self.channels["scale"],
            string.ascii_uppercase[: len(self._links)],
        )
        for name, following, link, (before, after) in zip(names, names[1:] + "A", self._links, frames, strict=False):
            outward = before.z * jets.parameter("loop.spherical")  # else every joint is drawn at the centre
            self.hinge(name, (before.origin + outward) * scale, before.z, fixed=name in (names[0], names[-1]))
            self.add_point(f"{name}.out", (after.origin + outward) * scale, joint=False)
            self.parts.append(Part("link" if link.joint == "R" else "axis", (name, f"{name}.out")))
            self.link(f"{name}.out", following, name + following)
        if point:
            self.add_point("N", frames[point[0]][1].point(*(c / scale for c in point[1])) * scale)
            self.link(f"{names[point[0]]}.out", "N")
        self.trace("N" if point else names[2])


def _least_squares(columns: Sequence[Sequence[Jet]], wanted: Sequence[Jet]) -> tuple[list[Jet], Jet, Jet]:
    """The solution; and the normal equations' determinant and the harmonic mean of their eigenvalues."""

    def dot(first: Sequence[Jet], second: Sequence[Jet]) -> Jet:
        return sum((a * b for a, b in zip(first, second, strict=True)), as_jet(0))

    # Gram-Schmidt keeps the digits that forming the normal equations would square away.
    count, rest = (
        len(columns),
        [[*column, *(as_jet(j == k) for j in range(len(columns)))] for k, column in enumerate(columns)],
    )
    right, determinant, trace = [*wanted, *[as_jet(0)] * count], as_jet(1), as_jet(0)
    for k in range(count):
        column = rest[k]
        squared = dot(column[:6], column[:6])
        inverse = 1 / squared
        determinant, trace = determinant * squared, trace + dot(column[6:], column[6:]) * inverse
        for other in (*rest[k + 1 :], right):
            share = dot(column[:6], other[:6]) * inverse
            other[:] = [a - share * b for a, b in zip(other, column, strict=True)]
    return [-each for each in right[6:]], determinant, count / trace


def _reported(name: str, channel: str, unit: str, meaning: str) -> Metric:
    def compute(motion: Motion) -> Array:
        return np.asarray(motion.constant(f"loop.{channel}") * (180 / math.pi if unit == "angle" else 1))

    return Metric(name, unit, meaning, compute, static=True, cost=0)


_REPORTED = ("mobility", "counted", "assemblies", "gap", "lowest", "highest", "crossings", "first_crossing")
METRICS = (
    _reported("mobility", "mobility", "", "The loop's true number of freedoms."),
    _reported(
        "counted_mobility", "counted", "", "Chebyshev's count if it is planar or spherical, else Somov and Malyshev's."
    ),
    _reported("assemblies", "assemblies", "", "The ways it was found to assemble; branch chooses one."),
    _reported("closure_gap", "gap", "", "How far it is from closing, as a share of its longest dimension."),
    _reported(
        "input_lowest", "lowest", "angle", "The dead position at which the input's range begins; 0 if it turns fully."
    ),
    _reported("input_highest", "highest", "angle", "The one at which it ends; 360 if it turns fully."),
    _reported("bifurcations", "crossings", "", "How many other motions cross this one within that range."),
    _reported("first_bifurcation", "first_crossing", "angle", "The input angle at the first of them, from 0."),
)
