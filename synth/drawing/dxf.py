"""The drawing for CAD, at full size."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf import zoom
from ezdxf.filemanagement import new

from objectives.motion import Array
from synth.analysis.dimensions import Dimension
from synth.analysis.scene import REGIONS, Scene, Shape

UNITS = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "um": 13}  # $INSUNITS
_LAYERS = {  # by kind of shape: name and colour
    "link": ("LINKS", 5),
    "plate": ("PLATES", 4),
    "guide": ("GUIDES", 8),
    "block": ("GUIDES", 8),
    "pivot": ("PIVOTS", 7),
    "axis": ("AXES", 1),
    "arrow": ("AXES", 1),
    "curve": ("COUPLER_CURVE", 30),
    "profile": ("CAM_PROFILE", 5),
    "target": ("TARGET", 6),
    "pose": ("POSES", 6),
    "flag": ("POSES", 6),
    "room": ("REGIONS", 3),
    "obstacle": ("REGIONS", 3),
    "surface": ("SURFACE", 9),
    "screw": ("SCREW_SCALE", 3),
    "tick": ("SCREW_SCALE", 3),
    "dimension": ("DIMENSIONS", 7),
    "text": ("TEXT", 7),
}


def write_dxf(
    path: Path, scene: Scene, frame: int, dimensions: Sequence[Dimension], notes: Sequence[str], title: str, unit: str
) -> None:
    low, high = scene.bounds(frame)
    sheet = _Sheet(unit, 0.013 * float(np.linalg.norm(high - low)))
    for shape in scene.shapes:
        sheet.shape(shape, shape.at(frame))
    for name, track in scene.joints.items():
        sheet.space.add_circle(track[frame], sheet.height * (0.6 if name in scene.grounds else 0.4), sheet.on("pivot"))
        sheet.text(scene.labels[name], track[frame] + [sheet.height * 0.7, sheet.height * 0.7, 0], sheet.height, "text")
    for dimension in dimensions:
        sheet.dimension(dimension, scene.spatial)
    caption = f"{title}; lengths in {unit}; {scene.pose(frame)}"
    drawn = np.vstack([high, *(points for each in dimensions for points in (each.line(), each.text_ends))])
    corner = drawn.max(axis=0) + [8 * sheet.height, 0, 0]
    sheet.text(caption, np.array([low[0], corner[1] + 6 * sheet.height, 0]), sheet.height, "text")
    for row, note in enumerate(notes):
        if note:
            sheet.text(note, np.array([corner[0], high[1] - 1.7 * row * sheet.height, 0]), sheet.height, "text")
    zoom.window(sheet.space, low[:2] - 16 * sheet.height, corner[:2] + np.array([35, 12]) * sheet.height)
    sheet.document.saveas(path)


class _Sheet:
    def __init__(self, unit: str, text_height: float) -> None:
        self.document = new("R2010", units=UNITS[unit])
        self.space = self.document.modelspace()
        self.height = text_height

    def on(self, kind: str) -> dict[str, Any]:
        name, colour = _LAYERS[kind]
        if name not in self.document.layers:
            self.document.layers.add(name, color=colour)
        return {"layer": name}

    def shape(self, shape: Shape, points: Array) -> None:
        layer, closed = self.on(shape.kind), bool(np.abs(points[0] - points[-1]).max() < 1e-9 * self.height)
        if shape.kind == "target":
            for point in points:
                self.space.add_point(point, layer)
        elif len(points) == 2:
            self.space.add_line(points[0], points[1], layer)
        elif points[:, 2].any():
            self.space.add_polyline3d(points[: len(points) - closed], close=closed, dxfattribs=layer)
        else:
            self.space.add_lwpolyline(points[: len(points) - closed, :2], close=closed, dxfattribs=layer)
        if shape.kind in ("pose", *REGIONS):
            corner = points[1 if shape.kind == "pose" else 0]
            self.text(shape.label, corner + self.height * np.array([0.5, 0.5, 0]), self.height, shape.kind)
        if shape.kind == "tick":
            aside = points[1] - points[0]
            angle = math.degrees(math.atan2(aside[1], aside[0]))
            self.text(shape.label, points[1] + 0.3 * aside, float(np.linalg.norm(aside)), "tick", angle)

    def text(self, text: str, place: Array, height: float, kind: str, angle: float = 0.0) -> None:
        self.space.add_text(literal(text), height=height, rotation=angle, dxfattribs=self.on(kind)).set_placement(place)

    def dimension(self, dimension: Dimension, spatial: bool) -> None:
        if spatial:  # a DXF dimension lies in a plane
            self.text(dimension.text, dimension.line().mean(axis=0), self.height, "dimension")
            return
        style = {"dimtxt": self.height, "dimasz": self.height, "dimgap": self.height / 3, "dimtad": 1, "dimlfac": 1}
        style |= {"dimexo": self.height / 3, "dimexe": self.height / 3, "dimdec": 4, "dimzin": 8, "dimdsep": ord(".")}
        angle = math.degrees(math.atan2(dimension.direction[1], dimension.direction[0]))
        self.space.add_linear_dim(
            dimension.through[:2],
            dimension.first[:2],
            dimension.second[:2],
            location=dimension.text_at[:2],
            angle=(angle + 89.9) % 180 - 89.9,
            text=f"{literal(dimension.label)} <>",
            dimstyle="Standard",
            override=style,
            dxfattribs=self.on("dimension"),
        ).render()


def literal(text: str) -> str:
    """CAD programs read %%, ^, a backslash and braces as codes, and a line break would end the record."""
    return re.sub(r"[\x00-\x1f\\^{}]|%(?=[%<])", "_", text)
