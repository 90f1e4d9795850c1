"""The solids of one buildable design: its pieces in their layers, its columns with their spacers, and its frame."""

from __future__ import annotations

import itertools
from typing import cast

import numpy as np

from objectives.motion import Signal
from synth.analysis.design import Design
from synth.analysis.solid import Hole, Kind, Outline, Solid
from synth.kernel.solids.sections import hull
from synth.mechanisms.parts.clashes import drilled
from synth.mechanisms.parts.layout import square_between
from synth.mechanisms.parts.materials import MATERIALS
from synth.mechanisms.parts.metrics import clashes_of, layout_of
from synth.mechanisms.parts.shapes import Column, Piece, Shape
from synth.mechanisms.parts.stacking import best_stacking
from synth.scoring.motion import BatchMotion

Span = tuple[float, float]
_OVERHANG = 3.0  # diameters by which a shaft stands out of its plate


def solids_of(design: Design) -> list[Solid]:
    """Empty if it has no parts, or they cannot be stacked."""
    motion = design.motion()
    if not (design.feasible and design.mechanism.has("parts") and motion["buildable"][0]):
        return []
    return _Machine(motion).solids()


class _Machine:
    def __init__(self, motion: BatchMotion) -> None:
        self._motion, self._layout, clashes = motion, motion.once(layout_of), motion.once(clashes_of)
        self._sizes, layers = self._layout.sizes, int(motion["layers"][0])
        self._stacking = best_stacking(clashes.plan, clashes.of(0), layers)
        self._pin, self._gap, self._collar = (
            float(each[0]) for each in (self._sizes.pin, self._sizes.gap, self._sizes.collar)
        )
        plate = self._thickness("frame")
        heights = [
            max(self._thickness(piece.shape.body) for piece in self._layout.pieces if self._layer(piece) == layer)
            for layer in range(layers)
        ]
        floors = plate + self._gap + np.cumsum([0, *(height + self._gap for height in heights)])
        self._middles = floors[:-1] + np.array(heights) / 2
        self._plates = {"back": (0.0, plate), "front": (float(floors[-1]), float(floors[-1]) + plate)}
        self._holes: dict[str, list[Hole]] = {"back": [], "front": []}

    def solids(self) -> list[Solid]:
        solids = [self._flat(piece) for piece in self._layout.pieces]
        for group in self._coaxial():
            solids += self._round(group)
        return solids + self._frame()

    def _thickness(self, body: str) -> float:
        return float(self._sizes.thickness(body)[0])

    def _layer(self, piece: Piece) -> int:
        return self._stacking.layer_of_tier[piece.tier]

    def _span(self, piece: Piece) -> Span:
        middle, half = float(self._middles[self._layer(piece)]), self._thickness(piece.shape.body) / 2
        return middle - half, middle + half

    def _solid(self, name: str, kind: str, body: str, z: Span, outline: Outline, holes: tuple[Hole, ...] = ()) -> Solid:
        made_as = "frame" if kind in ("pin", "shaft", "post", "spacer") else body
        material, density = (
            list(MATERIALS)[int(self._sizes.material(made_as)[0])],
            float(self._sizes.density(made_as)[0]),
        )
        material = material if density == MATERIALS[material].density else f"{density:g} kg/m³"
        return Solid(
            name, cast(Kind, kind), body, (round(z[0], 12), round(z[1], 12)), outline, holes, material, density
        )

    def _flat(self, piece: Piece) -> Solid:
        bores = drilled(piece, self._layout).items()
        holes = [Hole(name, _circle(place[0], radius[0])) for name, (place, radius) in bores if radius[0]]
        holes += [Hole("slot", _outline(piece.slot))] if piece.slot else []
        solid = self._solid(
            piece.name, piece.kind, piece.shape.body, self._span(piece), _outline(piece.shape), tuple(holes)
        )
        return solid._replace(layer=self._layer(piece) + 1)

    def _coaxial(self) -> list[list[Column]]:
        """Columns that go through one bore are one."""
        groups: list[list[Column]] = []
        for column in self._layout.columns:
            same = [group for group in groups if any(_share_a_bore(column, other, self._pin) for other in group)]
            groups = [group for group in groups if group not in same] + [[*itertools.chain(*same), column]]
        return groups

    def _round(self, group: list[Column]) -> list[Solid]:
        column = max(group, key=lambda each: (each.kind == "shaft", each.hung))
        spans = sorted({self._span(piece) for each in group for piece in each.pieces})
        low, high = spans[0][0], spans[-1][1]
        solids = []
        for held in (each for each in group if each.hung):
            side = "front" if self._stacking.at_front[self._layout.columns.index(held)] else "back"
            beyond = _OVERHANG * self._pin * (held in (self._layout.input, self._layout.output))
            low, high = (-beyond, high) if side == "back" else (low, self._plates[side][1] + beyond)
            spans = sorted({*spans, self._plates[side]})
            solids += self._seat(held, side)
        pin, place = _circle(column.place[0], self._pin / 2), column.place[0]
        solids.append(self._solid(f"{column.kind} {column.name}", column.kind, column.body, (low, high), pin))
        for number, (below, above) in enumerate(itertools.pairwise(spans), 1):
            name, z = f"spacer {column.name}.{number}", (below[1], above[0])
            solids.append(
                self._solid(name, "spacer", column.body, z, _circle(place, self._collar), (Hole(column.name, pin),))
            )
        return solids

    def _seat(self, column: Column, side: str) -> list[Solid]:
        """A bore in the plate; or, for a pivot on a screw, a slot with a carriage in it."""
        first, last = column.room.core[:, 0], column.room.core[:, -1]
        bore = Hole(column.name, _circle(first[0], self._pin / 2))
        if first[0] == last[0]:
            self._holes[side].append(bore)
            return []
        direction, half = (last - first) / np.abs(last - first), self._sizes.block("frame")
        slot = square_between(
            "frame", first - self._gap * direction, last + self._gap * direction, direction, half, self._sizes
        )
        self._holes[side].append(Hole("slot", _outline(slot)))
        carriage = _outline(square_between("frame", first, first, direction, half, self._sizes))
        return [self._solid(f"carriage {column.name}", "carriage", "frame", self._plates[side], carriage, (bore,))]

    def _frame(self) -> list[Solid]:
        """Both plates, and a post with a spacer at each corner, outside all that moves."""
        (left, right), (bottom, top) = self._swept_box()
        clear, inside = self._collar + 2 * self._gap, (self._plates["back"][1], self._plates["front"][0])
        corners = [
            complex(x, y)
            for x, y in (
                (left - clear, bottom - clear),
                (right + clear, bottom - clear),
                (right + clear, top + clear),
                (left - clear, top + clear),
            )
        ]
        corners = [complex(*(self._gap * np.round(np.array([c.real, c.imag]) / self._gap))) for c in corners]
        bores, solids = [Hole(f"corner-{k}", _circle(corner, self._pin / 2)) for k, corner in enumerate(corners, 1)], []
        for bore, corner in zip(bores, corners, strict=True):
            solids.append(
                self._solid(f"post {bore.name}", "post", "frame", (0.0, self._plates["front"][1]), bore.outline)
            )
            solids.append(
                self._solid(f"spacer {bore.name}", "spacer", "frame", inside, _circle(corner, self._collar), (bore,))
            )
        outline = Outline(tuple(corners), float(self._sizes.usual_width[0]) / 2)
        plates = [
            self._solid(f"{side} plate", "plate", "frame", z, outline, (*self._holes[side], *bores))
            for side, z in self._plates.items()
        ]
        return solids + plates

    def _swept_box(self) -> list[Span]:
        motion, layout = self._motion, self._layout
        rooms = [*(piece.room for piece in layout.pieces), *(column.foot or column.room for column in layout.columns)]
        ends = []
        for body, core, radius in filter(None, rooms):
            places = core[0]
            if body != "frame":
                poses = [Signal(f"{what}.{body}.{axis}") for what in ("body", "axis") for axis in "xy"]
                x, y, along, across = motion.cells(poses, fineness=8).samples.reshape(4, -1, 1)
                places = x + 1j * y + (along + 1j * across) * places
            ends.append([[part.min() - radius[0], part.max() + radius[0]] for part in (places.real, places.imag)])
        return [(float(axis.min()), float(axis.max())) for axis in np.transpose(ends, (1, 0, 2))]


def _share_a_bore(first: Column, second: Column, pin: float) -> bool:
    shared = [piece for piece in first.pieces if piece in second.pieces]
    return any(abs(piece.bores[first.name][0] - piece.bores[second.name][0]) < pin / 2 for piece in shared)


def _circle(centre: complex, radius: float) -> Outline:
    return Outline((complex(centre),), float(radius))


def _outline(shape: Shape) -> Outline:
    return Outline(tuple(hull(shape.core[0]).tolist()), float(shape.radius[0]))
