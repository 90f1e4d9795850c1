"""The planar Assur dyads. Each gives its middle point and its margin from a dead position."""

from __future__ import annotations

from typing import NamedTuple

from synth.kernel.algebra.jets import Jet, paced, sqrt
from synth.kernel.algebra.vectors import Vector


class Line(NamedTuple):
    point: Vector
    direction: Vector  # of unit length

    def at(self, distance: Jet) -> Vector:
        """A point that slides on a turning line can go round twice for each of its turns, and so on down a chain."""
        if self.direction.varying:
            distance = paced(distance, 4 * self.direction.rate().squared())
        return self.point + self.direction * distance


def rrr(first: Vector, second: Vector, first_length: Jet, second_length: Jet, branch: Jet) -> tuple[Vector, Jet]:
    """On branch 1 the point is left of the line from the first point to the second."""
    base = second - first
    spread = base.squared()
    folded, stretched = first_length - second_length, first_length + second_length
    product = first_length * second_length
    # The squared sine of the angle between the links, as a product so that it keeps its digits near 0.
    margin = (spread - folded * folded) * (stretched * stretched - spread) / (4 * product * product)
    along = 0.5 + 0.5 * folded * stretched / spread
    across = branch * product * sqrt(margin) / spread
    return first + base * along + base.left() * across, margin


def rrp(start: Vector, length: Jet, guide: Line, branch: Jet) -> tuple[Vector, Jet]:
    """On branch 1 the slider is ahead of `start` in the guide's direction."""
    ahead = guide.direction.dot(start - guide.point)
    sine = guide.direction.wedge(guide.point - start) / length
    margin = 1 - sine * sine
    return guide.at(ahead + branch * length * sqrt(margin)), margin


def rpr(pivot: Vector, block: Vector, offset: Jet, branch: Jet, scale: Jet) -> tuple[Line, Jet]:
    """A slot through `block` that passes `offset` to the left of `pivot`.

    The line starts at the slot's point nearest the pivot. On branch 1 it heads toward the block.
    """
    reach = block - pivot
    spread = reach.squared()
    along_squared = spread - offset * offset
    direction = reach * (branch * sqrt(along_squared) / spread) - reach.left() * (offset / spread)
    return Line(pivot + direction.left() * offset, direction), along_squared / (spread + scale * scale)


def prp(first: Line, second: Line, branch: Jet) -> tuple[Vector, Jet]:
    """Where two guides cross. On branch 1 the second heads to the left of the first."""
    sine = first.direction.wedge(second.direction)
    ahead = (second.point - first.point).wedge(second.direction) / sine
    if second.direction.varying:
        ahead = paced(ahead, 4 * second.direction.rate().squared())
    return first.at(ahead), branch * sine


def rpp(pin: Vector, guide: Line, slot_angle: tuple[Jet, Jet], branch: Jet) -> tuple[Vector, Line, Jet]:
    """A yoke on a guide, with the pin in its slot: where the slot meets the guide, and the slot."""
    sine, cosine = slot_angle
    direction = guide.direction * cosine + guide.direction.left() * sine
    point, margin = prp(guide, Line(pin, direction), branch)
    return point, Line(point, direction), margin
