"""What is engraved on a part: its name, its joints' names, and the regulated drive's scale."""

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
_OF_A_BORE = 0.6  # its name's height, beside the part's
_GRID = 31  # places to try, each way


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


def with_names(solid: Solid, marks: Marks, height: float, unit: str) -> Marks:
    """The part's name near its middle, and each joint's beside its bore, as far as there is metal for them."""
    taken = [_polygons(label.corners()) for label in marks.labels]
    taken += [shapely.LineString([(end.real, end.imag) for end in line]).buffer(height / 8) for line in marks.lines]
    face, labels = face_of(solid, unit).difference(shapely.union_all(taken)), list(marks.labels)
    corners = np.array(solid.outline.corners)
    side = max(corners - np.roll(corners, 1), key=abs)
    direction = _upright(side / abs(side)) if side and solid.kind != "plate" else 1
    turned = corners / direction
    middle = direction * complex(turned.real.min() + turned.real.max(), turned.imag.min() + turned.imag.max()) / 2
    reach = complex(np.ptp(turned.real), np.ptp(turned.imag)) / 2 + solid.outline.radius * (1 + 1j)
    wanted = [(Label(solid.name, middle, height, direction), reach)]
    for name, ((centre, *others), radius) in solid.holes if len(solid.holes) > 1 else ():
        if not (others or name.startswith("corner-")):
            label = Label(name, centre, _OF_A_BORE * height, direction)
            wanted.append((label, complex(LETTER * len(name) / 2 + 1, _LINE) * label.height + radius * (1 + 1j)))
    for label, within in wanted:
        if found := _nearest_fit(face, label, within):
            face = face.difference(_polygons(found.corners()).buffer(found.height / 2))
            labels.append(found)
    return Marks(marks.lines, labels)


def _nearest_fit(face: shapely.Geometry, label: Label, reach: complex) -> Label | None:
    """Moved by at most `reach` along and across itself, and made smaller only if it must be."""
    steps = np.linspace(-1, 1, _GRID)
    offsets = (reach.real * steps + 1j * reach.imag * steps[:, None]).ravel()
    moves = offsets[np.argsort(np.abs(offsets), kind="stable")] * label.direction
    shapely.prepare(face)
    for share in _SHRINKING:
        smaller = label._replace(height=share * label.height)
        fits = shapely.contains(face, _polygons(moves[:, None] + smaller.corners()))
        if fits.any():
            return smaller._replace(centre=label.centre + complex(moves[fits.argmax()]))
    return None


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
    if marks.labels:
        tops = [((corner - axis) / aside).real for label in marks.labels for corner in label.corners()]
        middle = sum(foot for foot, _ in marks.lines) / len(marks.lines)
        title = Label("δ", middle + aside * (max(tops) - edge + height), height)
        marks.labels.extend([title] if face.contains(_polygons(title.corners())) else [])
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
