"""The Pareto front."""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import Any

from synth.drawing.style import BLUE, ORANGE, figure
from synth.results.front import Front


def plotted_pairs(front: Front) -> list[tuple[str, str]]:
    """Each pair of objectives; with one objective, it against the first searched parameter."""
    names = [goal.name for goal in front.study.objectives]
    if len(names) == 1:
        return [(front.study.space.searched[0], names[0])]
    return list(itertools.combinations(names, 2))[:6]


def draw_front(front: Front, *paths: Path) -> None:
    pairs, knee, setup = plotted_pairs(front), front.knee(), front.study.setup
    rows, columns = (len(pairs) + 2) // 3, min(len(pairs), 3)
    with figure(*paths, size=(7, 4.8) if len(pairs) == 1 else (4 * columns, 3.8 * rows + 0.5)) as canvas:
        grid: Any = canvas.subplots(rows, columns, squeeze=False)
        for axes, (across, up) in zip(grid.flat, pairs, strict=False):
            x, y = front.column(across), front.column(up)
            axes.plot(x, y, "o", color=BLUE, markersize=4, label="Pareto front")
            axes.plot(x[knee], y[knee], "*", color=ORANGE, markersize=16, label=f"recommended: row {knee + 1}")
            axes.set(xlabel=setup.label(across), ylabel=setup.label(up))
            axes.grid()
        grid.flat[0].legend()
        count = len(front.designs)
        canvas.suptitle(
            f"{front.study.name}: " + (f"{count} designs that no other beats" if count > 1 else "the best design")
        )
