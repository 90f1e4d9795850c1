"""parts.dxf: every part that is cut from sheet, at full size and laid out by material and thickness."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from ezdxf import bbox, zoom
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from synth.analysis.design import Design
from synth.analysis.outlines import arcs
from synth.analysis.regulation import Setting
from synth.analysis.solid import Outline, Solid
from synth.drawing.dxf import UNITS, literal
from synth.drawing.workshop.listing import TURNED
from synth.drawing.workshop.marks import LETTER, Label, Marks, scale_marks, with_names

_LAYERS = {"CUT": 1, "MARK": 5, "NOTES": 8}  # with their colours
_STAND_INS = {"gear": ", pitch circle without teeth", "cylinder": ", in place of a cylinder"}
_TEXT = 0.5  # a letter's height, in pin diameters
_APART = 2.0  # between parts, in letters' heights


def write_cutting(path: Path, design: Design, solids: Sequence[Solid], scale: Sequence[Setting]) -> None:
    unit = design.setup.length_unit
    height = _TEXT * min(2 * solid.outline.radius for solid in solids if solid.kind in TURNED)
    engraved = scale_marks(solids, scale, design.values.get("screw_angle", 0.0), height, unit)
    stocks: dict[str, list[tuple[Solid, Marks, str]]] = {}
    for solid in solids:
        if solid.kind not in TURNED:
            caption, marks = solid.name + _STAND_INS.get(solid.kind, ""), engraved.get(solid.name, Marks([], []))
            if solid.name in engraved and solid.z[0] == 0:  # the scale is read from outside
                caption, (solid, marks) = f"{caption}, from behind", _turned_over(solid, marks)
            marks = with_names(solid, marks, height, unit)
            stock = f"{solid.material}, {solid.z[1] - solid.z[0]:.6g} {unit} thick"
            stocks.setdefault(stock, []).append((solid, marks, caption))
    sheet = _Sheet(unit, height, 2.1 * max(_size(solid.outline).real for solid in solids) + _APART * height)
    sheet.heading(f"{design.mechanism.name}; lengths in {unit}. Cut layer CUT, engrave MARK, and leave out NOTES.")
    for stock, parts in stocks.items():
        sheet.heading(stock)
        for part in sorted(parts, key=lambda part: -_size(part[0].outline).imag):
            sheet.part(*part)
    sheet.save(path)


class _Sheet:
    """Fills rows from left to right, and from the top down."""

    def __init__(self, unit: str, text_height: float, width: float) -> None:
        self._document = new("R2010", units=UNITS[unit])
        self._document.header["$MEASUREMENT"] = int(unit not in ("in", "ft"))
        self._space, self._height, self._width = self._document.modelspace(), text_height, width
        self._x = self._top = self._bottom = 0.0
        for name, colour in _LAYERS.items():
            self._document.layers.add(name, color=colour)

    def heading(self, text: str) -> None:
        self._new_row()
        self._note(text, self._room(complex(LETTER * len(text), 1) * self._height))
        self._new_row()

    def part(self, solid: Solid, marks: Marks, note: str) -> None:
        size, caption = _size(solid.outline), complex(LETTER * len(note), 2) * self._height
        corner = self._room(complex(max(size.real, caption.real), size.imag + caption.imag))
        self._note(note, corner)
        corners = np.array(solid.outline.corners) - solid.outline.radius * (1 + 1j)
        shift = corner + 1j * caption.imag - complex(corners.real.min(), corners.imag.min())
        for outline in (*(hole.outline for hole in solid.holes), solid.outline):  # in the order of cutting
            self._cut(outline, shift)
        for start, stop in marks.lines:
            self._space.add_line(_xy(start + shift), _xy(stop + shift), {"layer": "MARK"})
        for text, centre, height, direction in marks.labels:
            angle = math.degrees(cmath.phase(direction))
            entity = self._space.add_text(literal(text), height=height, rotation=angle, dxfattribs={"layer": "MARK"})
            entity.set_placement(_xy(centre + shift), align=TextEntityAlignment.MIDDLE_CENTER)

    def save(self, path: Path) -> None:
        for entity in self._space:
            entity.translate(0, -self._bottom, 0)  # a cutter's bed starts at the origin
        box = bbox.extents(self._space)
        self._space.reset_extents(box.extmin, box.extmax)
        self._space.reset_limits(box.extmin.vec2, box.extmax.vec2)
        zoom.center(self._space, box.center, 1.1 * box.size)
        self._document.saveas(path)

    def _new_row(self) -> None:
        self._x, self._top = 0.0, self._bottom - _APART * self._height

    def _room(self, size: complex) -> complex:
        """The lower left corner of a free rectangle."""
        if self._x and self._x + size.real > self._width:
            self._new_row()
        corner = complex(self._x, self._top - size.imag)
        self._x, self._bottom = self._x + size.real + _APART * self._height, min(self._bottom, corner.imag)
        return corner

    def _note(self, text: str, place: complex) -> None:
        self._space.add_text(literal(text), height=self._height, dxfattribs={"layer": "NOTES", "insert": _xy(place)})

    def _cut(self, outline: Outline, shift: complex) -> None:
        rounds = arcs(outline)
        if len(rounds) == 1:
            self._space.add_circle(_xy(rounds[0].centre + shift), outline.radius, {"layer": "CUT"})
            return
        vertices = []
        for arc in rounds:
            vertices += [(*_xy(arc.at(0) + shift), math.tan(arc.sweep / 4))] if arc.radius else []
            vertices.append((*_xy(arc.at(1) + shift), 0.0))
        self._space.add_lwpolyline(vertices, "xyb", close=True, dxfattribs={"layer": "CUT"})


def _turned_over(solid: Solid, marks: Marks) -> tuple[Solid, Marks]:
    def mirrored(point: complex) -> complex:
        return -point.conjugate()

    def outline(of: Outline) -> Outline:
        return of._replace(corners=tuple(map(mirrored, reversed(of.corners))))

    holes = tuple(hole._replace(outline=outline(hole.outline)) for hole in solid.holes)
    labels = [
        Label(text, mirrored(centre), height, direction.conjugate()) for text, centre, height, direction in marks.labels
    ]
    turned = solid._replace(outline=outline(solid.outline), holes=holes)
    return turned, Marks([(mirrored(start), mirrored(stop)) for start, stop in marks.lines], labels)


def _size(outline: Outline) -> complex:
    corners = np.array(outline.corners)
    return complex(np.ptp(corners.real), np.ptp(corners.imag)) + 2 * outline.radius * (1 + 1j)


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag
