"""An outline as its arcs, as a polygon, and by its measures."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from objectives.targets import Points
from synth.analysis.solid import Outline, Solid
from synth.reading.units import readings

_TOLERANCE = 5e-6  # metres: half of the 0.01 mm that is promised
_WIDEST_STEP = math.tau / 48  # so that a small bore is still round
_STRAIGHT = 1e-9  # radians


class Arc(NamedTuple):
    """Counter-clockwise, in radians. A straight line leads from its end to the start of the next."""

    centre: complex
    radius: float
    start: float
    sweep: float

    def at(self, share: float) -> complex:
        return self.centre + cmath.rect(self.radius, self.start + share * self.sweep)


def metres_in(length_unit: str) -> float:
    return readings(length_unit)[0].size


def tolerance_in(length_unit: str) -> float:
    """What keeps a polygon true to 0.01 mm."""
    return _TOLERANCE / metres_in(length_unit)


def arcs(outline: Outline) -> list[Arc]:
    """One round each corner at which the outline turns."""
    corners, radius = outline
    sides = [(a, b - a) for a, b in _sides(corners) if abs(b - a) > _STRAIGHT * radius]
    if not sides:
        return [Arc(corners[0], radius, 0.0, math.tau)]
    found = [
        Arc(corner, radius, cmath.phase(before) - math.pi / 2, abs(cmath.phase(after / before)))
        for (_, before), (corner, after) in zip([sides[-1], *sides], sides, strict=False)
    ]
    return [arc for arc in found if arc.sweep > _STRAIGHT]


def polygon(outline: Outline, tolerance: float, *, hole: bool = False) -> Points:
    """Counter-clockwise and open, within `tolerance` of the outline: inside it, or outside if it is a hole.

    So two parts' polygons never overlap where their true shapes do not.
    """
    widest = min(2 * math.acos(outline.radius / (outline.radius + tolerance)), _WIDEST_STEP)
    pieces = []
    for centre, radius, start, sweep in arcs(outline):
        count = math.ceil(sweep / widest - _STRAIGHT) if radius else 1
        step = sweep / count
        if hole or not radius:
            steps, radius = np.arange(count) + 0.5, radius / math.cos(step / 2)
        else:
            steps = np.arange(count + (sweep < math.tau), dtype=float)
        pieces.append(centre + radius * np.exp(1j * (start + step * steps)))
    return np.concatenate(pieces)


def area(solid: Solid) -> float:
    """Of its face, less its holes."""
    return _area(solid.outline) - sum(_area(hole.outline) for hole in solid.holes)


def _area(outline: Outline) -> float:
    corners, radius = outline
    core = sum((a.conjugate() * b).imag for a, b in _sides(corners)) / 2
    return core + radius * sum(abs(b - a) for a, b in _sides(corners)) + math.pi * radius**2


def _sides(corners: tuple[complex, ...]) -> list[tuple[complex, complex]]:
    return list(zip(corners, (*corners[1:], corners[0]), strict=True))
