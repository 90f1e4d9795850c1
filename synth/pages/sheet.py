"""sheet.html: everything about one design."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from synth.analysis.assembly import with_parts
from synth.analysis.design import Design
from synth.analysis.diagrams import Diagrams, diagrams_of
from synth.analysis.force_diagrams import force_arrows, with_drive
from synth.analysis.regulation import Screw, at_setting
from synth.analysis.scene import Scene, scene_of
from synth.analysis.solid import Solid
from synth.pages.parts import is_for_workshop, parts_data, pins_data, why_no_parts
from synth.pages.pivot_map import pivot_map_data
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
    notes: Sequence[str],
) -> str:
    solids, trial = [part.solid for part in scene.parts], screw is not None and design.values["screw_travel"] == 0
    images = {title: embedded(path) for title, path in pictures.items()}
    views = (
        _settings(screw, diagrams.transmission, solids, trial)
        if screw
        else [{"scene": scene_data(scene), "diagrams": diagrams_data(diagrams)}]
    )
    return render(
        "sheet.html",
        title=design.mechanism.name,
        summary=design.mechanism.summary,
        notes=notes,
        has_slider=screw is not None,
        trial_screw=trial,
        sections=[section._replace(rows=[list(map(shown, row)) for row in section.rows]) for section in sections],
        side_view=images.pop("Stack", None),
        pictures=images,
        files=[file for file in files if not is_for_workshop(file)],
        parts=parts_data(design, solids, files) if solids else None,
        why_no_parts=why_no_parts(design),
        pins=pins_data(design),
        data={"views": views, "pivotMap": pivot_map_data(design), **tables_data(design)},
    )


def _settings(
    screw: Screw, transmission: Diagrams | None, solids: Sequence[Solid], trial: bool
) -> list[dict[str, Any]]:
    """The screw moves only the output's pivot, so every setting has the same transmission angles."""
    design, unit = screw.design, screw.design.setup.length_unit
    settings = screw.settings_at(np.linspace(0, screw.travel[-1], _SLIDER_STEPS + 1))
    moved = [at_setting(design, setting) for setting in settings]
    scenes = [
        with_parts(scene_of(each, frames=48, curve_points=181), each, () if trial and step else solids, design)
        for step, each in enumerate(moved)
    ]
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
                "pivot": [setting.pivot_x, setting.pivot_y],
                "reading": f"δ = {setting.delta:.4f}, ε_d = {setting.dynamics:.4f}, travel {setting.travel:.5g} {unit}",
            }
        )
    return views
