"""Builds a planar linkage point by point. Built-in linkages and users' files both stand on it."""

from __future__ import annotations

import math
from collections.abc import Mapping

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, Number, as_jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.model import Part
from synth.mechanisms.planar import dyads
from synth.mechanisms.planar.assembly import X_AXIS, Assembly
from synth.mechanisms.planar.derived import add_derived
from synth.mechanisms.planar.dyads import Line
from synth.mechanisms.planar.structure import Body, Drive, Guide, Measure, Track

Pair = tuple[str, str]
_CELLS_A_RADIAN = 3.7  # of a geared crank's turn: what the mesh gives a plain crank


class Linkage(Assembly):
    """Each method makes one point, with the bodies and the group that hold it, and that group's margin."""

    def fixed(self, name: str, x: Number, y: Number) -> None:
        self.add_to_body(name, self.structure.frame, Vector(x, y))

    def on_frame(self, through: Vector, direction: Vector) -> Track:
        return Track(self.structure.frame, Line(through, direction))

    def crank(
        self, name: str, centre: str, length: Jet, label: str = "", lead: Number = 0.0, ratio: Number = 1.0
    ) -> None:
        """`lead` is its angle in degrees where the input is 0, and `ratio` its turns for one of the input."""
        ratio = as_jet(ratio)
        angle = self.input * ratio + as_jet(lead) * (math.pi / 180)
        if ratio.value != 1:
            angle = jets.paced(angle, jets.where_less(abs(ratio), 1.0, 1.0, ratio * ratio) * _CELLS_A_RADIAN**2)
        if "scale" not in self.channels and all(axis.value == 0 for axis in self.points[centre]):
            self.features.add("about-z")
        self.channels.setdefault("scale", abs(length))
        axis = Vector(*jets.sin_cos(angle)[::-1])
        self.add_point(name, self.points[centre] + axis * length)
        self.close_group("crank", drives=[Drive(self.add_bar(centre, name, length, label, axis), ratio)])

    def slider(self, name: str, track: Track, stroke: Jet) -> Guide:
        """The input is its place along the track."""
        self._take_linear_input(stroke)
        self.add_point(name, track.moving.at(self.input))
        guide = self.add_block(name, track)
        self.close_group("slider", [guide], [Drive(guide, as_jet(1))])
        return guide

    def cylinder(self, name: str, base: str, pivot: str, length: Jet, branch: Jet, label: str = "") -> None:
        """The input is its distance from `base`; a link of this length holds it to `pivot`."""
        self._take_linear_input(length)
        self.add_margin("cylinder.length", self.input / length, "the cylinder's stroke must start above 0")
        point, margin = dyads.rrr(self.points[base], self.points[pivot], self.input, length, branch)
        axis = (self.add_point(name, point) - self.points[base]) * (1 / self.input)
        link = self.add_bar(pivot, name, length, label)
        barrel = self.add_body(base + name, "barrel", self.points[base], axis, {base: Vector(0, 0)})
        guide = self.add_block(name, Track(barrel, X_AXIS), "piston")
        self.close_group("cylinder", [guide], [Drive(guide, as_jet(1))])
        self.remember_slot(base, name)
        self._add_transmission(name, margin, f"the cylinder and the link {link.name}")

    def rrr(self, name: str, ends: Pair, lengths: tuple[Jet, Jet], branch: Jet, labels: Pair) -> None:
        if body := self.structure.body_with(*ends):
            self._corner(name, body, ends, lengths, branch, labels)
            return
        point, margin = dyads.rrr(self.points[ends[0]], self.points[ends[1]], *lengths, branch)
        self._watch_for_parallelogram(name, ends, lengths, point)
        self.add_point(name, point)
        first, second = (self.add_bar(ends[k], name, lengths[k], labels[k]) for k in (0, 1))
        self.close_group("RRR")
        self._add_transmission(name, margin, f"the links {first.name} and {second.name}")

    def parallelogram(self, name: str, corner: str, first: str, second: str) -> None:
        """The point opposite `corner`. It is taken to pass its change points without crossing."""
        sides = [self.points[end] - self.points[corner] for end in (first, second)]
        lengths = [jets.sqrt(self.distance_squared(corner, end)) for end in (first, second)]
        self.add_point(name, self.points[first] + sides[1])
        for end, side, length in zip((first, second), sides[::-1], lengths[::-1], strict=True):
            self.add_bar(end, name, length, axis=side * (1 / length))
        self.close_group("parallelogram")

    def rrp(self, name: str, start: str, length: Jet, track: Track, branch: Jet, label: str = "") -> Guide:
        point, margin = dyads.rrp(self.points[start], length, track.moving, branch)
        self.add_point(name, point)
        rod, guide = self.add_bar(start, name, length, label), self.add_block(name, track)
        self.close_group("RRP", [guide])
        self.add_margin(
            f"margin.transmission.{name}",
            margin,
            f"the rod {rod.name} is too short to reach its guide over the whole input motion",
            f"the rod {rod.name} stands square to its guide: a dead position",
        )
        return guide

    def rpr(self, name: str, pivot: str, block: str, offset: Jet, branch: Jet) -> Track:
        """It makes a slot, and no point."""
        slot, margin = dyads.rpr(self.points[pivot], self.points[block], offset, branch, self.scale)
        track = self.add_slotted_link(pivot, block, slot.direction, offset)
        if offset.value == 0 and branch.value == 1:
            self.remember_slot(pivot, block)
        self.add_margin(
            f"margin.{name}",
            margin,
            f"the block {block} comes nearer to the pivot {pivot} than the slot's offset allows",
            f"the block {block} reaches the slot's nearest point to the pivot {pivot}: a dead position",
        )
        return track

    def prp(self, name: str, first: Track, second: Track, branch: Jet) -> Guide:
        point, margin = dyads.prp(first.moving, second.moving, branch)
        self.add_point(name, point)
        guides = [self.add_block(name, track) for track in (first, second)]
        self.close_group("PRP", guides)
        reason = f"the guides of {name} become parallel, or cross as on its other branch"
        self.add_margin(f"margin.{name}", margin, reason)
        return guides[0]

    def rpp(self, name: str, pin: str, track: Track, angle: Jet, branch: Jet) -> Guide:
        slot = Line(Vector(0, 0), Vector(*jets.sin_cos_degrees(angle)[::-1]))
        point, margin = dyads.rpp(self.points[pin], track.moving, slot.direction, branch)
        self.add_point(name, point)
        yoke = self.add_block(name, track, "yoke")
        self.close_group("RPP", [yoke, self.add_block(pin, Track(yoke.block, slot))])
        reason = f"the slot of {name} lies along its guide, or leans as on its other branch"
        self.add_margin(f"margin.{name}", margin, reason)
        return yoke

    def carried(self, name: str, track: Track, along: Jet, across: Jet) -> None:
        """A point of the body that carries the track."""
        start, direction = track.line
        foot = start + direction * along
        place = foot + direction.left() * across
        measures = [Measure(f"{name} along", start, foot), Measure(f"{name} across", foot, place)]
        self.add_to_body(name, track.body, place, measures)

    def output_angle(self, first: str, second: str) -> None:
        self.structure.output = self.track(first, second).body
        span = self.points[second] - self.points[first]
        self.set_output(jets.atan2(span.y, span.x, self.distance_squared(first, second)), "rotary", "swings")

    def output_direction(self, track: Track) -> None:
        self.structure.output, direction = track.body, track.moving.direction
        self.set_output(jets.atan2(direction.y, direction.x, as_jet(1)), "rotary", "swings")

    def output_slide(self, guide: Guide) -> None:
        self.structure.output = guide
        self.set_output(guide.travel, "sliding", "swings")

    def output_slot(self, block: str, values: Mapping[str, Jet], pivot: str = "D") -> None:
        """The patent's output: a slotted link about the pivot, driven by a block at `block`."""
        self.fixed(pivot, values["pivot_x"], values["pivot_y"])
        reach = self.points[block] - self.points[pivot]
        spread = self.channels["slot.reach_squared"] = reach.squared()
        track = self.add_slotted_link(pivot, block, reach * (1 / jets.sqrt(spread)), as_jet(0), added=True)
        self.structure.output = track.body
        self.set_output(jets.atan2(reach.y, reach.x, spread), "rotary", "swings", "regulated")
        self.add_margin("slot.margin", spread / (self.scale * self.scale), "the pivot lies on the coupler curve")
        self.trace(block)
        direction = Vector(*jets.sin_cos_degrees(values["screw_angle"])[::-1])
        self.add_point("screw.end", self.points[pivot] + direction * values["screw_travel"], joint=False)
        self.parts.append(Part("screw", (pivot, "screw.end"), "screw"))
        self.channels |= {
            "screw.along": direction.dot(reach),
            "screw.across": direction.wedge(reach),
            "screw.shift": direction.wedge(reach) / spread,  # the output's rate by the travel
            "trace.v²": reach.rate().squared(),
            "trace.a²": reach.rate().rate().squared(),
        }

    def trace(self, name: str) -> None:
        super().trace(name)
        axis = self.structure.guided_body(name).axis
        self.channels |= {"trace.cos": axis.x, "trace.sin": axis.y}

    def finish(self) -> Linkage:
        if not any(margin.channel.startswith("margin.") for margin in self.margins):
            self.add_margin("margin.none", 1.0, "it has no dead position")
        add_derived(self, self.structure)
        return self

    def _take_linear_input(self, scale: Jet) -> None:
        self.features.add("linear-input")
        self.channels["scale"] = abs(scale)

    def _add_transmission(self, point: str, margin: Jet, links: str) -> None:
        self.add_margin(
            f"margin.transmission.{point}",
            margin,
            f"{links} cannot meet over the whole input motion",
            f"{links} fall into line: a dead position or change point",
        )

    def _corner(self, name: str, body: Body, ends: Pair, lengths: tuple[Jet, Jet], branch: Jet, labels: Pair) -> None:
        """A point given by its distances from two points of one body is a point of that body."""
        place, room = dyads.corner(body.points[ends[0]], body.points[ends[1]], *lengths, branch)
        sides = zip(ends, labels, strict=True)
        self.add_to_body(
            name, body, place, [Measure(label or end + name, body.points[end], place) for end, label in sides]
        )
        reason = f"the sides {ends[0]}{name} and {ends[1]}{name} make no triangle with {ends[0]}{ends[1]}"
        exists = jets.where_less(abs(room), math.inf, 1.0, -1.0)  # it does not if the two points coincide
        self.add_margin(f"margin.corner.{name}", jets.where_less(room, 0.0, room, exists), reason)

    def _watch_for_parallelogram(self, name: str, ends: Pair, lengths: tuple[Jet, Jet], point: Vector) -> None:
        """How far the dyad and two earlier links are from having a parallelogram's sides, and from being one."""
        first, second = ends
        for corner in self.joints:
            if corner not in ends and all(self.structure.body_with(corner, end) for end in ends):
                misfits = [
                    abs(self.distance_squared(corner, end) / (length * length) - 1)
                    for end, length in zip((second, first), lengths, strict=True)
                ]
                crossing = point + self.points[corner] - self.points[first] - self.points[second]
                key = f"{name}.{corner}.{first}.{second}"
                self.channels[f"parallelogram.sides.{key}"] = misfits[0] + misfits[1]
                self.channels[f"parallelogram.crossed.{key}"] = crossing.squared() / (self.scale * self.scale)
