"""The design sheet that `analyse --out` and `pick --out` write."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any

from synth.analysis.assembly import with_parts
from synth.analysis.cam import profile_of
from synth.analysis.design import Design
from synth.analysis.diagrams import Diagrams, diagrams_of, with_transmission
from synth.analysis.dimensions import dimensions_of, scale_ticks
from synth.analysis.force_diagrams import force_arrows, force_diagrams, polar_loads, with_drive
from synth.analysis.kinematics import kinematics_at
from synth.analysis.nominal import nominal
from synth.analysis.notes import notes_of, scale_notes
from synth.analysis.positions import extreme_positions
from synth.analysis.regulation import Screw, Setting, with_trial_screw
from synth.analysis.scene import Scene, scene_of
from synth.analysis.solids import solids_of
from synth.analysis.workspace import workspace_of
from synth.commands.subject import Name
from synth.results.csv_file import csv_text
from synth.results.design_files import write_curves, write_design
from synth.results.folder import Folder, claim

_EMBEDDED = {
    "Stack": "stack.png",
    "Forces": "forces.png",
    "Polar load diagrams": "polar-loads.png",
    "Workspace": "workspace.png",
    "Drawing": "drawing.svg",
    "Extreme positions": "positions.png",
    "δ and dynamics along the screw": "screw.svg",
}


def write_sheet(design: Design, summary: Mapping[str, Any], out: Name, gif: bool, force: bool) -> dict[str, Any]:
    with claim(out, "sheet.json", force) as folder:
        diagrams = with_drive(with_transmission(diagrams_of(design), design), design)
        screw, forces = _screw_of(nominal(design)), force_diagrams(design) if design.mechanism.loading else None
        scale = screw.scale() if screw and design.values["screw_travel"] else []
        write_design(folder, design)
        if diagrams.curves:
            write_curves(folder, "kinematics.csv", kinematics_at(design, diagrams.inputs))
        if forces:
            write_curves(folder, "forces.csv", forces.curves)
        if screw and scale:
            marks = screw.table(scale)
            folder.write("scale.csv", csv_text(marks, marks.values()))
        profile = profile_of(design) if design.mechanism.has("cam") else None
        if profile:
            write_curves(folder, "profile.csv", profile.columns(design))
        folder.publish(summary)

        remarks = _add_workshop_files(folder, nominal(design), scale)
        if profile:
            with folder.picture("profile.dxf") as path:
                from synth.drawing.workshop.cam import write_profile

                write_profile(path, design, profile)
        _add_drawings(folder, design, scale)
        _add_charts(folder, nominal(design), diagrams, screw, scale)
        if forces:
            _add_forces(folder, design, forces)
        if design.mechanism.model.structure:
            with folder.picture("model.xml") as path:
                from synth.drawing.mujoco_model.model import model_xml

                folder.write(path.name, model_xml(nominal(design)))
        if gif:
            with folder.picture("animation.gif") as path:
                from synth.drawing.sheet import write_animation

                write_animation(_moving_scene(design, scale), design.setup.length_unit, path)
        with folder.picture("sheet.html") as path:
            from synth.pages.sections import sections_of
            from synth.pages.sheet import sheet_page

            sections = sections_of(nominal(design), summary.get("constraints", []), screw, scale)
            pictures = {title: folder.path / name for title, name in _EMBEDDED.items() if name in folder.files}
            scene, notes = _moving_scene(design, scale), summary.get("notes", [])
            page = sheet_page(design, scene, diagrams, screw, sections, pictures, folder.files[:-1], notes)
            folder.write(path.name, page)
        return {"files": folder.files, "folder": str(folder.path), "remarks": remarks}


def _screw_of(design: Design) -> Screw | None:
    if design.metrics.get("delta_min") is None:
        return None
    return Screw.of(design if design.values["screw_travel"] else with_trial_screw(design))


def _scene(design: Design, scale: list[Setting]) -> Scene:
    scene = scene_of(design)
    scene.shapes += scale_ticks(design, scale) if scale else []
    return scene


def _moving_scene(design: Design, scale: list[Setting]) -> Scene:
    scene = _scene(design, scale)
    scene.shapes += force_arrows(design, scene)
    return with_parts(scene, design, solids_of(nominal(design)))


def _add_forces(folder: Folder, design: Design, forces: Diagrams) -> None:
    with folder.picture("forces.png") as path:
        from synth.drawing.forces import draw_forces

        draw_forces(design, forces, path)
    if loads := polar_loads(design, forces):
        with folder.picture("polar-loads.png") as path:
            from synth.drawing.forces import draw_polar_loads

            draw_polar_loads(design, forces, loads, path)


def _add_workshop_files(folder: Folder, design: Design, scale: list[Setting]) -> list[str]:
    """Returns what the user should know of any that are left out."""
    solids, unit = solids_of(design), design.setup.length_unit
    if not solids:
        return []
    with folder.picture("parts.json") as path:
        from synth.drawing.workshop.listing import parts_csv, parts_json

        folder.write(path.name, parts_json(solids, unit))
        folder.write("parts.csv", parts_csv(solids, unit))
    with folder.picture("parts.dxf") as path:
        from synth.drawing.workshop.cutting import write_cutting

        write_cutting(path, design, solids, scale)
    with folder.picture("parts"):
        from synth.drawing.workshop.listing import stl_names
        from synth.drawing.workshop.stl import stl_bytes

        for solid, name in zip(solids, stl_names(solids), strict=True):
            folder.staged(name).write_bytes(stl_bytes(solid, unit))
    from synth.drawing.workshop.step import NEEDS_EXTRA, can_write_step, write_step

    if not can_write_step():
        return [NEEDS_EXTRA]
    with folder.picture("assembly.step") as path:
        write_step(path, design, solids)
    return []


def _add_drawings(folder: Folder, design: Design, scale: list[Setting]) -> None:
    @functools.cache
    def laid_out() -> tuple[Scene, int, Any]:
        scene, frame = _scene(design, scale), scene_of(design).clearest_frame()
        return scene, frame, dimensions_of(design, scene, frame)

    with folder.picture("drawing.dxf") as path:
        from synth.drawing.dxf import write_dxf

        notes = [*notes_of(design), *scale_notes(design, scale)]
        write_dxf(path, *laid_out(), notes, design.mechanism.name, design.setup.length_unit)
    with folder.picture("drawing.svg") as path:
        from synth.drawing.sheet import draw_dimensioned

        draw_dimensioned(design, *laid_out(), notes_of(design), scale, path, folder.staged("drawing.png"))


def _add_charts(folder: Folder, design: Design, diagrams: Diagrams, screw: Screw | None, scale: list[Setting]) -> None:
    name = design.mechanism.name
    if diagrams.curves:
        with folder.picture("diagrams.png") as path:
            from synth.drawing.sheet import draw_diagrams

            draw_diagrams({name: diagrams}, f"Kinematic diagrams: {name}", path)
    if solids := solids_of(design):
        with folder.picture("stack.png") as path:
            from synth.drawing.parts import draw_side_view

            draw_side_view(with_parts(scene_of(design), design, solids), design.setup.length_unit, path)
    if positions := extreme_positions(design):
        with folder.picture("positions.png") as path:
            from synth.drawing.positions import draw_positions

            draw_positions(design, positions, path)
    if screw and scale:
        with folder.picture("screw.svg") as path:
            from synth.drawing.regulation import draw_screw

            draw_screw(screw, scale, path)
    if "workspace_area" in design.mechanism.built_in_metrics:
        with folder.picture("workspace.png") as path:
            from synth.drawing.workspace import draw_workspace

            draw_workspace(workspace_of(design), f"Workspace: {name}", path)
