"""The Pareto front."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from synth.drawing.style import BLUE, ORANGE, SERIES, figure
from synth.results.front import Front

_COLOURS, _MARKERS = [colour for colour in SERIES if colour != ORANGE], "os^Dv"


def plotted_pairs(front: Front) -> list[tuple[str, str]]:
    """Each pair of objectives. A single design has no front to plot."""
    names = [goal.name for goal in front.study.objectives]
    return list(itertools.combinations(names, 2))[:6] if len(front.designs) > 1 else []


def progress_of(front: Front, found: Mapping[str, Any]) -> dict[str, Any]:
    label, values = "hypervolume, as a share of the last", found["values"]
    if found["measure"] == "best":
        goal = front.study.objectives[0]
        label = f"best {front.study.setup.label(goal.name)}" + (
            "" if goal.target is None else ": distance from its target"
        )
        values = [float(f"{goal.sign * value:.5g}") for value in values]  # later digits are no progress
    return {"label": label, "thousands": [count / 1000 for count in found["evaluations"]], "values": values}


def draw_front(front: Front, convergence: Mapping[str, Any], *paths: Path) -> None:
    pairs, knee = plotted_pairs(front), front.knee()
    if not pairs:
        _draw_progress(front, progress_of(front, convergence), *paths)
        return
    rows, columns = (len(pairs) + 2) // 3, min(len(pairs), 3)
    with figure(*paths, size=(7, 4.8) if len(pairs) == 1 else (4 * columns, 3.8 * rows + 0.5)) as canvas:
        grid: Any = canvas.subplots(rows, columns, squeeze=False)
        for axes, (across, up) in zip(grid.flat, pairs, strict=False):
            (x_label, x), (y_label, y) = front.plotted(across), front.plotted(up)
            for number, name in enumerate(front.members or ["Pareto front"]):
                own = np.equal(front.structures, name) if front.members else slice(None)
                colour, marker = _COLOURS[number % len(_COLOURS)], _MARKERS[number // len(_COLOURS) % len(_MARKERS)]
                axes.plot(x[own], y[own], marker, color=colour, markersize=4, label=name)
            axes.plot(x[knee], y[knee], "*", color=ORANGE, markersize=16, label=f"recommended: row {knee + 1}")
            axes.set(xlabel=x_label, ylabel=y_label)
            axes.locator_params("x", nbins=6 if len(pairs) == 1 else 4, min_n_ticks=3)
            axes.grid()
        canvas.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
        canvas.suptitle(f"{front.study.name}: {len(front.designs)} designs that no other beats")


def _draw_progress(front: Front, progress: Mapping[str, Any], *paths: Path) -> None:
    with figure(*paths, size=(7, 4.2)) as canvas:
        axes = canvas.add_subplot(xlabel="evaluations (thousands)", ylabel=progress["label"])
        axes.plot(progress["thousands"], progress["values"], "o-", color=BLUE, markersize=4)
        axes.set_xlim(left=0)
        axes.grid()
        canvas.suptitle(f"{front.study.name}: the search for the one best design")
