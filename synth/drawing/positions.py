"""A linkage's extreme positions, laid over one another."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from synth.analysis.design import Design
from synth.analysis.positions import Position
from synth.analysis.scene import Scene, scene_of
from synth.drawing.labels import add_label
from synth.drawing.mechanism import HALO, LINES, scene_axes, size_for
from synth.drawing.style import BLUE, GREEN, INK, PURPLE, RED, figure

_FAINT = 0.45


def draw_positions(design: Design, positions: Sequence[Position], path: Path) -> None:
    scene = scene_of(design, also=[position.input for position in positions])
    frames, dimensions = range(len(scene.inputs))[-len(positions) :], 3 if scene.spatial else 2
    with figure(path, size=size_for(scene)) as canvas:
        axes = scene_axes(canvas, scene, design.setup.length_unit)
        for position, frame, colour in zip(positions, frames, (BLUE, GREEN, RED, PURPLE), strict=False):
            _draw_faintly(axes, scene, frame, colour)
            label = f"{scene.pose(frame)}: {position.meaning}"
            axes.plot(*[[]] * dimensions, color=colour, alpha=_FAINT, linewidth=3.5, label=label)
        for shape in scene.shapes:
            if shape.kind == "curve":
                axes.plot(*shape.at(0)[:, :dimensions].T, label=shape.label, **LINES["curve"] | {"linewidth": 0.9})
        for name in scene.grounds:
            at = scene.joints[name][0, :dimensions]
            axes.plot(*at[:, None], marker=6, markersize=13, color=INK, zorder=5)
            add_label(axes, scene.labels[name], at, weight="bold", path_effects=HALO)
        axes.set_title(f"Extreme positions: {design.mechanism.name}")
        canvas.legend(loc="outside lower center")


def _draw_faintly(axes: Any, scene: Scene, frame: int, colour: str) -> None:
    dimensions = 3 if scene.spatial else 2
    for shape in scene.shapes:
        if shape.kind in ("link", "plate", "guide", "block"):
            axes.plot(*shape.at(frame)[:, :dimensions].T, **LINES[shape.kind] | {"color": colour, "alpha": _FAINT})
    for name, track in scene.joints.items():
        at = track[frame, :dimensions]
        axes.plot(*at[:, None], "o", markerfacecolor="white", color=colour, markersize=5, zorder=6)
        if name not in scene.grounds:
            add_label(axes, scene.labels[name], at, color=colour, path_effects=HALO)
