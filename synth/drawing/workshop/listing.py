"""The parts as lists: parts.json for programs, and parts.csv, the bill, for people."""

from __future__ import annotations

import cmath
import json
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from synth.analysis.outlines import arcs, area, metres_in, polygon, tolerance_in
from synth.analysis.solid import Hole, Outline, Solid
from synth.reading.text import FORMAT
from synth.results.csv_file import csv_text

TURNED = ("pin", "shaft", "post", "spacer")  # made from rod or tube; all else is cut from sheet
_COLUMNS = (
    "part", "kind", "body", "material", "layer", "thickness", "length", "width", "diameter", "bore", "mass (kg)",
    "z", "hole", "x", "y", "angle", "length_unit", "file",
)  # fmt: skip
_LONGEST_NAME = 45  # letters, of up to four bytes each
_DEVICES = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")  # Windows has no files of these names


def parts_json(solids: Sequence[Solid], unit: str) -> str:
    def points(outline: Outline, hole: bool) -> list[list[float]]:
        return [[point.real, point.imag] for point in polygon(outline, tolerance_in(unit), hole=hole).tolist()]

    parts = [
        {
            "name": solid.name,
            "body": solid.body,
            "z": solid.z,
            "outline": points(solid.outline, hole=False),
            "holes": [points(hole.outline, hole=True) for hole in solid.holes],
        }
        for solid in solids
    ]
    return json.dumps({"format": FORMAT, "length_unit": unit, "parts": parts}, allow_nan=False)


def stl_names(solids: Sequence[Solid]) -> list[str]:
    """A file for each, distinct even where case is ignored."""
    names: dict[str, str] = {}
    for solid in solids:
        stem = name = "-".join(re.findall(r"\w+", solid.name))[:_LONGEST_NAME] or "part"
        number = 1
        while name.casefold() in names or _DEVICES.fullmatch(name):
            number += 1
            name = f"{stem}_{number}"
        names[name.casefold()] = f"parts/{name}.stl"
    return list(names.values())


def parts_csv(solids: Sequence[Solid], unit: str) -> str:
    """One table, so that any program reads it: a row a part, then a row for each hole in the frame's plates."""
    rows = [_part(solid, unit) | {"file": name} for solid, name in zip(solids, stl_names(solids), strict=True)]
    rows += [_hole(solid, hole) for solid in solids if solid.kind == "plate" for hole in solid.holes]
    rows = [row | {"length_unit": unit} for row in rows]
    return csv_text(_COLUMNS, ([_tidy(row.get(column)) for row in rows] for column in _COLUMNS))


def _part(solid: Solid, unit: str) -> dict[str, Any]:
    height, turned = solid.z[1] - solid.z[0], solid.kind in TURNED
    row = {"part": solid.name, "kind": solid.kind, "body": solid.body, "material": solid.material, "layer": solid.layer}
    bores = [2 * hole.outline.radius for hole in solid.holes if len(hole.outline.corners) == 1]
    return row | {
        **_size(solid.outline),
        "length" if turned else "thickness": height,
        "bore": max(bores, default=None),
        "mass (kg)": area(solid) * height * metres_in(unit) ** 3 * solid.density,
        "z": solid.z[0],
        "angle": None,
    }


def _hole(plate: Solid, hole: Hole) -> dict[str, Any]:
    centre = complex(np.mean(hole.outline.corners))
    x, y = (0.0 if abs(each) < 1e-9 * hole.outline.radius else each for each in (centre.real, centre.imag))
    return {"part": plate.name, "kind": "hole", "hole": hole.name, "x": x, "y": y, **_size(hole.outline)}


def _size(outline: Outline) -> dict[str, float]:
    """A circle's diameter; otherwise the smallest rectangle round it, and the direction of its length."""
    rounds, diameter = arcs(outline), 2 * outline.radius
    if len(rounds) == 1:
        return {"diameter": diameter}
    boxes = []
    for arc in rounds:
        turned = np.array(outline.corners) * cmath.rect(1, -arc.start)
        along, across = float(np.ptp(turned.real)) + diameter, float(np.ptp(turned.imag)) + diameter
        angle = round(math.degrees(arc.start) + 90 * (across > along), 9) % 180
        boxes.append({"length": max(along, across), "width": min(along, across), "angle": angle})
    return min(boxes, key=lambda box: box["length"] * box["width"])


def _tidy(value: Any) -> Any:
    """8 mm of sheet is not to be ordered as 7.999999999999999, nor is 0 to read -0."""
    return float(f"{value:.10g}") + 0.0 if isinstance(value, float) else value
