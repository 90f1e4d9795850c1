"""Gives each body of a linkage its pieces, and each joint its column."""

from __future__ import annotations

import itertools

import numpy as np

from objectives.clearance import REACH, screwed
from objectives.motion import Array, Motion, Signal
from objectives.targets import Points
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.model import Model
from synth.mechanisms.parts.shapes import Column, Piece, Shape, rounded
from synth.mechanisms.parts.sizes import Sizes
from synth.mechanisms.planar.structure import Body, Guide, Structure

_PULLEY = 0.6  # shafts that turn the same way get pulleys this share of the gears that would touch
_BACKLASH = 1e-6  # so that pitch circles do not quite touch


def add_layout_channels(model: Model, structure: Structure) -> None:
    def add(name: str, vector: Vector) -> None:
        model.channels |= {f"layout.{name}.x": vector.x, f"layout.{name}.y": vector.y}

    for body in structure.bodies:
        model.channels |= {f"axis.{body.name}.x": body.axis.x, f"axis.{body.name}.y": body.axis.y}
        for point, place in body.points.items():
            add(f"point.{body.name}.{point}", place)
    for guide in structure.guides:
        add(f"start.{guide.block.name}", guide.track.line.point)
        add(f"direction.{guide.block.name}", guide.track.line.direction)
        if not ("regulated" in model.features and guide.track.body is structure.output):
            model.channels[f"layout.travel.{guide.block.name}"] = guide.travel
    for drive in structure.drives:
        if isinstance(drive.driven, Body):
            model.channels[f"layout.ratio.{drive.driven.name}"] = drive.ratio


