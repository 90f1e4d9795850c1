"""A batch of groups at one input each: every assembly, in the order that numbers them."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from objectives.motion import Array
from synth.kernel import sweep
from synth.kernel.algebra.vectors import Vector
from synth.kernel.compiling.program import Program, StillProgram
from synth.kernel.groups.assembling import MOST, find_assemblies
from synth.kernel.groups.equations import Complexes
from synth.mechanisms.planar.groups.layout import Layout
from synth.mechanisms.planar.groups.motion import spans_of

_NO_CLOSURE = 1e-9


class Assemblies(NamedTuple):
    """Each array runs by design, then by assembly. Those that exist and are on the file's branches come first."""

    number: Array
    """How many those are."""
    closure: Array
    """1 if the group closes on any branch, else graded below 0."""
    hands: Array
    shapes: Complexes
    angles: Array
    places: dict[str, Complexes]
    distance: Array
    """The sum of squared distances from the places that the file gives."""


class Assembler:
    def __init__(self, layout: Layout, points: Mapping[str, Vector]) -> None:
        self._layout = layout
        self._moving = [*spans_of(layout, points), *(points[name] for name in layout.outer)]
        self._hands = np.array(list(itertools.product((1.0, -1.0), repeat=len(layout.hands))))
        self.most = MOST * len(self._hands)
        self._constants: dict[tuple[str, object], Vector] = {}
        for k, bar in enumerate(layout.bars):
            self._constants |= {
                ("shape", (k, j)): v for j, v in enumerate((*layout.across(bar), Vector(bar.length, 0)))
            }
        for name, member in layout.members.items():
            self._constants |= {("p", name): layout.arms[name].p, ("q", name): layout.arms[name].q}
            if member.near is not None:
                self._constants["near", name] = member.near
            if member.branch is not None:
                self._constants["branch", name] = Vector(member.branch, 0)

    @cached_property
    def program(self) -> Program:
        """The two spans, then the outer pins."""
        return Program([(axis, 0) for vector in self._moving for axis in (vector.x, vector.y)], 2)

    @cached_property
    def _still(self) -> StillProgram:
        return StillProgram([axis.value for vector in self._constants.values() for axis in (vector.x, vector.y)])

    def assemble(self, values: Mapping[str, Array], at: Array) -> Assemblies:
        layout, count = self._layout, len(at)
        seen = sweep.samples(self.program, self.program.constants(values, count), np.array(at[:, None]))[::2, :, 0]
        moving = seen[::2] + 1j * seen[1::2]
        own = self._dimensions(values, count)
        shapes = np.stack([own["shape", (k, j)] for k in range(2) for j in range(3)], -1).reshape(count, -1, 2, 3)
        angles, misses = _solved(shapes, moving[:2].T)
        u, v = np.moveaxis(np.exp(1j * angles), -1, 0)
        places = {name: place[:, None, None] + 0 * u for name, place in zip(layout.outer, moving[2:], strict=True)}
        for name in layout.members:
            arm = own["p", name][..., None] * u + own["q", name][..., None] * v
            places[name] = places[layout.arms[name].anchor] + arm
        exists = ~np.isnan(u) & _distinct(shapes)[..., None]
        wanted = exists & self._on_branches(own, places)
        hinted = [name for name, member in layout.members.items() if member.near is not None]
        distance = sum((np.abs(places[name] - own["near", name][..., None]) ** 2 for name in hinted), 0 * u.real)

        # By handedness, then by the angle of the last plate. Two may share that, so rounding must not decide.
        rank = np.round(angles[..., 1], 7) + 1e-8 * angles[..., 0] + 10 * np.arange(len(self._hands))[:, None]
        order = np.argsort(np.where(wanted, rank, np.inf).reshape(count, -1), axis=1, kind="stable")
        chosen = np.arange(count)[:, None], *np.divmod(order, MOST)
        return Assemblies(
            wanted.sum(axis=(1, 2)).astype(float),
            np.where(exists.any(axis=(1, 2)), 1.0, -np.minimum(misses.min(axis=1) ** 2, 1e3) - _NO_CLOSURE),
            self._hands[chosen[1]],
            shapes[chosen[:2]],
            angles[chosen],
            {name: places[name][chosen] for name in layout.members},
            np.where(wanted, distance, np.inf)[chosen],
        )

    def _dimensions(self, values: Mapping[str, Array], count: int) -> dict[tuple[str, object], Complexes]:
        """Each by design and handedness."""
        rows = np.stack(
            [
                self._still({**values, **dict(zip(self._layout.hands, hands, strict=True))}, count)
                for hands in self._hands
            ],
            -1,
        )
        return dict(zip(self._constants, rows[::2] + 1j * rows[1::2], strict=True))

    def _on_branches(self, own: Mapping[tuple[str, object], Complexes], places: Mapping[str, Complexes]) -> Array:
        """As for a dyad, branch 1 is left of the line between a point's ends. A sketched plate keeps its face up."""
        members, sides = self._layout.members, []
        for name, member in members.items():
            if member.branch is not None:
                sides.append(
                    _side([places[each] for each in (*member.ends, name)]) * own["branch", name].real[..., None]
                )
        for body in self._layout.bodies:
            if "".join(body) in self._layout.triangles and all(
                members[name].sketched for name in body if name in members
            ):
                drawn = [own["near", name][..., None] if name in members else places[name] for name in body]
                sides.append(_side([places[name] for name in body]) * _side(drawn))
        return np.asarray(np.all(np.array(sides) > -1e-12, axis=0))


def _side(corners: Sequence[Complexes]) -> Array:
    """The sine of the turn from the second corner to the third, seen from the first."""
    return np.asarray(np.sin(np.angle((corners[2] - corners[0]) * np.conj(corners[1] - corners[0]))))


def _distinct(shapes: Complexes) -> Array:
    """A plate with its pins in line is its own mirror image."""
    same = (shapes[:, :, None] == shapes[:, None]).all(axis=(3, 4))
    return np.asarray(~np.tril(same, -1).any(axis=2))


def _solved(shapes: Complexes, spans: Complexes) -> tuple[Array, Array]:
    count, hands = shapes.shape[:2]
    angles, misses = np.full((count * hands, MOST, 2), np.nan), np.empty(count * hands)
    spans = np.ascontiguousarray(np.repeat(spans, hands, axis=0))
    find_assemblies(shapes.reshape(-1, 2, 3), spans, np.empty((2, 7), complex), angles, misses)
    return angles.reshape(count, hands, MOST, 2), misses.reshape(count, hands)
