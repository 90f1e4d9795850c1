"""A map's numbers: its grid and its isolines."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from synth.analysis.isolines import Isoline
from synth.analysis.metric_map import MetricMap
from synth.results.csv_file import csv_text
from synth.results.folder import Folder


def write_map_tables(folder: Folder, found: MetricMap) -> None:
    x_name, y_name = found.plane.axes
    grid = found.grids[found.metric]
    folder.write("grid.csv", csv_text([f"{y_name} \\ {x_name}", *found.xs.tolist()], [found.ys, *grid.T]))
    for metric, lines in found.lines.items():
        name = "isolines.csv" if metric == found.metric else "isolines-overlay.csv"
        folder.write(name, csv_text(["level", "line", x_name, y_name], _columns(lines)))


def _columns(lines: Sequence[Isoline]) -> list[np.ndarray]:
    lengths = [len(line.points) for line in lines]
    points = np.vstack([np.empty((0, 2)), *(line.points for line in lines)])
    return [np.repeat([line.level for line in lines], lengths), np.repeat(np.arange(len(lines)), lengths), *points.T]
