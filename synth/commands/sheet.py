"""The design sheet that `analyse --out` and `pick --out` write."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from synth.analysis.design import Design
from synth.analysis.diagrams import diagrams_of
from synth.analysis.dimensions import dimensions_of, scale_ticks
from synth.analysis.notes import notes_of, scale_notes
from synth.analysis.regulation import Screw, Setting, with_trial_screw
from synth.analysis.scene import scene_of
from synth.analysis.workspace import workspace_of
from synth.commands.subject import Name
from synth.drawing.dxf import write_dxf
from synth.drawing.regulation import draw_screw
from synth.drawing.sheet import draw_diagrams, draw_dimensioned, write_animation
from synth.drawing.workspace import draw_workspace
from synth.pages.sections import sections_of
from synth.pages.sheet import sheet_page
from synth.results.csv_file import csv_text
from synth.results.design_files import write_design, write_kinematics
from synth.results.folder import Folder, claim


def write_sheet(design: Design, summary: Mapping[str, Any], out: Name, gif: bool, force: bool) -> dict[str, Any]:
    with claim(out, force) as folder:
        name, unit = design.mechanism.name, design.setup.length_unit
        scene, diagrams = scene_of(design), diagrams_of(design)
        frame = scene.clearest_frame()
        pictures, screw = {"Drawing": folder.staged("drawing.svg")}, None
        scale: list[Setting] = []
        if design.metrics.get("delta_min") is not None:
            screw = Screw.of(design if design.values["screw_travel"] else with_trial_screw(design))
            if design.values["screw_travel"]:
                scale = screw.scale()
                scene.shapes += scale_ticks(design, scale)
                _write_scale(folder, screw, scale)
                pictures["δ and dynamics along the screw"] = folder.staged("screw.svg")
        sections = sections_of(design, summary.get("constraints", []), screw, scale)
        dimensions, notes = dimensions_of(design, scene, frame), notes_of(design)
        write_design(folder, design)
        draw_dimensioned(
            design, scene, frame, dimensions, notes, scale, folder.staged("drawing.svg"), folder.staged("drawing.png")
        )
        write_dxf(
            folder.staged("drawing.dxf"), scene, frame, dimensions, [*notes, *scale_notes(design, scale)], name, unit
        )
        if diagrams.curves:
            write_kinematics(folder, design, diagrams)
            draw_diagrams({name: diagrams}, f"Kinematic diagrams: {name}", folder.staged("diagrams.png"))
        if "workspace_area" in design.numbers:
            pictures = {"Workspace": folder.staged("workspace.png"), **pictures}
            draw_workspace(workspace_of(design), f"Workspace: {name}", pictures["Workspace"])
        if gif:
            write_animation(scene, unit, folder.staged("animation.gif"))
        folder.write(
            "sheet.html", sheet_page(design, scene, diagrams, screw, sections, pictures, folder.staged_names())
        )
        return {"files": folder.publish("sheet.json", summary), "folder": str(folder.path)}


def _write_scale(folder: Folder, screw: Screw, scale: list[Setting]) -> None:
    folder.write("scale.csv", csv_text(Setting._fields, zip(*scale, strict=True)))
    draw_screw(screw, scale, folder.staged("screw.svg"))
