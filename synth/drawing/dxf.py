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
from synth.drawing.labels import box_round, boxes_along, free_box
from synth.drawing.view import clearest_view, projection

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
    "view": ("VIEW", 7),
}
_LETTER = 0.9  # a letter's width over its height, in a wide font


def write_dxf(
    path: Path, scene: Scene, frame: int, dimensions: Sequence[Dimension], notes: Sequence[str], title: str, unit: str
) -> None:
    low, high = scene.bounds(frame)
    sheet = _Sheet(unit, 0.013 * float(np.linalg.norm(high - low)))
    for shape in scene.shapes:
        sheet.shape(shape, shape.at(frame))
    for name, track in scene.joints.items():
        sheet.pivot(track[frame], name in scene.grounds, sheet.on("pivot"))
    if scene.spatial:
        low, high = _add_view(sheet, scene, frame, dimensions)
        drawn = high[None]
    else:
        _annotate(sheet, scene, frame, dimensions)
        drawn = np.vstack([high, *(points for each in dimensions for points in (each.line(), each.text_ends))])
    caption = f"{title}; lengths in {unit}; {scene.pose(frame)}"
    corner = drawn.max(axis=0) + [8 * sheet.height, 0, 0]
    sheet.text(caption, np.array([low[0], corner[1] + 6 * sheet.height, 0]), sheet.height, "text")
    for row, note in enumerate(notes):
        if note:
            sheet.text(note, np.array([corner[0], high[1] - 1.7 * row * sheet.height, 0]), sheet.height, "text")
    zoom.window(sheet.space, low[:2] - 16 * sheet.height, corner[:2] + np.array([35, 12]) * sheet.height)
    sheet.document.saveas(path)


def _annotate(sheet: _Sheet, scene: Scene, frame: int, dimensions: Sequence[Dimension]) -> None:
    for dimension in dimensions:
        sheet.dimension(dimension)
        sheet.taken += boxes_along(dimension.text_ends[:, :2], 0.6 * sheet.height)
    sheet.taken += [box_round(track[frame, :2], 0.4 * sheet.height) for track in scene.joints.values()]
    for name, track in scene.joints.items():
        sheet.label(scene.labels[name], track[frame, :2], "text")
    for shape in scene.shapes:
        if shape.kind in ("pose", *REGIONS):
            sheet.label(shape.label, shape.at(frame)[1 if shape.kind == "pose" else 0, :2], shape.kind)


def _add_view(sheet: _Sheet, scene: Scene, frame: int, dimensions: Sequence[Dimension]) -> Array:
    """A flat, labelled picture beside the model, which CAD programs show from above. Returns its corners."""
    flatten, (low, high) = projection(clearest_view(scene, frame)), scene.bounds(frame)
    shapes = [shape for shape in scene.shapes if shape.kind != "surface"]  # swept lines would cross the labels
    joints = {name: track[frame] for name, track in scene.joints.items()}
    cloud = np.vstack([*joints.values(), *(shape.at(frame) for shape in shapes)]) @ flatten
    shift = np.array([high[0] + 40 * sheet.height, low[1]]) - cloud.min(axis=0)

    def seen(points: Array) -> Array:
        return np.asarray(points @ flatten + shift)

    def stroke(kind: str, points: Array) -> None:
        style = sheet.on("view") | {"color": _LAYERS[kind][1]}
        if kind == "target":
            for point in points:
                sheet.space.add_circle(point, sheet.height / 5, style)
        else:
            sheet.space.add_lwpolyline(points.tolist(), dxfattribs=style)
        sheet.lines += boxes_along(points, sheet.height / 4)

    for shape in shapes:
        stroke(shape.kind, seen(shape.at(frame)))
    origin = seen(np.zeros(3)) + cloud.min(axis=0) - 9 * sheet.height
    for name, tip in zip("xyz", origin + 4 * sheet.height * flatten, strict=True):
        stroke("guide", np.array([origin, tip]))
        sheet.label(name, tip, "view")
    for name, joint in joints.items():
        sheet.pivot(seen(joint), name in scene.grounds, sheet.on("view"))
        sheet.taken.append(box_round(seen(joint), 0.6 * sheet.height))
    for name, joint in joints.items():
        sheet.label(scene.labels[name], seen(joint), "text")
    for dimension in dimensions:
        sheet.label(dimension.text, seen(dimension.line().mean(axis=0)), "dimension", leader=True)
    sheet.text("3D model at full size", np.array([low[0], low[1] - 4 * sheet.height, 0]), sheet.height, "text")
    corners = np.vstack([*sheet.taken, *sheet.lines])
    return np.pad([corners.min(axis=0), corners.max(axis=0)], ((0, 0), (0, 1)))


class _Sheet:
    def __init__(self, unit: str, text_height: float) -> None:
        self.document = new("R2010", units=UNITS[unit])
        self.space = self.document.modelspace()
        self.height = text_height
        self.taken: list[Array] = []  # the boxes that labels avoid
        self.lines: list[Array] = []  # and those that they avoid if they can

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
        if shape.kind == "tick":
            aside = points[1] - points[0]
            angle = math.degrees(math.atan2(aside[1], aside[0]))
            self.text(shape.label, points[1] + 0.3 * aside, float(np.linalg.norm(aside)), "tick", angle)

    def text(self, text: str, place: Array, height: float, kind: str, angle: float = 0.0) -> None:
        self.space.add_text(literal(text), height=height, rotation=angle, dxfattribs=self.on(kind)).set_placement(place)

    def pivot(self, centre: Array, ground: bool, layer: dict[str, Any]) -> None:
        self.space.add_circle(centre, self.height * (0.6 if ground else 0.4), layer)

    def label(self, text: str, point: Array, kind: str, leader: bool = False) -> None:
        if not text:
            return
        margin = 0.2 * self.height
        size = self.height * np.array([_LETTER * len(text), 1]) + 2 * margin
        box = free_box(point, size, self.taken, self.lines, (1, 2, 3, 5, 7, 10) if leader else (0.4, 0.8, 1.3, 2))
        self.taken.append(box)
        self.text(text, np.append(box[0] + margin, 0), self.height, kind)
        if leader:
            line = np.array([point, np.clip(point, *box)])
            self.space.add_line(line[0], line[1], self.on(kind))
            self.lines += boxes_along(line, margin)

    def dimension(self, dimension: Dimension) -> None:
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