class Layout:
    """`input` and `output` are the columns whose shafts must reach the outside."""

    def __init__(self, motion: Motion, structure: Structure) -> None:
        self.sizes = Sizes.of(motion)
        self.pieces: list[Piece] = []
        self.columns: list[Column] = []
        self.input: Column | None = None
        self.output: Column | None = None
        self._motion, self._structure, self._tiers = motion, structure, itertools.count()
        names = motion.channels("layout.")
        self._known = dict(zip(names, motion.survey([Signal(name) for name in names]), strict=True))
        self._plates: dict[Body, Piece] = {}  # the piece that has each body's points
        self._shoes: dict[Body, Piece] = {}  # the piece of each block that runs in a slot
        self._pivots: dict[Body, Column] = {}
        self._add_plates()
        for guide in structure.guides:
            self._add_guide(guide)
        self._add_pins()
        self._add_counterweights()
        self._add_gears()
        if motion.has("regulated"):
            self._allow_for_screw()

    def _vector(self, name: str) -> Points:
        return self._known[f"layout.{name}.x"].low + 1j * self._known[f"layout.{name}.y"].low

    def _point(self, body: Body, point: str) -> Points:
        return self._vector(f"point.{body.name}.{point}")

    def _piece(self, name: str, kind: str, shape: Shape, beside: Piece | None = None) -> Piece:
        tier = beside.tier if beside else next(self._tiers)
        self.pieces.append(Piece(name, kind, shape, tier, None if kind == "block" else shape))
        return self.pieces[-1]

    def _column(self, name: str, kind: str, body: Body, place: Points, through: dict[Piece, Points]) -> Column:
        for piece, bore in through.items():
            piece.bores[name] = bore
            piece.spare_bores.pop(name, None)
        room = rounded(body.name, [place], self.sizes.collar)
        self.columns.append(Column(name, kind, body.name, place, room, list(through), body.kind == "frame"))
        return self.columns[-1]

    def _extend(self, piece: Piece, points: list[Points], radius: Array | None = None) -> None:
        body, core, own = piece.shape
        piece.shape = piece.room = rounded(body, [*core.T, *points], own if radius is None else np.maximum(own, radius))

    def _add_plates(self) -> None:
        """A block that has only its pin needs nothing but its shoe."""
        structure = self._structure
        blocks, carriers = [guide.block for guide in structure.guides], [guide.track.body for guide in structure.guides]
        for body in structure.bodies[1:]:
            weighted = f"{body.name}.added_mass" in self._motion.values
            if body not in blocks or body in carriers or len(body.points) > 1 or weighted:
                points = {point: self._point(body, point) for point in body.points}
                shape = rounded(body.name, list(points.values()), self.sizes.width(body.name) / 2)
                kind = {"slotted link": "slotted link", "barrel": "cylinder"}.get(body.kind, "bar")
                self._plates[body] = self._piece(body.name, kind, shape)
                self._plates[body].spare_bores = points

    def _add_guide(self, guide: Guide) -> None:
        """A slotted link has its slot in itself. Any other guide is a rail, on a post at each end."""
        sizes, carrier, block = self.sizes, guide.track.body, guide.block
        half, (low, high) = sizes.block(block.name), self._travel(guide)
        start, direction = self._vector(f"start.{block.name}"), self._vector(f"direction.{block.name}")
        wall = np.maximum(0.4 * (sizes.width(carrier.name) - sizes.pin), sizes.collar - sizes.pin / 2)

        def ends(beyond: Array) -> list[Points]:
            return [start + direction * (low - beyond), start + direction * (high + beyond)]

        holder = self._plates.get(carrier)
        if holder and holder.kind != "bar" and holder.slot is None:
            flat = half - (sizes.collar - sizes.pin / 2)  # half of a block's side, less its round corner
            reach = np.maximum(half / 2, flat - np.sqrt((flat + wall / 2) ** 2 - flat**2))  # leaves half a wall there
            self._extend(holder, ends(sizes.gap + reach), half + wall)
        else:
            posts = ends(half + sizes.gap + sizes.collar + wall / 2)
            rail = self._piece(f"rail {block.name}", "rail", rounded(carrier.name, posts, half + wall))
            for number, post in enumerate(posts, 1):
                through = {piece: post for piece in (rail, holder) if piece}
                self._column(f"{block.name}-{number}", "post", carrier, post, through)
            if holder:
                self._extend(holder, posts)
            holder = rail
        first, last = ends(sizes.gap)
        holder.slot = square_between(carrier.name, first, last, direction, half, sizes)
        origin = np.zeros_like(start)
        shoe = square_between(block.name, origin, origin, origin + 1, half, sizes)
        self._shoes[block] = self._piece(f"block {block.name}", "block", shoe, beside=holder)

    def _travel(self, guide: Guide) -> tuple[Array, Array]:
        motion, travel = self._motion, self._known.get(f"layout.travel.{guide.block.name}")
        if travel:
            return travel.low, travel.high
        farthest, rows = motion.extremes(REACH).high.copy(), np.flatnonzero(motion["screw_travel"] > 0)
        if len(rows):  # a distance is greatest at an end of the screw
            at_end = screwed(motion, rows, motion["screw_travel"][rows]).extremes(REACH).high
            farthest[rows] = np.maximum(farthest[rows], at_end)
        return motion["clearance"], np.sqrt(farthest)

    def _add_pins(self) -> None:
        structure = self._structure
        output = structure.output if isinstance(structure.output, Body) else None
        crank = next((drive.driven for drive in structure.drives if isinstance(drive.driven, Body)), None)
        for point in dict.fromkeys(point for body in structure.bodies for point in body.points):
            bodies = [body for body in structure.bodies if point in body.points]
            if bodies[0] is structure.frame and output and output is not crank and {crank, output} <= {*bodies}:
                bodies.remove(output)  # two shafts on one axis, so one from each plate
                self._join(f"{point}-output", point, [structure.frame, output])
            self._join(point, point, bodies)
        self.input = self._pivots.get(crank) if crank else None
        self.output = self._pivots.get(output) if output else None
        for shaft, keyed in ((self.output, output), (self.input, crank)):
            if shaft and keyed:
                self._make_shaft(shaft, keyed)

    def _join(self, name: str, point: str, bodies: list[Body]) -> None:
        through = {piece: self._point(body, point) for body in bodies for piece in self._pieces_at(body, point)}
        fixed = bodies[0] is self._structure.frame
        if len(through) + fixed > 1:
            column = self._column(name, "pin", bodies[0], self._point(bodies[0], point), through)
            self._pivots |= dict.fromkeys(bodies[1:] if fixed else (), column)

    def _make_shaft(self, column: Column, body: Body) -> None:
        piece = self._plates[body]
        column.kind, column.body, column.place = "shaft", body.name, piece.bores[column.name]

    def _pieces_at(self, body: Body, point: str) -> list[Piece]:
        pieces = [self._plates.get(body), self._shoes.get(body) if point == next(iter(body.points)) else None]
        return [piece for piece in pieces if piece]

    def _add_counterweights(self) -> None:
        """Each is a disc of its mass, on a post in its body."""
        given, sizes = self._motion.values, self.sizes
        for body, plate in self._plates.items():
            if f"{body.name}.added_mass" in given:
                along, across = (given.get(f"{body.name}.added_{way}", 0 * sizes.pin) for way in ("along", "across"))
                place, metres = along + 1j * across, self._motion.constant("machine.metres")
                volume = given[f"{body.name}.added_mass"] / (sizes.density(body.name) * metres**3)
                radius = np.sqrt(volume / (np.pi * sizes.thickness(body.name)) + sizes.pin**2 / 4)
                shape = rounded(body.name, [place], np.maximum(radius, sizes.collar))
                disc = self._piece(f"counterweight {body.name}", "counterweight", shape)
                self._extend(plate, [place])
                self._column(f"{body.name}-weight", "post", body, place, {plate: place, disc: place})

    def _add_gears(self) -> None:
        """Pitch circles, for each further crank on a fixed pivot of its own. Pulleys keep room for their belt."""
        cranks = [drive.driven for drive in self._structure.drives if isinstance(drive.driven, Body)]
        for crank in cranks[1:]:
            shaft = self._pivots.get(crank)
            if not (self.input and shaft) or shaft is self.input:
                continue
            ratio = self._known[f"layout.ratio.{crank.name}"].low / self._known[f"layout.ratio.{cranks[0].name}"].low
            axes = shaft.room.core[:, 0], self.input.room.core[:, 0]
            apart = np.abs(axes[0] - axes[1])
            driven = apart / (1 + np.abs(ratio)) * np.where(ratio > 0, _PULLEY, 1 - _BACKLASH)
            self._make_shaft(shaft, crank)
            gear = None
            for body, column, radius in ((cranks[0], self.input, driven * np.abs(ratio)), (crank, shaft, driven)):
                name = f"gear {body.name}" if gear else f"gear {body.name} for {crank.name}"
                gear = self._piece(name, "gear", rounded(body.name, [0j * radius], radius), beside=gear)
                belt = [np.where(ratio > 0, axis, column.room.core[:, 0]) for axis in axes]
                gear.room, gear.bores[column.name] = rounded("frame", belt, radius), 0j * radius
                column.pieces.append(gear)

    def _allow_for_screw(self) -> None:
        """The output goes right round a pivot that may be anywhere on its screw, and takes all of that room."""
        assert self.output and isinstance(self._structure.output, Body)
        motion, link, pivot = self._motion, self._plates[self._structure.output], self.output.room.core[:, 0]
        ends = [pivot, pivot + motion["screw_travel"] * np.exp(1j * np.radians(motion["screw_angle"]))]
        self.output.room = rounded("frame", ends, self.sizes.collar)
        carriage = np.where(
            motion["screw_travel"] > 0, 1.5 * self.sizes.block("frame") + self.sizes.gap, self.sizes.collar
        )
        self.output.foot = rounded("frame", ends, carriage)
        for piece in self.pieces:  # the link, and any counterweight on it
            if piece.room and piece.room.body == link.shape.body:
                piece.room = rounded("frame", ends, np.abs(piece.shape.core).max(axis=1) + piece.shape.radius)
        for column in self.columns:
            if column.room.body == link.shape.body:
                column.room = rounded("frame", ends, np.abs(column.place) + self.sizes.collar)


def square_between(body: str, first: Points, last: Points, direction: Points, half: Array, sizes: Sizes) -> Shape:
    """What a square block with rounded corners covers on its way from one place to another."""
    corner = sizes.collar - sizes.pin / 2
    inner = (half - corner) * direction
    return rounded(
        body,
        [first - inner * (1 + 1j), last + inner * (1 - 1j), last + inner * (1 + 1j), first - inner * (1 - 1j)],
        corner,
    )
