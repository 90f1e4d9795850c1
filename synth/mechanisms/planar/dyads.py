"""The planar Assur dyads. Each gives its middle point and its margin from a dead position."""

from __future__ import annotations

from typing import NamedTuple

from synth.kernel.algebra.jets import Jet, constant, paced, sqrt, where_less
from synth.kernel.algebra.vectors import Vector

_FLAT = 2e-12  # a squared height this small, beside the squared sides, is their rounding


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


def rpp(pin: Vector, guide: Line, slot: Vector, branch: Jet) -> tuple[Vector, Jet]:
    """A yoke on a guide, with the pin in a slot whose direction is `slot` in its axes: where slot and guide meet."""
    return prp(guide, Line(pin, guide.direction * slot.x + guide.direction.left() * slot.y), branch)


def corner(first: Vector, second: Vector, first_length: Jet, second_length: Jet, branch: Jet) -> tuple[Vector, Jet]:
    """Like `rrr` for a rigid triangle, which may be flat. The second result is negative if there is no triangle."""
    base = second - first
    spread, near = base.squared(), first_length * first_length
    along = 0.5 + 0.5 * (near - second_length * second_length) / spread
    height_squared, rounding = near / spread - along * along, _FLAT * (1 + along * along)
    room = where_less(abs(height_squared), rounding, 0.0, height_squared)
    return first + base * along + base.left() * (branch * constant(sqrt(abs(room)).value)), room
