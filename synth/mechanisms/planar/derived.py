"""What a finished structure adds to its model: the bodies' angles, the counts, the bars' lengths and the drawing."""

from __future__ import annotations

import functools
import itertools

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import as_jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.model import Model, Part
from synth.mechanisms.planar.structure import Body, Guide, Structure


def add_derived(model: Model, structure: Structure) -> None:
    for body in structure.bodies[1:]:
        model.add_angle(f"body.{body.name}.angle", jets.atan2(body.axis.y, body.axis.x, as_jet(1)))
        model.channels |= {f"body.{body.name}.x": body.origin.x, f"body.{body.name}.y": body.origin.y}
    model.channels |= {
        "mobility.true": as_jet(structure.inputs),
        "mobility.counted": as_jet(structure.counted_mobility),
    }
    _add_bars(model, structure)
    squares = structure.four_bar()
    if squares:
        model.features.add("four-bar")
        bars = zip(("crank", "coupler", "rocker", "frame"), squares, strict=True)
        model.channels |= {f"bar.{name}": jets.sqrt(square) for name, square in bars}
    _Drawing(model, structure).add_all()


def _add_bars(model: Model, structure: Structure) -> None:
    cranks = [drive.driven for drive in structure.drives]
    total, spans = as_jet(0), []
    for body in structure.bodies:
        places = list(body.points.values())
        gaps = {(i, j): jets.sqrt((b - a).squared()) for (i, a), (j, b) in itertools.combinations(enumerate(places), 2)}
        spans += [gap for pair, gap in gaps.items() if not (pair == (0, 1) and body in cranks)]
        for point in range(1, len(places) * (body is not structure.frame)):
            sides = gaps[0, point]
            if body.kind == "bar" and point > 1:  # a point at one of the bar's ends adds nothing
                sides = jets.where_less(0.0, sides * gaps[1, point], sides + gaps[1, point], 0.0)
            total += sides
    model.channels |= {
        "bars.links": as_jet(len(structure.bodies)),
        "bars.total_length": total,
        "bars.span_min": functools.reduce(lambda a, b: jets.where_less(a, b, a, b), spans or [total]),
        "bars.span_max": functools.reduce(lambda a, b: jets.where_less(a, b, b, a), spans or [total]),
    }


class _Drawing:
    def __init__(self, model: Model, structure: Structure) -> None:
        self._model, self._structure = model, structure

    def add_all(self) -> None:
        structure, parts = self._structure, self._model.parts
        parts += [Part("ground", (point,)) for point in structure.frame.points]
        for body in structure.bodies:
            self._add_body(body)
        for guide in structure.guides:
            self._add_guide(guide)
        for drive in structure.drives if structure.inputs == 1 else ():
            if isinstance(drive.driven, Body) and drive.ratio.value != 0:
                parts.append(Part("drive", tuple(drive.driven.points)[:2]))

    def _mark(self, body: Body, place: Vector) -> str:
        """The name of a place on a body: its own, if it is one of the body's points."""
        name = next((name for name, point in body.points.items() if point is place), None)
        if name is None:
            name = f"{body.name}.{len(self._model.points)}"
            self._model.add_point(name, body.place(place), joint=False)
        return name

    def _add_body(self, body: Body) -> None:
        points, parts, measures = list(body.points), self._model.parts, body.measures
        if body.kind == "bar":
            spans_it = bool(measures) and all(
                m is body.points[p] for m, p in zip(measures[0][1:], points, strict=False)
            )
            parts.append(Part("link", (points[0], points[1]), measures[0].label if spans_it else ""))
            parts += [Part("plate", (points[0], points[1], point)) for point in points[2:]]
            measures = measures[spans_it:]
        elif body.kind != "frame":
            slots = [guide.track.line.point for guide in self._structure.guides if guide.track.body is body]
            hub = self._mark(body, slots[0]) if slots else points[0]
            parts += [Part("link", (hub, point)) for point in points]
        parts += [Part("dimension", (self._mark(body, m.start), self._mark(body, m.end)), m.label) for m in measures]

    def _add_guide(self, guide: Guide) -> None:
        (body, (start, direction)), parts = guide.track, self._model.parts
        block = next(iter(guide.block.points))
        if guide.block.kind == "piston":
            parts.append(Part("cylinder", (next(iter(body.points)), block)))
            return
        ahead = start + direction * self._model.channels["scale"]
        parts.append(Part("slot", (self._mark(body, start), self._mark(body, ahead), block)))
        if body.kind == "frame":
            foot = self._mark(body, start - direction * direction.dot(start))
            parts += [Part("dimension", (self._mark(body, Vector(0, 0)), foot), "offset"), Part("axis", (foot, block))]
