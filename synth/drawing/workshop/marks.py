"""What is engraved on a part: its name, and the regulated drive's scale."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from objectives.targets import Points
from synth.analysis.regulation import Setting
from synth.analysis.solid import Solid
from synth.drawing.workshop.stl import face_of

LETTER = 0.95  # a generous width, in heights: the font is the reader's
_LINE = 1.3  # from one line of text to the next, in heights
_SHRINKING = (1.0, 0.7, 0.5, 0.35)  # a name's heights to try
_GRID = 41  # places to try, each way


class Label(NamedTuple):
    """`direction` is a unit vector along the text."""

    text: str
    centre: complex
    height: float
    direction: complex = 1

    def corners(self) -> Points:
        half = complex(LETTER * len(self.text), _LINE) * self.height / 2
        return self.centre + self.direction * np.array([half, -half.conjugate(), -half, half.conjugate()])


class Marks(NamedTuple):
    lines: list[tuple[complex, complex]]
    labels: list[Label]


def name_label(solid: Solid, height: float, unit: str, taken: Sequence[Label]) -> list[Label]:
    """As near the middle as there is metal for it. Empty if there is none."""
    face = face_of(solid, unit).difference(shapely.union_all([_polygons(label.corners()) for label in taken]))
    shapely.prepare(face)
    corners = np.array(solid.outline.corners)
    side = max(corners - np.roll(corners, 1), key=abs)
    direction = _upright(side / abs(side)) if side and solid.kind != "plate" else 1
    turned, steps = corners / direction, np.linspace(-1, 1, _GRID)
    middle = complex(turned.real.min() + turned.real.max(), turned.imag.min() + turned.imag.max()) / 2
    along, across = (np.ptp(each) / 2 + solid.outline.radius for each in (turned.real, turned.imag))
    offsets = (along * steps + 1j * across * steps[:, None]).ravel()
    places = (middle + offsets[np.argsort(np.abs(offsets), kind="stable")]) * direction
    for share in _SHRINKING:
        label = Label(solid.name, 0j, share * height, direction)
        fits = shapely.contains(face, _polygons(places[:, None] + label.corners()))
        if fits.any():
            return [label._replace(centre=complex(places[fits.argmax()]))]
    return []


def scale_marks(
    solids: Sequence[Solid], scale: Sequence[Setting], screw_angle: float, height: float, unit: str
) -> Mapping[str, Marks]:
    """By part: δ beside the slot in its plate, and on the carriage the line that it is read against."""
    carriage = next((solid for solid in solids if solid.kind == "carriage"), None)
    if carriage is None or not scale:
        return {}
    plate = next(solid for solid in solids if solid.kind == "plate" and solid.z == carriage.z)
    (axis,), bore = carriage.holes[0].outline
    normal = cmath.rect(1, math.radians(screw_angle + 90))
    edge = max(((corner - axis) / normal).real for corner in carriage.outline.corners) + carriage.outline.radius
    face = face_of(plate, unit)
    options = [
        (aside, _scale_on(face, scale, edge, aside, share * height))
        for share in _SHRINKING[:3]
        for aside in (normal, -normal)
    ]
    aside, marks = max(options, key=lambda option: len(option[1].labels))
    return {plate.name: marks, carriage.name: Marks([(axis + bore * aside, axis + edge * aside)], [])}


def _scale_on(face: shapely.Geometry, scale: Sequence[Setting], edge: float, aside: complex, height: float) -> Marks:
    """A mark whose number has no room is a short one."""
    marks = Marks([], [])
    for setting in scale:
        foot, text = complex(setting.pivot_x, setting.pivot_y) + edge * aside, f"{setting.delta:.4g}"
        label = Label(text, foot + aside * height * (1.5 + LETTER * len(text) / 2), height, _upright(aside))
        box = _polygons(label.corners())
        if fits := face.contains(box):
            face = face.difference(box)
            marks.labels.append(label)
        marks.lines.append((foot, foot + aside * height * (1.2 if fits else 0.6)))
    return marks


def _upright(direction: complex) -> complex:
    return complex(direction if (round(direction.real, 9), direction.imag) > (0, 0) else -direction)


def _polygons(corners: Points) -> shapely.Geometry:
    return shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
