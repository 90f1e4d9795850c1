"""δ and dynamics along the screw, after figure 5 of patent UA 98746."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from synth.analysis.regulation import REGULATED, Screw, Setting
from synth.drawing.labels import add_label
from synth.drawing.mechanism import HALO
from synth.drawing.style import BLUE, GREY, ORANGE, RED, SERIES, figure

_MACHINE_PANELS = {
    "torque (N·m)": ("torque_max", "torque_mean", "torque_min"),
    "joint_force (N)": ("joint_force",),
    "delta_running": ("delta_running",),
}


def draw_screw(screw: Screw, settings: Sequence[Setting], *paths: Path) -> None:
    setup = screw.design.setup
    along, at_settings = screw.table(screw.settings_at(screw.travel)), screw.table(settings)
    further = {
        label: names for label, names in _MACHINE_PANELS.items() if any(v is not None for v in along.get(names[0], ()))
    }
    with figure(*paths, size=(7.5, 6.5 + 1.7 * len(further))) as canvas:
        panels: Any = canvas.subplots(2 + len(further), sharex=True)
        for axes, (label, names) in zip(panels[2:], further.items(), strict=True):
            for name, colour in zip(names, SERIES, strict=False):
                axes.plot(screw.travel, np.array(along[name], float), color=colour, label=name)
                axes.plot(at_settings["travel"], np.array(at_settings[name], float), "o", color=colour)
            axes.set_ylabel(label)
            axes.grid(axis="y")
            if len(names) > 1:
                axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, fontsize=8, borderaxespad=0)
        for axes, metric, colour in zip(panels[:2], REGULATED, (BLUE, ORANGE), strict=True):
            axes.plot(screw.travel, screw.values[metric], color=colour)
            for setting in settings:
                place = setting.travel, getattr(setting, metric)
                axes.axvline(setting.travel, color=GREY, linewidth=0.5)
                axes.plot(*place, "o", color=colour)
                add_label(axes, f"{place[1]:.4g}", np.array(place), path_effects=HALO)
            axes.set_ylabel(setup.label(metric))
            axes.margins(y=0.12)
            axes.grid(axis="y")
        for travel in screw.reversals():
            panels[0].axvline(travel, color=RED, linestyle="--", linewidth=1, label=f"δ turns back at {travel:.4g}")
            panels[0].legend()
        panels[-1].set_xlabel(f"screw travel ({setup.length_unit})")
        canvas.suptitle("Regulation along the screw")
