"""A planar model under assembly: it takes bodies and groups, and works out the pins between them."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Sequence

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, as_jet
from synth.kernel.algebra.terms import Scalar, Term, at_input
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.model import Model
from synth.mechanisms.planar.dyads import Line
from synth.mechanisms.planar.structure import Body, Drive, Group, Guide, Kind, Measure, Pin, Structure, Track
from synth.reading import names

X_AXIS = Line(Vector(0, 0), Vector(1, 0))
_STRETCH = 1e-6  # of a rod's squared length: more than this is no rounding


class Assembly(Model):
    structure: Structure

    def __init__(self, input_angle: Jet, rods: Collection[tuple[str, str]] = ()) -> None:
        """`rods` are the pairs of points on different bodies that are known to keep their distance."""
        super().__init__(features={"planar", "linkage", "scales"}, structure=Structure())
        self.input = input_angle
        self.start = as_jet(0)
        """The input at which the linkage was sketched."""
        self.slotted_across: list[tuple[str, str]] = []
        """The pairs of points that were taken for a slotted link's pivot and block."""
        self._rods = rods
        self._open: list[Body] = []
        self._slots: dict[tuple[str, str], Guide] = {}
        self._frozen: dict[Scalar, dict[Term, Scalar]] = {}

    @property
    def scale(self) -> Jet:
        return self.channels["scale"]

    def add_body(self, name: str, kind: Kind, origin: Vector, axis: Vector, points: dict[str, Vector]) -> Body:
        """It joins the next group to be closed. A name that is taken gets a number."""
        taken = [body.name for body in (*self.structure.bodies, *self._open)]
        numbered = itertools.chain([name], (f"{name}_{number}" for number in itertools.count(2)))
        body = Body(next(each for each in numbered if not names.find(each, taken)), kind, origin, axis, points)
        self._open.append(body)
        return body

    def add_bar(self, first: str, second: str, length: Jet, label: str = "", axis: Vector | None = None) -> Body:
        axis = axis or (self.points[second] - self.points[first]) * (1 / length)
        ends = {first: Vector(0, 0), second: Vector(length, 0)}
        body = self.add_body(first + second, "bar", self.points[first], axis, ends)
        body.measures.append(Measure(label or first + second, *ends.values()))
        return body

    def add_block(self, point: str, track: Track, kind: Kind = "block") -> Guide:
        return Guide(
            track, self.add_body(point, kind, self.points[point], track.moving.direction, {point: Vector(0, 0)})
        )

    def close_group(
        self, kind: str, guides: Sequence[Guide] = (), drives: Sequence[Drive] = (), added: bool = False
    ) -> None:
        """Each new body is pinned wherever it shares a point with an earlier one."""
        earlier, pins = self.structure.bodies, []
        for body in self._open:
            for point in body.points:
                carrier = next((each for each in earlier if point in each.points), None)
                pins += [Pin(point, carrier, body)] if carrier else []
            earlier.append(body)
        self.structure.groups.append(Group(kind, self._open, pins, list(guides), list(drives), added))
        self._open = []

    def add_to_body(self, name: str, body: Body, place: Vector, measures: Sequence[Measure] = ()) -> None:
        body.points[name] = place
        body.measures += measures
        self.add_point(name, body.place(place))

    def add_slotted_link(self, pivot: str, block: str, axis: Vector, offset: Jet, added: bool = False) -> Track:
        link = self.add_body(pivot + block, "slotted link", self.points[pivot], axis, {pivot: Vector(0, 0)})
        link.measures.append(Measure("offset", Vector(0, 0), Vector(0, offset)))
        guide = self.add_block(block, Track(link, Line(Vector(0, offset), Vector(1, 0))))
        self.close_group("RPR", [guide], added=added)
        return guide.track

    def remember_slot(self, pivot: str, block: str) -> None:
        """The slotted link or cylinder just made runs straight from its pivot toward its block."""
        self._slots[pivot, block] = self.structure.guides[-1]

    def track(self, first: str, second: str) -> Track:
        """The line from one point toward another. If no body carries it yet, it gets the one that it implies."""
        if (first, second) in self._slots:
            return self._slots[first, second].track
        if (second, first) in self._slots:
            return Track(self._slots[second, first].block, Line(Vector(0, 0), Vector(-1, 0)))
        body = self.structure.body_with(first, second)
        if body is None and (first, second) in self._rods:
            body = self._add_rod(first, second)
        if body is None:
            return self._add_implied_slot(first, second)
        span = body.points[second] - body.points[first]
        return Track(body, Line(body.points[first], span * (1 / jets.sqrt(span.squared()))))

    def level_track(self, point: str, direction: Vector) -> Track:
        """A line through a point that keeps its direction, however the point moves."""
        frame = self.structure.frame
        if point in frame.points:
            return Track(frame, Line(frame.points[point], direction))
        body = self.add_body(f"{point}_guide", "level guide", self.points[point], direction, {point: Vector(0, 0)})
        self.close_group("level guide", drives=[Drive(body, as_jet(0))])
        return Track(body, X_AXIS)

    def distance_squared(self, first: str, second: str) -> Jet:
        """Within one body it is a constant, which spares the equations a pole."""
        body = self.structure.body_with(first, second)
        places = body.points if body else self.points
        return (places[second] - places[first]).squared()

    def held(self, moving: Jet, at: Jet | None = None) -> Jet:
        """A quantity as it is at one input: by default, that of the sketch."""
        value = (at or self.start).value
        return jets.constant(at_input(moving.value, value, self._frozen.setdefault(value, {})))

    def sketched(self, point: str) -> Vector:
        return Vector(self.held(self.points[point].x), self.held(self.points[point].y))

    def _add_rod(self, first: str, second: str) -> Body:
        squared = self.distance_squared(first, second)
        length_squared = self.held(squared, jets.parameter("input.start"))
        stretch = (squared / length_squared - 1) * (1 / _STRETCH)
        rod = self.add_bar(first, second, jets.sqrt(length_squared))
        self.close_group("rod", added=True)
        reason = f"the rod {rod.name} would have to stretch; {first} and {second} must keep their distance"
        self.add_margin(f"rod.{rod.name}", 1 - stretch * stretch, reason)
        return rod

    def _add_implied_slot(self, first: str, second: str) -> Track:
        squared = self.distance_squared(first, second)
        reason = f"the points {first} and {second} meet"
        self.add_margin(f"apart.{first}.{second}", squared / (self.scale * self.scale), reason)
        self.slotted_across.append((first, second))
        axis = (self.points[second] - self.points[first]) * (1 / jets.sqrt(squared))
        track = self.add_slotted_link(first, second, axis, as_jet(0), added=True)
        self.remember_slot(first, second)
        return track
