"""profile.dxf: a cam at full size, with its bore and the cutter's path."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from ezdxf import zoom
from ezdxf.filemanagement import new

from synth.analysis.cam import Profile
from synth.analysis.design import Design
from synth.drawing.dxf import UNITS, literal

_LAYERS = {
    "profile": ("CAM_PROFILE", 1),
    "bore": ("BORE", 1),
    "pitch": ("PITCH_CURVE", 8),
    "cutter": ("CUTTER_PATH", 3),
    "notes": ("NOTES", 8),
}


def write_profile(path: Path, design: Design, profile: Profile) -> None:
    unit, bore, cutter = design.setup.length_unit, design.values["bore"], design.values["cutter_radius"]
    document = new("R2010", units=UNITS[unit])
    document.header["$MEASUREMENT"] = int(unit not in ("in", "ft"))
    space = document.modelspace()

    def on(kind: str) -> dict[str, str]:
        name, colour = _LAYERS[kind]
        if name not in document.layers:
            document.layers.add(name, color=colour)
        return {"layer": name}

    for kind, points in profile.curves.items():
        space.add_lwpolyline(np.column_stack([points.real, points.imag]), close=True, dxfattribs=on(kind))
    if bore:
        space.add_circle((0, 0), bore / 2, on("bore"))
    reach = max(float(np.abs(points).max()) for points in profile.curves.values())
    space.add_line((0, 0.6 * bore), (0, 0.6 * bore + 0.15 * reach), on("notes"))
    notes = [
        f"{design.mechanism.name}; lengths in {unit}. Cut CAM_PROFILE{f' and BORE, diameter {bore:.6g}' * bool(bore)}.",
        f"Chord error under {profile.chord_error:.3g} {unit}.",
        "Seen at the angle 0, with the mark toward +y. It turns counter-clockwise.",
        *[f"CUTTER_PATH is the centre of a cutter of radius {cutter:.6g}."] * ("cutter" in profile.curves),
    ]
    for row, note in enumerate(notes):
        text = space.add_text(literal(note), height=reach / 25, dxfattribs=on("notes"))
        text.set_placement((-reach, -reach * (1.12 + row / 14)))
    zoom.window(space, (-1.2 * reach, -1.5 * reach), (1.8 * reach, 1.1 * reach))
    document.saveas(path)
