"""The pictures of a design sheet: the dimensioned drawing, the diagrams and the animation."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from synth.analysis.design import Design
from synth.analysis.diagrams import Diagrams
from synth.analysis.dimensions import Dimension
from synth.analysis.regulation import Setting
from synth.analysis.scene import Scene
from synth.drawing.mechanism import HALO, draw_pose, scene_axes, size_for
from synth.drawing.style import GREEN, GREY, INK, PURPLE, RED, SERIES, figure


def draw_dimensioned(
    design: Design,
    scene: Scene,
    frame: int,
    dimensions: Sequence[Dimension],
    notes: Sequence[str],
    scale: Sequence[Setting],
    *paths: Path,
) -> None:
    width, height = size_for(scene, frame)
    with figure(*paths, size=(width + 2.5, height + 1)) as canvas:
        axes = scene_axes(canvas, scene, design.setup.length_unit, frame)
        draw_pose(axes, scene, frame)
        if not scene.spatial:  # in perspective, dimension lines would only hide the links
            for dimension in dimensions:
                _draw_dimension(axes, dimension)
            axes.autoscale()
            axes.margins(0.05)
        axes.set_title(f"{design.mechanism.name}, at {scene.pose(frame)}", loc="left", pad=30)
        axes.annotate(
            "\n".join(notes), (1.08 if scene.spatial else 1.02, 1), xycoords="axes fraction", va="top", linespacing=1.5
        )
        if scale:
            _draw_scale(axes.inset_axes((0.05, -1.5 / height, 0.9, 0.001)), design, scale)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1.0), ncols=3)


def _draw_scale(axes: Any, design: Design, scale: Sequence[Setting]) -> None:
    """The screw's scale, enlarged: δ above the line and travel below it."""
    axes.set(xlim=(0, design.values["screw_travel"]), yticks=[])
    axes.set_xlabel(f"scale for the screw: δ above, travel from D ({design.setup.length_unit}) below")
    above = axes.secondary_xaxis("top")
    above.set_xticks(
        [setting.travel for setting in scale], [f"{setting.delta:.4g}" for setting in scale], fontsize=8, rotation=90
    )
    above.tick_params(colors=GREEN, length=6)


def _draw_dimension(axes: Any, dimension: Dimension) -> None:
    line, style = dimension.line(), {"fontsize": 8.5, "path_effects": HALO, "zorder": 9, "ha": "center", "va": "center"}
    for point, end in zip((dimension.first, dimension.second), line, strict=True):
        axes.plot(*np.array([point, end])[:, :2].T, color=GREY, linewidth=0.5)
    arrows = {"arrowstyle": "<|-|>", "color": INK, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 7}
    axes.annotate("", line[0, :2], line[1, :2], arrowprops=arrows)
    angle = (np.degrees(np.arctan2(dimension.direction[1], dimension.direction[0])) + 89.9) % 180 - 89.9
    axes.text(*dimension.text_at[:2], dimension.text, rotation=angle, rotation_mode="anchor", **style)
    axes.update_datalim(dimension.text_ends[:, :2])


def draw_diagrams(cases: Mapping[str, Diagrams], title: str, *paths: Path) -> None:
    """One panel for each quantity, and one line in it for each labelled case."""
    first = next(iter(cases.values()))
    count = len(first.curves) + bool(first.drive) + bool(first.transmission)
    columns = 1 + (count > 4)
    rows = -(-count // columns)
    with figure(*paths, size=(7.5 + 3.5 * (columns - 1), 2.2 * rows + 0.8)) as canvas:
        grid: Any = canvas.subplots(rows, columns, squeeze=False)
        for axes in grid.T.flat[count:]:
            axes.remove()
        for (label, diagrams), colour in zip(cases.items(), SERIES, strict=False):
            for axes, curve in zip(grid.T.flat, diagrams.curves, strict=False):
                axes.plot(diagrams.inputs, curve.values, color=colour, linewidth=1.5, label=label)
                label_panel(axes, diagrams, curve.label, timed=diagrams is first and axes in grid[0])
            if drive := diagrams.drive:
                axes = grid.T.flat[len(first.curves)]
                axes.plot(drive.inputs, drive.curves[0].values, color=colour, linewidth=1.5)
                label_panel(axes, diagrams, drive.curves[0].label, timed=diagrams is first and axes in grid[0])
            if diagrams.target and len(cases) == 1:
                grid[0, 0].legend(
                    handles=grid[0, 0].plot(*diagrams.target, "x", color=PURPLE, markersize=4, label="target")
                )
        if first.transmission:
            _draw_transmission(grid.T.flat[count - 1], first.transmission)
        if len(cases) > 1:
            canvas.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
        canvas.suptitle(title)


def _draw_transmission(axes: Any, angles: Diagrams) -> None:
    styles = itertools.cycle(itertools.product(("-", "--", ":"), SERIES))
    lines = [
        axes.plot(angles.inputs, curve.values, dashes, color=colour, linewidth=1.5)[0]
        for curve, (dashes, colour) in zip(angles.curves, styles, strict=False)
    ]
    label_panel(axes, angles, "transmission angle (°)")
    axes.set(ylim=(0, 92), yticks=[0, 30, 60, 90])
    joints = [f"at {curve.name.rpartition('.')[0]}" for curve in angles.curves]
    axes.legend(lines, joints, loc="lower left", bbox_to_anchor=(0, 1), ncols=5, fontsize=8, borderaxespad=0)


def label_panel(axes: Any, diagrams: Diagrams, label: str, timed: bool = False) -> None:
    if timed and (clock := diagrams.clock):
        axes.secondary_xaxis("top", functions=(clock.time, clock.inputs)).set_xlabel("time (s)")
    axes.set(ylabel=label.replace(" (", "\n("), xlabel=diagrams.axis.label, xlim=diagrams.inputs[[0, -1]])
    if not diagrams.axis.linear:
        axes.locator_params("x", steps=[1, 3, 4.5, 6, 9, 10])
    axes.grid(True)


def write_animation(scene: Scene, unit: str, path: Path) -> None:
    pictures = []
    with figure(size=size_for(scene)) as canvas:
        canvas.set_dpi(80)
        screen, axes = FigureCanvasAgg(canvas), scene_axes(canvas, scene, unit)
        axes.set_title(scene.key, color=RED)
        for frame in range(len(scene.inputs)):
            drawn = draw_pose(axes, scene, frame)
            screen.draw()
            canvas.set_layout_engine("none")
            pictures.append(Image.fromarray(np.array(screen.buffer_rgba())).convert("RGB"))
            for artist in drawn:
                artist.remove()
    if not scene.closed:
        pictures += pictures[-2:0:-1]
    pictures[0].save(path, save_all=True, append_images=pictures[1:], duration=50, loop=0)
