"""A design's real parts: from the front in one pose, and the stack from the side."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.patches import Rectangle

from objectives.motion import Array
from synth.analysis.assembly import COLUMNS, with_parts
from synth.analysis.design import Design
from synth.analysis.scene import MovingPart, Scene, scene_of
from synth.analysis.solids import solids_of
from synth.drawing.mechanism import draw_pose
from synth.drawing.solids import colour_of
from synth.drawing.style import GREY, INK, figure

_WIDTH = 10.0  # inches
_ROW = 0.34  # inches for a layer and its name
_NAME_ROOM = 0.03  # of the width, for an upright name


def draw_parts(axes: Any, design: Design, at: float | None = None) -> None:
    """At an input in degrees or as a length, or else in the clearest pose."""
    scene = scene_of(design, also=[] if at is None else [at])
    frame = scene.clearest_frame() if at is None else len(scene.inputs) - 1
    draw_pose(axes, with_parts(scene, design, solids_of(design)), frame)
    axes.set_aspect("equal")
    axes.autoscale()


def draw_side_view(scene: Scene, unit: str, *paths: Path) -> None:
    layers = max(part.solid.layer or 0 for part in scene.parts)
    with figure(*paths, size=(_WIDTH, _ROW * (layers + 7) + 1.8)) as canvas:
        draw_stack(canvas.add_subplot(), scene, unit)


def draw_stack(axes: Any, scene: Scene, unit: str) -> None:
    """Layers are named at the right, and pins and shafts above."""
    frame, way = _clearest_side(scene.parts)
    spans = [part.box()[frame, :, way] for part in scene.parts]
    for part, (low, high) in zip(scene.parts, spans, strict=True):
        solid = part.solid
        order = 4 if solid.kind in COLUMNS else {"spacer": 3, "block": 2, "carriage": 2}.get(solid.kind, 1)
        corner, size = (low, solid.z[0]), (high - low, solid.z[1] - solid.z[0])
        axes.add_patch(Rectangle(corner, *size, facecolor=colour_of(solid), edgecolor=INK, linewidth=0.6, zorder=order))
    axes.autoscale()
    axes.margins(0.01, 0.03)
    _name_layers(axes, scene.parts, spans)
    _name_columns(axes, scene.parts, spans)
    axes.set_ylabel(f"z ({unit})")
    axes.set_xlabel(f"{'xy'[way]} ({unit}), at {scene.pose(frame)}; the two axes have different scales")


def _clearest_side(parts: Sequence[MovingPart]) -> tuple[int, int]:
    """The frame, and x or y, in which the pins keep apart, and clear of the parts that they do not go through."""
    columns = [(part.solid, part.box()[..., :2]) for part in parts if part.solid.kind in COLUMNS]
    flats = [(part.solid, part.box()[..., :2]) for part in parts if part.solid.layer]
    room = np.zeros_like(columns[0][1][:, 0])
    for (_, one), (_, other) in itertools.combinations(columns, 2):
        room += np.log(np.abs(one - other).mean(axis=1) + 0.1 * (one[:, 1] - one[:, 0]))
    for (column, pin), (flat, box) in itertools.product(columns, flats):
        through = any(column.name == f"{column.kind} {hole.name}" for hole in flat.holes)
        if not through and column.z[0] < flat.z[1] and flat.z[0] < column.z[1]:
            room -= 2.0 * ((pin[:, 0] < box[:, 1]) & (box[:, 0] < pin[:, 1]))
    frame, way = np.unravel_index(room.argmax(), room.shape)
    return int(frame), int(way)


def _name_layers(axes: Any, parts: Sequence[MovingPart], spans: Sequence[Array]) -> None:
    rows: dict[int | str, list[str]] = {}
    heights = {}
    for part, _ in sorted(zip(parts, spans, strict=True), key=lambda each: float(each[1].mean())):
        solid = part.solid
        if solid.layer or solid.kind == "plate":
            key = solid.layer or solid.name
            rows.setdefault(key, []).append(solid.name)
            heights[key] = sum(solid.z) / 2
    texts = [f"{key}: " * isinstance(key, int) + ", ".join(names) for key, names in rows.items()]
    low, high = axes.get_ylim()
    wanted = (np.array(list(heights.values())) - low) / (high - low)
    for text, z, place in zip(texts, wanted, _spread(wanted, 0.6 / (len(rows) + 5)), strict=True):
        _name(axes, text, (1.0, z), (1.025, place), (0, 0.5), va="center")


def _name_columns(axes: Any, parts: Sequence[MovingPart], spans: Sequence[Array]) -> None:
    """The frame's corner posts need no names."""
    named = [
        (part.solid, span.mean())
        for part, span in zip(parts, spans, strict=True)
        if part.solid.kind in COLUMNS and not part.solid.name.startswith("post corner-")
    ]
    (left, right), top = axes.get_xlim(), axes.get_ylim()[1]
    wanted = (np.array([middle for _, middle in named]) - left) / (right - left)
    for (solid, middle), x, place in zip(named, wanted, _spread(wanted, _NAME_ROOM), strict=True):
        axes.plot([middle, middle], [solid.z[1], top], ":", color=GREY, linewidth=0.7, scalex=False, scaley=False)
        _name(axes, solid.name, (x, 1.0), (place, 1.06), (0.5, 0), rotation=90, ha="center", va="bottom")


def _name(axes: Any, text: str, of: Any, at: Any, leader_from: tuple[float, float], **style: Any) -> None:
    leader = {"arrowstyle": "-", "color": GREY, "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0, "relpos": leader_from}
    axes.annotate(text, of, at, xycoords="axes fraction", arrowprops=leader, fontsize=9, **style)


def _spread(wanted: Array, least: float) -> Array:
    """Places near those wanted, in the same order, and at least so far apart."""
    order, steps = np.argsort(wanted), least * np.arange(len(wanted))
    slack, places = wanted[order] - steps, np.empty_like(wanted)
    places[order] = steps + (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    return places
