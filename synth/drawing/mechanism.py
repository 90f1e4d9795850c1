"""A mechanism in one pose."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from objectives.motion import Array
from synth.analysis.design import Design
from synth.analysis.scene import REGIONS, Scene, Shape, scene_of
from synth.drawing.labels import add_label
from synth.drawing.solids import draw_solids
from synth.drawing.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, figure
from synth.drawing.view import clearest_view

HALO = [withStroke(linewidth=3, foreground="white")]
_NAME: dict[str, Any] = {"weight": "bold", "path_effects": HALO}
LINES: dict[str, dict[str, Any]] = {
    "surface": {"color": GREY, "linewidth": 0.4, "alpha": 0.6, "zorder": 0},
    "curve": {"color": ORANGE, "linewidth": 1.4, "zorder": 1.8},
    "target": {"color": PURPLE, "linewidth": 0, "marker": "x", "zorder": 7},
    "plate": {"color": BLUE, "linewidth": 1.0, "zorder": 2},
    "guide": {"color": GREY, "linewidth": 2.5, "zorder": 2},
    "link": {"color": BLUE, "linewidth": 3.5, "solid_capstyle": "round", "zorder": 3},
    "block": {"color": INK, "linewidth": 1.2, "zorder": 4},
    "axis": {"color": RED, "linewidth": 1.0, "linestyle": "-.", "zorder": 4},
    "arrow": {"color": RED, "linewidth": 1.2, "zorder": 4},
    "force": {"color": RED, "linewidth": 1.8, "zorder": 5.5},
    "profile": {"color": BLUE, "linewidth": 2.0, "zorder": 2},
    "tick": {"color": GREEN, "linewidth": 0.8, "zorder": 4},
    "pose": {"color": PURPLE, "linewidth": 1.6, "marker": "o", "markevery": [0], "markersize": 4, "zorder": 5},
    "flag": {"color": ORANGE, "linewidth": 2.2, "zorder": 4.5},
    "screw": {"color": GREEN, "linewidth": 2.5, "zorder": 4},
}
_AREAS: dict[str, dict[str, Any]] = {
    "room": {"edgecolor": GREEN, "facecolor": (GREEN, 0.06), "linestyle": "--", "zorder": 0.6},
    "obstacle": {"edgecolor": (RED, 0.45), "facecolor": (RED, 0.05), "hatch": "//", "zorder": 0.7},
}
_MOST_NUMBERED = 12  # poses


def scene_axes(canvas: Figure, scene: Scene, unit: str, frame: int | None = None) -> Any:
    """Equal axes that hold one frame, or the whole motion."""
    low, high = scene.bounds(frame)
    pad = 0.08 * float(np.linalg.norm(high - low))
    if scene.spatial:  # a flat mechanism still needs room for ticks along its thin side
        lacking = np.maximum(0.3 * (high - low).max() - (high - low), 0)
        low, high = low - lacking / 2, high + lacking / 2
    axes: Any = canvas.add_subplot(projection="3d" if scene.spatial else None)
    for name, start, stop in zip("xyz" if scene.spatial else "xy", low - pad, high + pad, strict=False):
        axes.set(**{f"{name}lim": (start, stop), f"{name}label": f"{name} ({unit})" if unit else name})
        if scene.spatial:
            axes.set(**{f"{name}ticks": _ticks(start, stop, (high - low).max() + 2 * pad)})
    if scene.spatial:
        axes.set_box_aspect(high - low + 2 * pad, zoom=0.95)
        axes.view_init(*clearest_view(scene, frame or 0))
        for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
            axis.labelpad = 10
    else:
        axes.set_aspect("equal")
    return axes


def _ticks(start: float, stop: float, longest: float) -> Array:
    """At least two, and none at an end, where it would meet those of the next axis."""
    inset, bins = 0.04 * longest, max(round(6 * (stop - start) / longest), 2)
    ticks = np.asarray(MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10]).tick_values(start + inset, stop - inset))
    return ticks[np.abs(ticks - (start + stop) / 2) <= (stop - start) / 2 - 0.99 * inset]


def draw_pose(axes: Any, scene: Scene, frame: int) -> list[Any]:
    dimensions = 3 if scene.spatial else 2
    drawn = draw_solids(axes, scene, frame)
    drawn += _number_poses(axes, [shape for shape in scene.shapes if shape.kind == "pose"])
    for shape in scene.shapes:
        if shape.kind in REGIONS:  # which may reach far beyond the picture, and must not widen it
            area = Polygon(shape.at(0)[:, :2], label=shape.label.lstrip("_"), **_AREAS[shape.kind])
            drawn.append(axes.add_artist(area))
            axes.update_datalim(np.array(scene.bounds(frame))[:, :2])
            continue
        points = shape.at(frame)[:, :dimensions].T
        label = shape.label if shape.kind in ("curve", "target", "screw") else None
        label = "wanted poses" if (shape.kind, shape.label) == ("pose", "1") else label
        drawn += axes.plot(*points, label=label, **LINES[shape.kind])
        if shape.kind in ("plate", "block") and not scene.spatial:
            drawn += axes.fill(*points, color="#dbe9f6" if shape.kind == "plate" else "white", zorder=1.5, lw=0)
    for name, path in scene.joints.items():
        at = path[frame, :dimensions]
        drawn += add_label(axes, scene.labels[name], at, **_NAME)
        if scene.parts:  # which have their own pins
            continue
        if name in scene.grounds:
            drawn += axes.plot(*at[:, None], marker=6, markersize=13, color=INK, zorder=5)
        drawn += axes.plot(*at[:, None], "o", markerfacecolor="white", color=INK, markersize=6, zorder=6)
    return drawn


def _number_poses(axes: Any, poses: list[Shape]) -> list[Any]:
    numbered = poses if len(poses) <= _MOST_NUMBERED else [poses[0], poses[-1]]
    return [text for pose in numbered for text in add_label(axes, pose.label, pose.at(0)[1, :2], color=PURPLE, **_NAME)]


def size_for(scene: Scene, frame: int | None = None) -> tuple[float, float]:
    width, height, _ = np.subtract(*scene.bounds(frame)[::-1])
    return (8.5, 7.0) if scene.spatial else (8.5, float(np.clip(7.5 * height / max(width, 1e-9) + 2, 3.5, 8.5)))


def draw_mechanism(design: Design, title: str, *paths: Path) -> None:
    scene = scene_of(design)
    frame = scene.clearest_frame()
    with figure(*paths, size=size_for(scene, frame)) as canvas:
        axes = scene_axes(canvas, scene, design.setup.length_unit, frame)
        draw_pose(axes, scene, frame)
        axes.set_title(f"{title}, at {scene.pose(frame)}")
        if axes.get_legend_handles_labels()[0]:
            canvas.legend(loc="outside lower center", ncols=3)
