"""Builds a planar linkage point by point. Built-in linkages and users' files both stand on it."""

from __future__ import annotations

import math
from collections.abc import Mapping

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, Number, as_jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.model import Model, Part
from synth.mechanisms.parameter import SWEEP, WORKING_FRACTION, Parameter
from synth.mechanisms.planar import dyads
from synth.mechanisms.planar.dyads import Line

PLACEMENT = (
    Parameter("origin_x", "length", "Moves the whole mechanism along x.", 0.0),
    Parameter("origin_y", "length", "Moves the whole mechanism along y.", 0.0),
    Parameter("rotation", "angle", "Turns the whole mechanism about its origin.", 0.0),
)
COMMON = (*PLACEMENT, *SWEEP, WORKING_FRACTION)
COUPLER_POINT = (
    Parameter("point_along", "length", "Coupler point C: its distance from A toward B.", 0.0),
    Parameter("point_across", "length", "Coupler point C: its distance to the left of AB.", 0.0),
)
PIVOT = (
    Parameter("pivot_x", "length", "The output pivot D, inside the coupler curve."),
    Parameter("pivot_y", "length", "The output pivot D, inside the coupler curve."),
    Parameter("screw_angle", "angle", "The direction in which the screw moves D.", 0.0),
    Parameter("screw_travel", "length", "How far the screw moves D.", 0.0, low=0.0, ends="[)"),
)


