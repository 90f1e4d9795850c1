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
_MOVES = {"R": "turns", "P": "slides", "C": "turns and slides"}


class Link(NamedTuple):
    """A joint and the link after it: Rz(angle) Tz(offset) Tx(length) Rx(twist)."""

    joint: str
    angle: Jet
    offset: Jet
    length: Jet
    twist: Jet


def add_parts(
    loop: SpatialLinkage,
    links: Sequence[Link],
    frames: Sequence[tuple[Frame, Frame]],
    point: tuple[int, Sequence[Jet]] | None,
) -> None:
    """`frames` are each link's axes before its joint and after it; `point` is the one to trace."""
    scale, names = loop.channels["scale"], string.ascii_uppercase[: len(links)]
    for name, following, link, (before, after) in zip(names, names[1:] + "A", links, frames, strict=False):
        outward = before.z * jets.parameter("loop.spherical")  # else every joint is drawn at the centre
        loop.hinge(name, (before.origin + outward) * scale, before.z, fixed=name in (names[0], names[-1]))
        loop.add_point(f"{name}.out", (after.origin + outward) * scale, joint=False)
        loop.parts.append(Part("link" if link.joint == "R" else "axis", (name, f"{name}.out")))
        _add_link(loop, name, following, link, after)
    if point:
        loop.add_point("N", frames[point[0]][1].point(*(c / scale for c in point[1])) * scale)
        loop.link(f"{names[point[0]]}.out", "N")
    loop.trace("N" if point else names[2])


def _add_link(loop: SpatialLinkage, name: str, following: str, link: Link, start: Frame) -> None:
    """A loop with no lengths is drawn on a sphere, where a link is the arc of its twist."""
    scale, steps = loop.channels["scale"], [f"{name}.{step}" for step in range(1, _ARC_STEPS)]
    for step, point in enumerate(steps, 1):
        share = step / _ARC_STEPS
        axes = start.along_link(link.length * share / scale, jets.sin_cos_degrees(link.twist * share))
        loop.add_point(point, (axes.origin + axes.z * jets.parameter("loop.spherical")) * scale, joint=False)
    loop.parts.append(Part("link", (f"{name}.out", *steps, following)))
    fixed = {"R": {"offset": link.offset}, "P": {"angle": link.angle}, "C": {}}[link.joint]
    loop.add_row(f"link {name}{following} ({name} {_MOVES[link.joint]})", length=link.length, twist=link.twist, **fixed)
