"""The workspace of a mechanism with two inputs."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from synth.analysis.workspace import Workspace
from synth.drawing.style import BLUE, INK, RED, figure

_FILL = "#c4dcf0"


def draw_workspace(workspace: Workspace, title: str, *paths: Path) -> None:
    with figure(*paths, size=(7, 6.5)) as canvas:
        axes = canvas.add_subplot(xlabel=workspace.labels[0], ylabel=workspace.labels[1], title=title, aspect="equal")
        axes.use_sticky_edges = False
        if workspace.mesh:
            axes.contourf(*workspace.mesh, [0.5, 1.5], colors=_FILL)
            axes.fill([], [], color=_FILL, label="workspace")
        if workspace.section is not None:
            axes.plot(*workspace.section.T, color=BLUE, label="workspace: this curve, revolved")
            axes.axvline(0, color=INK, linestyle="-.", linewidth=1, label="the input's axis")
        axes.plot(*workspace.dead.T, ".", color=RED, markersize=2)
        axes.plot(
            [],
            [],
            color=RED,
            label="dead positions"
            + ("" if len(workspace.dead) else ": none" if workspace.free else ": some, not drawn"),
        )
        if workspace.pivots is not None:
            axes.plot(*workspace.pivots.T, "^", color=INK, label="fixed pivots")
        if workspace.mesh and workspace.pivots is not None:
            x, y, reached = workspace.mesh
            shown = np.vstack([np.column_stack([x[reached > 0], y[reached > 0]]), workspace.dead, workspace.pivots])
            pad = 0.06 * np.ptp(shown, axis=0).max()
            axes.set(
                **{f"{name}lim": (row.min() - pad, row.max() + pad) for name, row in zip("xy", shown.T, strict=True)}
            )
        canvas.legend(loc="outside lower center", ncols=3)
