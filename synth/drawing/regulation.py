"""δ and dynamics along the screw, after figure 5 of patent UA 98746."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from synth.analysis.regulation import REGULATED, Screw, Setting
from synth.drawing.mechanism import HALO
from synth.drawing.style import BLUE, GREY, ORANGE, RED, figure


def draw_screw(screw: Screw, settings: Sequence[Setting], *paths: Path) -> None:
    setup = screw.design.setup
    with figure(*paths, size=(7.5, 6.5)) as canvas:
        panels: Any = canvas.subplots(2, sharex=True)
        for axes, metric, colour in zip(panels, REGULATED, (BLUE, ORANGE), strict=True):
            axes.plot(screw.travel, screw.values[metric], color=colour)
            for setting in settings:
                place = setting.travel, getattr(setting, metric)
                axes.axvline(setting.travel, color=GREY, linewidth=0.5)
                axes.plot(*place, "o", color=colour)
                axes.annotate(
                    f"{place[1]:.4g}", place, (0, 7), textcoords="offset points", ha="center", path_effects=HALO
                )
            axes.set_ylabel(setup.label(metric))
            axes.margins(y=0.12)
            axes.grid(axis="y")
        for travel in screw.reversals():
            panels[0].axvline(travel, color=RED, linestyle="--", linewidth=1, label=f"δ turns back at {travel:.4g}")
            panels[0].legend()
        panels[1].set_xlabel(f"screw travel ({setup.length_unit})")
        canvas.suptitle("Regulation along the screw")
