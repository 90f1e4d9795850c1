"""A loop's links, and the points and parts that show them."""

from __future__ import annotations

import string
from collections.abc import Sequence
from typing import NamedTuple

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.mechanisms.model import Part
from synth.mechanisms.spatial.linkage import Frame, SpatialLinkage

_ARC_STEPS = 8
_MOVES = {"R": "turns", "P": "slides", "C": "turns and slides", "S": "is a ball"}


class Link(NamedTuple):
    """A joint and the link after it: Rz(angle) Tz(offset) Tx(length) Rx(twist)."""

    joint: str
    angle: Jet
    offset: Jet
    length: Jet
    twist: Jet

    @property
    def span_squared(self) -> Jet:
        return self.length * self.length + self.offset * self.offset


def add_parts(
    loop: SpatialLinkage,
    links: Sequence[Link],
    frames: Sequence[tuple[Frame, Frame]],
    point: tuple[int, Sequence[Jet]] | None,
) -> None:
    """`frames` are each link's axes before its joint and after it; `point` is the one to trace."""
    scale, names = loop.channels["scale"], string.ascii_uppercase[: len(links)]
    for k, (name, following, link) in enumerate(zip(names, names[1:] + "A", links, strict=True)):
        (before, after), to_ball = frames[k], links[(k + 1) % len(links)].joint == "S"
        outward = before.z * jets.parameter("loop.spherical")  # else every joint is drawn at the centre
        if link.joint == "S":
            loop.add_point(name, before.origin * scale)
        else:
            loop.hinge(name, (before.origin + outward) * scale, before.z, fixed=name in (names[0], names[-1]))
        loop.add_point(f"{name}.out", (after.origin + outward) * scale, joint=False)
        if link.joint == "S" and to_ball:
            loop.link(name, following)
            loop.add_row(f"rod {name}{following} (between balls)", length=jets.sqrt(link.span_squared))
        else:
            loop.parts.append(Part("link" if link.joint in "RS" else "axis", (name, f"{name}.out")))
            _add_link(loop, name, following, link, after)
            _add_row(loop, name, following, link, to_ball)
    if point:
        loop.add_point("N", frames[point[0]][1].point(*(c / scale for c in point[1])) * scale)
        loop.link(f"{names[point[0]]}.out", "N")
    loop.trace_with_mass("N" if point else names[2])


def _add_link(loop: SpatialLinkage, name: str, following: str, link: Link, start: Frame) -> None:
    """A loop with no lengths is drawn on a sphere, where a link is the arc of its twist."""
    scale, steps = loop.channels["scale"], [f"{name}.{step}" for step in range(1, _ARC_STEPS)]
    for step, point in enumerate(steps, 1):
        share = step / _ARC_STEPS
        axes = start.along_link(link.length * share / scale, jets.sin_cos_degrees(link.twist * share))
        loop.add_point(point, (axes.origin + axes.z * jets.parameter("loop.spherical")) * scale, joint=False)
    loop.parts.append(Part("link", (f"{name}.out", *steps, following)))


def _add_row(loop: SpatialLinkage, name: str, following: str, link: Link, to_ball: bool) -> None:
    twist = {} if to_ball else {"twist": link.twist}
    fixed = {"P": {"angle": link.angle}, "C": {}}.get(link.joint, {"offset": link.offset})
    loop.add_row(f"link {name}{following} ({name} {_MOVES[link.joint]})", length=link.length, **twist, **fixed)
