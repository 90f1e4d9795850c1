"""The isoline map, after figure 6 of patent UA 98746."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.patches import Patch

from synth.analysis.isolines import Isoline
from synth.analysis.metric_map import MetricMap
from synth.drawing.mechanism import HALO
from synth.drawing.style import GREEN, INK, ORANGE, PURPLE, RED, figure


def draw_map(found: MetricMap, *paths: Path) -> None:
    shape = np.ptp(found.ys) / np.ptp(found.xs)
    with figure(*paths, size=(8, float(np.clip(7 * shape + 1.6, 4, 8.5)) if _is_to_scale(found) else 6.5)) as canvas:
        canvas.legend(handles=draw_map_on(canvas.add_subplot(), found), loc="outside lower center", ncols=2)


def draw_map_on(axes: Any, found: MetricMap) -> list[Any]:
    """Returns the entries of its legend."""
    setup, (x_name, y_name) = found.plane.setup, found.plane.axes
    axes.set(xlabel=setup.label(x_name), ylabel=setup.label(y_name))
    axes.set_title(f"Isolines of {setup.label(found.metric)}: {setup.mechanism.name}")
    extra = _shade(axes, found)
    if found.curve is not None:
        axes.plot(*found.curve.T, color=ORANGE, linewidth=2, label="coupler curve")
        axes.use_sticky_edges = False
    if _is_to_scale(found):
        axes.set_aspect("equal")
    marked = [np.array(found.least[:2]), *(point for points in found.marks.values() for point in points)]
    for metric, lines in found.lines.items():
        main = metric == found.metric
        _draw_lines(axes, lines, setup.label(metric), INK if main else PURPLE, "-" if main else "--", marked)
    *place, value = found.least
    place = [0.0 if abs(at) < 1e-7 * np.ptp(axis) else at for at, axis in zip(place, (found.xs, found.ys), strict=True)]
    least = f"least: {value:.4g} at ({place[0]:.4g}, {place[1]:.4g})"
    axes.plot(*place, "P", color=RED, markeredgecolor="white", markersize=10, label=least, clip_on=False, zorder=5)
    for (label, points), marker in zip(found.marks.items(), "oD^s" * 9, strict=False):
        style = "-" if label == "screw" else marker
        axes.plot(*points.T, style, color=GREEN, markeredgecolor="white", markersize=8, lw=2.5, label=label, zorder=6)
    return [*axes.get_legend_handles_labels()[0], *extra]


def _is_to_scale(found: MetricMap) -> bool:
    x_unit, y_unit = map(found.plane.setup.mechanism.unit_of, found.plane.axes)
    return found.curve is not None or (x_unit == y_unit != "" and 0.2 < float(np.ptp(found.ys) / np.ptp(found.xs)) < 5)


def _shade(axes: Any, found: MetricMap) -> list[Patch]:
    """Bands between the levels, and the zones that need a line in the legend."""
    grid, legend = found.grids[found.metric], []
    bands = np.unique([np.nanmin(grid) - 1, *found.levels, np.nanmax(grid) + 1])
    colours = matplotlib.colormaps["Blues"](np.linspace(0.06, 0.55, len(bands) - 1))
    axes.contourf(found.xs, found.ys, grid, bands, colors=colours)
    if found.curve is None and np.isnan(grid).any():
        axes.set_facecolor("#d9d9d9")
        legend.append(Patch(color="#d9d9d9", label="infeasible, or no such metric"))
    if "omega_min" in found.grids:
        backs_up = (found.grids["omega_min"] < 0).any()
        if backs_up:
            zone = axes.contourf(
                found.xs, found.ys, found.grids["omega_min"], [-1e300, 0], colors="#f6d5d1", hatches=["///"]
            )
            zone.set(edgecolor=RED, linewidth=0)
        label = "output backs up" + ("" if backs_up else ": nowhere")
        legend.append(Patch(facecolor="#f6d5d1", edgecolor=RED, hatch="///", linewidth=0, label=label))
    return legend


def _draw_lines(
    axes: Any, lines: Sequence[Isoline], label: str, colour: str, dashes: str, marked: Sequence[Any]
) -> None:
    levels = sorted({line.level for line in lines})
    if not levels:
        return
    segments = [[line.points for line in lines if line.level == level] for level in levels]
    for line in lines:
        axes.plot(*line.points.T, color=colour, linestyle=dashes, linewidth=1.0)
    axes.plot([], [], color=colour, linestyle=dashes, linewidth=1.0, label=label)
    scale = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)
    taken = [*marked, *(np.array(text.get_position()) for text in axes.texts)]
    for level, pieces in zip(levels, segments, strict=True):
        points = max(pieces, key=len)
        points = points[len(points) // 8 : len(points) - len(points) // 8]
        # Each label goes where its line is farthest from the marks and the labels already placed.
        room = np.min([np.linalg.norm((points - other) / scale, axis=1) for other in taken], axis=0)
        taken.append(points[room.argmax()])
        axes.text(*taken[-1], f"{level:g}", color=colour, ha="center", va="center", weight="bold", path_effects=HALO)
