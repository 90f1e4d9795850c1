"""sheet.html: everything about one design."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from synth.analysis.design import Design
from synth.analysis.diagrams import Diagrams, diagrams_of
from synth.analysis.force_diagrams import force_arrows, with_drive
from synth.analysis.regulation import Screw, at_setting
from synth.analysis.scene import Scene, scene_of
from synth.pages.render import diagrams_data, embedded, render, scene_data, shown, tables_data
from synth.pages.sections import Section

_SLIDER_STEPS = 40


def sheet_page(
    design: Design,
    scene: Scene,
    diagrams: Diagrams,
    screw: Screw | None,
    sections: Sequence[Section],
    pictures: Mapping[str, Path],
    files: Sequence[str],
) -> str:
    views = (
        _settings(screw, diagrams.transmission)
        if screw
        else [{"scene": scene_data(scene), "diagrams": diagrams_data(diagrams)}]
    )
    return render(
        "sheet.html",
        title=design.mechanism.name,
        summary=design.mechanism.summary,
        has_slider=screw is not None,
        trial_screw=screw is not None and design.values["screw_travel"] == 0,
        sections=[section._replace(rows=[list(map(shown, row)) for row in section.rows]) for section in sections],
        pictures={title: embedded(path) for title, path in pictures.items()},
        files=files,
        data={"views": views, **tables_data(design)},
    )


def _settings(screw: Screw, transmission: Diagrams | None) -> list[dict[str, Any]]:
    """The screw moves only the output's pivot, so every setting has the same transmission angles."""
    design, unit = screw.design, screw.design.setup.length_unit
    settings = screw.settings_at(np.linspace(0, screw.travel[-1], _SLIDER_STEPS + 1))
    moved = [at_setting(design, setting) for setting in settings]
    scenes = [scene_of(each, frames=48, curve_points=181) for each in moved]
    for each, scene in zip(moved, scenes, strict=True):
        scene.shapes += force_arrows(each, scene)
    line = [shape for shape in scene_of(design, frames=1).shapes if shape.kind == "screw"]
    lows, highs = zip(*(scene.bounds() for scene in scenes), strict=True)
    views = []
    for setting, each, scene in zip(settings, moved, scenes, strict=True):
        scene.shapes += line
        diagrams = with_drive(diagrams_of(each, steps=180), each, steps=180)
        views.append(
            {
                "scene": scene_data(scene, (np.min(lows, axis=0), np.max(highs, axis=0))),
                "diagrams": diagrams_data(replace(diagrams, transmission=transmission)),
                "reading": f"δ = {setting.delta:.4f}, ε_d = {setting.dynamics:.4f}, travel {setting.travel:.5g} {unit}",
            }
        )
    return views