class Linkage(Model):
    def __init__(self, input_angle: Jet) -> None:
        super().__init__(features={"planar", "linkage", "scales"})
        self._input_angle = input_angle
        # Each rigid body's points, in its own axes. Distances within one are constants.
        self._ground: dict[str, Vector] = {}
        self._bodies = [self._ground]

    def fixed(self, name: str, x: Number, y: Number) -> None:
        self._ground[name] = self.add_point(name, Vector(x, y))
        self.parts.append(Part("ground", (name,)))

    def crank(self, name: str, centre: str, length: Jet, label: str = "", lead: Number = 0.0) -> None:
        """`lead` is how many degrees it runs ahead of the input."""
        sine, cosine = jets.sin_cos(self._input_angle + as_jet(lead) * (math.pi / 180))
        if "scale" not in self.channels and all(axis.value == 0 for axis in self.points[centre]):
            self.features.add("about-z")
        self.add_point(name, self.points[centre] + Vector(cosine, sine) * length)
        if "scale" not in self.channels:
            self.parts.append(Part("drive", (centre, name)))
        self.channels.setdefault("scale", abs(length))
        self._link(centre, name, length, label)

    def rrr(
        self, name: str, ends: tuple[str, str], lengths: tuple[Jet, Jet], branch: Jet, labels: tuple[str, str]
    ) -> None:
        point, margin = dyads.rrr(self.points[ends[0]], self.points[ends[1]], *lengths, branch)
        self.add_point(name, point)
        for end, length, label in zip(ends, lengths, labels, strict=True):
            self._link(end, name, length, label)
        links = f"the links {ends[0]}{name} and {ends[1]}{name}"
        self.add_margin(
            f"margin.transmission.{name}",
            margin,
            f"{links} cannot meet over the whole input motion; change their lengths or narrow the input's range",
            f"{links} fall into line: a dead position or change point",
        )

    def rrp(self, name: str, start: str, length: Jet, guide: Line, branch: Jet, label: str = "") -> None:
        point, margin = dyads.rrp(self.points[start], length, guide, branch)
        self.add_point(name, point)
        self._link(start, name, length, label)
        self._slot(f"{name} guide", guide, name)
        if not (guide.point.varying or guide.direction.varying):
            self.add_point("frame.origin", Vector(0, 0), joint=False)
            self.add_point(f"{name}.offset", guide.point - guide.direction * guide.direction.dot(guide.point), False)
            self.parts.append(Part("dimension", ("frame.origin", f"{name}.offset"), "offset"))
            self.parts.append(Part("axis", (f"{name}.offset", name)))
        self.add_margin(
            f"margin.transmission.{name}",
            margin,
            f"the rod {start}{name} is too short to reach its guide over the whole input motion",
            f"the rod {start}{name} stands square to its guide: a dead position",
        )

    def rpr(self, name: str, pivot: str, block: str, offset: Jet, branch: Jet) -> Line:
        slot, margin = dyads.rpr(self.points[pivot], self.points[block], offset, branch, self.channels["scale"])
        self._slot(name, slot, block)
        self.parts.append(Part("link", (pivot, f"{name}.start"), "offset"))
        self.add_margin(
            f"margin.{name}",
            margin,
            f"the block {block} comes nearer to the pivot {pivot} than the slot's offset allows",
            f"the block {block} reaches the slot's nearest point to the pivot {pivot}: a dead position",
        )
        return slot

    def prp(self, name: str, first: Line, second: Line, branch: Jet) -> None:
        point, margin = dyads.prp(first, second, branch)
        self.add_point(name, point)
        self._slot(f"{name} guide", first, name)
        self._slot(f"{name} second guide", second, name)
        self.add_margin(
            f"margin.{name}", margin, f"the guides of {name} become parallel, or cross as on its other branch"
        )

    def rpp(self, name: str, pin: str, guide: Line, angle: Jet, branch: Jet) -> None:
        point, slot, margin = dyads.rpp(self.points[pin], guide, jets.sin_cos_degrees(angle), branch)
        self.add_point(name, point)
        self._slot(f"{name} guide", guide, name)
        self._slot(f"{name} slot", slot, pin)
        self.add_margin(
            f"margin.{name}", margin, f"the slot of {name} lies along its guide, or leans as on its other branch"
        )

    def on_slot(self, name: str, slot: str, line: Line, along: Jet, across: Jet) -> None:
        self.add_point(name, line.point + line.direction * along + line.direction.left() * across)
        self.parts.append(Part("link", (f"{slot}.start", name), name))

    def rigid(self, name: str, first: str, second: str, along: Jet, across: Jet) -> None:
        """A point carried by the line from `first` toward `second`."""
        body, direction = self._body_of(first, second), self.line(first, second).direction
        if body is None:
            body = {first: Vector(0, 0)}
            self._bodies.append(body)
            body[name] = Vector(along, across)
            self.parts.append(Part("link", (first, name)))
        else:
            own = body[second] - body[first]
            body[name] = body[first] + (own * along + own.left() * across) * (1 / jets.sqrt(own.squared()))
            self.parts.append(Part("plate", (first, second, name)))
        foot = self.add_point(f"{name}.foot", self.points[first] + direction * along, joint=False)
        self.add_point(name, foot + direction.left() * across)
        self.parts.append(Part("dimension", (first, f"{name}.foot"), f"{name} along"))
        self.parts.append(Part("dimension", (f"{name}.foot", name), f"{name} across"))

    def line(self, first: str, second: str) -> Line:
        span = self.points[second] - self.points[first]
        return Line(self.points[first], span * (1 / jets.sqrt(self._distance_squared(first, second))))

    def output_angle(self, first: str, second: str) -> None:
        self.output_direction(self.points[second] - self.points[first], self._distance_squared(first, second))

    def output_direction(self, direction: Vector, length_squared: Jet) -> None:
        self.set_output(jets.atan2(direction.y, direction.x, length_squared), "rotary", "swings")

    def output_slide(self, name: str, guide: Line) -> None:
        self.set_output(guide.direction.dot(self.points[name] - guide.point), "sliding", "swings")

    def output_slot(self, block: str, values: Mapping[str, Jet], pivot: str = "D") -> None:
        """The patent's output: a slotted link about the pivot, driven by a block at `block`."""
        self.fixed(pivot, values["pivot_x"], values["pivot_y"])
        reach = self.points[block] - self.points[pivot]
        spread = self.channels["slot.reach_squared"] = reach.squared()
        self.output_direction(reach, spread)
        self._slot("output slot", Line(self.points[pivot], reach * (1 / jets.sqrt(spread))), block)
        scale = self.channels["scale"]
        self.add_margin("slot.margin", spread / (scale * scale), "the pivot lies on the coupler curve")
        self.trace(block)
        self._screw(pivot, reach, values["screw_angle"], values["screw_travel"])
        self.features.add("regulated")

    def mark_four_bar(self, crank: Jet, coupler: Jet, rocker: Jet, frame: Jet) -> None:
        self.channels |= {"bar.crank": crank, "bar.coupler": coupler, "bar.rocker": rocker, "bar.frame": frame}
        self.features.add("four-bar")

    def _screw(self, pivot: str, reach: Vector, angle: Jet, travel: Jet) -> None:
        direction = Vector(*jets.sin_cos_degrees(angle)[::-1])
        self.add_point("screw.end", self.points[pivot] + direction * travel, joint=False)
        self.parts.append(Part("screw", (pivot, "screw.end"), "screw"))
        self.channels |= {
            "screw.along": direction.dot(reach),
            "screw.across": direction.wedge(reach),
            "screw.shift": direction.wedge(reach) / reach.squared(),  # the output's rate by the travel
            "trace.v²": reach.rate().squared(),
            "trace.a²": reach.rate().rate().squared(),
        }

    def _link(self, first: str, second: str, length: Jet, label: str) -> None:
        self._bodies.append({first: Vector(0, 0), second: Vector(length, 0)})
        self.parts.append(Part("link", (first, second), label or first + second))

    def _slot(self, name: str, line: Line, block: str) -> None:
        self.add_point(f"{name}.start", line.point, joint=False)
        self.add_point(f"{name}.ahead", line.point + line.direction * self.channels["scale"], joint=False)
        self.parts.append(Part("slot", (f"{name}.start", f"{name}.ahead", block)))

    def _body_of(self, first: str, second: str) -> dict[str, Vector] | None:
        return next((body for body in self._bodies if first in body and second in body), None)

    def _distance_squared(self, first: str, second: str) -> Jet:
        body = self._body_of(first, second) or self.points
        squared = (body[second] - body[first]).squared()
        if squared.varying and f"apart.{first}.{second}" not in self.channels:
            scale = self.channels["scale"]
            self.add_margin(
                f"apart.{first}.{second}", squared / (scale * scale), f"the points {first} and {second} meet"
            )
        return squared
