"""What a planar linkage is made of: rigid bodies, the joints between them, and the groups they are assembled in.

Drawings, transmission angles, the Grashof class, the mobility count, forces and parts are all derived from this.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.planar.dyads import Line

Kind = Literal["frame", "bar", "block", "slotted link", "yoke", "barrel", "piston", "level guide"]


class Measure(NamedTuple):
    """A dimension as the designer gave it, between two places in a body's axes."""

    label: str
    start: Vector
    end: Vector


@dataclass(eq=False)
class Body:
    """`origin` and the unit `axis`, its x, move with it. Its `points` are in those axes, and so are constant."""

    name: str
    kind: Kind
    origin: Vector
    axis: Vector
    points: dict[str, Vector]
    measures: list[Measure] = field(default_factory=list)

    @property
    def spin(self) -> Jet:
        """Its angle's rate by the input."""
        return self.axis.wedge(self.axis.rate())

    def turned(self, direction: Vector) -> Vector:
        return self.axis * direction.x + self.axis.left() * direction.y

    def place(self, point: Vector) -> Vector:
        return self.origin + self.turned(point)


class Track(NamedTuple):
    """A line that a body carries, in that body's axes."""

    body: Body
    line: Line

    @property
    def moving(self) -> Line:
        return Line(self.body.place(self.line.point), self.body.turned(self.line.direction))


class Pin(NamedTuple):
    """`body` turns about a point of its `carrier`, the first body to have that point."""

    point: str
    carrier: Body
    body: Body


class Guide(NamedTuple):
    """The block's origin stays on the track, with its x along it."""

    track: Track
    block: Body

    @property
    def travel(self) -> Jet:
        line = self.track.moving
        return line.direction.dot(self.block.origin - line.point)


class Drive(NamedTuple):
    """The input turns a body, or pushes a block along its guide, at `ratio` times its own rate."""

    driven: Body | Guide
    ratio: Jet


@dataclass(eq=False)
class Group:
    """Bodies whose places follow from those of the groups before them, and the joints that hold them there."""

    kind: str
    bodies: list[Body]
    pins: list[Pin]
    guides: list[Guide]
    drives: list[Drive]
    added: bool = False
    """Whether it only takes a motion off the linkage proper, as the regulated output does."""

    @property
    def redundant(self) -> int:
        """How many more constraints it has than freedoms."""
        return 2 * (len(self.pins) + len(self.guides)) + len(self.drives) - 3 * len(self.bodies)


@dataclass(eq=False)
class Structure:
    frame: Body = field(default_factory=lambda: Body("frame", "frame", Vector(0, 0), Vector(1, 0), {}))
    groups: list[Group] = field(default_factory=list)
    output: Body | Guide | None = None
    """What turns, or what slides."""
    inputs: int = 1

    @property
    def bodies(self) -> list[Body]:
        return [self.frame, *(body for group in self.groups for body in group.bodies)]

    @property
    def pins(self) -> list[Pin]:
        return [pin for group in self.groups for pin in group.pins]

    @property
    def guides(self) -> list[Guide]:
        return [guide for group in self.groups for guide in group.guides]

    @property
    def drives(self) -> list[Drive]:
        return [drive for group in self.groups for drive in group.drives]

    @property
    def counted_mobility(self) -> int:
        """Chebyshev's count, with one constraint for each gearing to the input."""
        return self.inputs - sum(group.redundant for group in self.groups)

    def body_with(self, *points: str) -> Body | None:
        return next((body for body in self.bodies if all(point in body.points for point in points)), None)

    def carrier(self, point: str) -> Body:
        return next(body for body in self.bodies if point in body.points)

    def guided_body(self, point: str) -> Body:
        """The body whose poses a traced point stands for. At a pin, it is the first that the frame does not hold."""
        held = [pin.body for pin in self.pins if pin.carrier is self.frame]
        held += [guide.block for guide in self.guides if guide.track.body is self.frame]
        moving = [body for group in self.groups if not group.added for body in group.bodies]
        return next((body for body in moving if point in body.points and body not in held), self.carrier(point))

    def four_bar(self) -> tuple[Jet, Jet, Jet, Jet] | None:
        """The squared lengths of crank, coupler, rocker and frame, if that is all that the linkage proper is."""
        groups = [group for group in self.groups if not group.added]
        if len(groups) != 2 or groups[0].kind != "crank" or groups[1].kind not in ("RRR", "parallelogram"):
            return None
        crank, centre = groups[0].bodies[0], groups[0].pins[0]
        on_crank, on_frame, middle = (
            next((pin for pin in groups[1].pins if pin.carrier in carriers), None)
            for carriers in ([crank], [self.frame], groups[1].bodies)
        )
        if not (on_crank and on_frame and middle and centre.carrier is self.frame):
            return None
        return (
            _span(crank, centre, on_crank),
            _span(on_crank.body, on_crank, middle),
            _span(on_frame.body, on_frame, middle),
            _span(self.frame, centre, on_frame),
        )


def _span(body: Body, first: Pin, second: Pin) -> Jet:
    return (body.points[second.point] - body.points[first.point]).squared()
