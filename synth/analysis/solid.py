"""One part of a built machine: a flat shape, given a thickness."""

from __future__ import annotations

from typing import Literal, NamedTuple

Kind = Literal[
    "bar", "slotted link", "block", "rail", "cylinder", "gear", "counterweight", "carriage", "plate",
    "pin", "shaft", "post", "spacer",
]  # fmt: skip


class Outline(NamedTuple):
    """All within `radius` of a convex polygon, whose `corners`, x + iy, run counter-clockwise.

    One corner makes a circle, and two a bar with round ends.
    """

    corners: tuple[complex, ...]
    radius: float


class Hole(NamedTuple):
    name: str
    """The point or the post that it is for, or "slot"."""
    outline: Outline


class Solid(NamedTuple):
    """In its body's axes and the length unit, at the screw's start. z runs from the outer face of the back plate."""

    name: str
    kind: Kind
    body: str
    z: tuple[float, float]
    outline: Outline
    holes: tuple[Hole, ...]
    material: str
    density: float
    """kg/m³."""
    layer: int | None = None
    """From 1 at the back, for what lies in one."""
