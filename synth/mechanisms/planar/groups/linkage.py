"""A planar linkage that may hold higher groups: their bodies, margins, parameters and metrics."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping
from functools import partial

import numpy as np

from objectives.motion import Array, Metric, Motion, Signal
from synth.kernel import sweep
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.terms import Term
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.parameter import Parameter
from synth.mechanisms.planar.groups.assemblies import Assembler
from synth.mechanisms.planar.groups.layout import Layout, Member
from synth.mechanisms.planar.groups.listing import list_assemblies, where_it_assembles
from synth.mechanisms.planar.groups.motion import solve
from synth.mechanisms.planar.groups.survey import LIST, NEAREST, Surveyor, Sweep
from synth.mechanisms.planar.linkage import Linkage
from synth.mechanisms.planar.structure import Measure

Values = Mapping[str, Array]
_COST = 40.0
_ANGLES = ("alpha", "beta")


class GroupLinkage(Linkage):
    def __init__(self, input_angle: Jet, rods: Collection[tuple[str, str]] = ()) -> None:
        super().__init__(input_angle, rods)
        self.group_parameters: list[Parameter] = []
        self.group_metrics: list[Metric] = []
        self._surveyors: list[Surveyor] = []

    def group(self, members: Mapping[str, Member]) -> None:
        layout = Layout(members)
        assembler = Assembler(layout, self.points)
        suffix = f"_{len(self._surveyors) + 1}" if self._surveyors else ""
        self._surveyors.append(Surveyor(layout, assembler, f"assembly{suffix}"))
        self._add_choice(layout, suffix, assembler.most)
        points, angles, margin = solve(layout, self.points, self.input)
        self.channels |= {layout.key(name): angle for name, angle in zip(_ANGLES, angles, strict=True)}
        for name, point in points.items():
            self.add_point(name, point)
        for places in layout.bodies:
            self._add_member_body(places, members)
        self.close_group("triad" if layout.is_triad else "class IV")
        self._add_margins(layout, margin, self._surveyors[-1].parameter)
        self.cost += _COST

    def held(self, moving: Jet, at: Jet | None = None) -> Jet:
        """A group's pose at either start comes from its survey, so that what is sketched on it is a constant."""
        known, when = self._frozen.setdefault((at or self.start).value, {}), "start" if at else "home"
        for key in (surveyor.layout.key(name) for surveyor in self._surveyors for name in _ANGLES):
            angle = self.channels[key].value
            assert isinstance(angle, Term)
            known.setdefault(angle, jets.parameter(f"{key}.{when}").value)
        return super().held(moving, at)

    def survey_groups(self, before: Callable[[Values], dict[str, Array]], home: Callable[[Values], Array]) -> None:
        """Call it last. `before` derives all other values, and `home` is the file's own start."""

        def derive(values: Values) -> dict[str, Array]:
            found = before(values)
            asked = self._sweep(values, found, home)
            found["input.start"] = asked.start
            for surveyor in self._surveyors:
                found |= surveyor.survey({**values, **found}, asked)
                found |= self._pose_at_start(surveyor.layout, {**values, **found}, asked)
            return found

        def advise(design: Mapping[str, float]) -> str:
            values = {name: np.array([value]) for name, value in design.items()}
            with np.errstate(all="ignore"):
                found = derive(values)
                asked = self._sweep(values, found, home)
                for surveyor in self._surveyors:
                    if found[surveyor.layout.key("closure")][0] < 0:
                        return where_it_assembles(surveyor, values | found, asked)
                    if min(found[surveyor.layout.key(what)][0] for what in ("chosen", "exists", "reach")) < 0:
                        return "; ".join(list_assemblies(surveyor, values | found, asked))
            return ""

        if self._surveyors:
            self.derive, self.advise = derive, advise

    def _sweep(self, values: Values, derived: Values, home: Callable[[Values], Array]) -> Sweep:
        if self.input_range:
            start, stop = self.input_range(values)
            return Sweep(start, stop, start, np.full(len(start), math.inf))
        start, stop = np.radians(values["input_from"]), np.radians(values["input_to"])
        cycle = math.tau * derived.get("cycle", np.ones(len(start)))
        return Sweep(start, np.minimum(stop, start + cycle), home(values) + 0 * start, cycle)

    def _pose_at_start(self, layout: Layout, values: Values, asked: Sweep) -> dict[str, Array]:
        keys = [layout.key(name) for name in _ANGLES]
        angles = np.array([values[f"{key}.home"] for key in keys])
        if not np.array_equal(asked.start, asked.home):
            program = self.program([Signal(key) for key in keys], 1)
            angles = sweep.samples(program, program.constants(values, len(asked.start)), asked.start[:, None])[:, :, 0]
        return {f"{key}.start": angle for key, angle in zip(keys, angles, strict=True)}

    def _add_choice(self, layout: Layout, suffix: str, most: int) -> None:
        name, placed = f"assembly{suffix}", any(member.near for member in layout.members.values())
        nearest = f"{NEAREST} is the one nearest the file's places, and " * placed
        meaning = f"Which assembly of the group {layout.name}, from 1; {nearest}{LIST} lists them."
        choices = (LIST, *[NEAREST] * placed, *range(1, most + 1))
        self.group_parameters.append(Parameter(name, "", meaning, float(NEAREST if placed else 1), choices=choices))
        channel = layout.key("count")
        self.channels[channel] = jets.parameter(channel)
        meaning = f"The ways in which the group {layout.name} assembles at the start; {name} chooses one."
        self.group_metrics.append(
            Metric(f"assemblies{suffix}", "", meaning, partial(_constant, channel), static=True, cost=0)
        )

    def _add_member_body(self, places: dict[str, Vector], members: Mapping[str, Member]) -> None:
        first, second = list(places)[:2]
        name, measures = "".join(places), []
        for point in (point for point in places if point in members):
            member = members[point]
            if member.offset is None:
                sides = [(end, label) for end, label in zip(member.ends, member.labels, strict=True) if end in places]
                measures += [Measure(label or end + point, places[end], places[point]) for end, label in sides]
            elif set(member.ends) <= set(places):
                name, foot = first + second, Vector(places[point].x, 0)
                measures.append(Measure(f"{point} along", places[member.ends[0]], foot))
                measures.append(Measure(f"{point} across", foot, places[point]))
        # A drawing puts the first measure on the bar between the first two points.
        base = next(m for m in measures if {m.start, m.end} == {places[first], places[second]})
        others = [measure for measure in measures if measure is not base]
        axis = (self.points[second] - self.points[first]) * (1 / places[second].x)
        body = self.add_body(name, "bar", self.points[first], axis, dict(places))
        body.measures += [Measure(base.label, places[first], places[second]), *others]

    def _add_margins(self, layout: Layout, margin: Jet, parameter: str) -> None:
        def surveyed(what: str) -> Jet:
            return jets.parameter(layout.key(what))

        name, group = next(iter(layout.members)), f"the group {layout.name}"
        self.channels |= {f"reach.{end}.{name}": surveyed(end) for end in ("low", "high")}
        for plate, room in layout.triangles.items():
            self.add_margin(f"margin.plate.{plate}", room, f"the sides of the plate {plate} make no triangle")
        reasons = {
            "closure": f"{group} has no assembly at the input's start",
            "branches": f"no assembly of {group} has its points on the sides that their branch or at gives; "
            "change a branch, or leave it out",
            "chosen": f"no assembly of {group} is chosen",
            "exists": f"{group} has fewer assemblies than {parameter} asks for",
            "reach": f"{group} meets a dead position in this assembly",
        }
        for what, reason in reasons.items():
            self.add_margin(f"margin.{what}.{name}", surveyed(what), reason)
        self.add_margin(f"margin.group.{name}", margin, f"{group} meets a dead position")


def _constant(channel: str, motion: Motion) -> Array:
    return motion.constant(channel)
