"""What the sheet says of a design's parts: their stacking, their pins, and the files for a workshop."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from synth.analysis.design import Design
from synth.analysis.pins import BASIS, pin_loads
from synth.analysis.solid import Solid
from synth.drawing.workshop.step import NEEDS_EXTRA, can_write_step
from synth.wording.phrases import listing

_STEP, _PRINTED = "assembly.step", "parts/"
_PURPOSES = {
    "parts.dxf": "the flat parts, to cut",
    "parts.csv": "the bill of parts, with the frame's holes",
    "parts.json": "every solid, for programs",
    _STEP: "the assembly, for CAD",
}


def is_for_workshop(file: str) -> bool:
    return file in _PURPOSES or file.startswith(_PRINTED)


def why_no_parts(design: Design) -> str:
    if design.mechanism.has("parts"):
        return "There are no parts to cut until they can be stacked. The pictures show a skeleton."
    if design.mechanism.has("cam"):
        return "profile.dxf has the cam to cut. Its follower, shaft and key are left to you."
    cure = " To check them and get parts to cut, add parts.material=steel, or a [parts] table in a file."
    return "Collisions were not checked." + cure * bool(design.mechanism.model.structure)


def parts_data(design: Design, solids: Sequence[Solid], files: Sequence[str]) -> dict[str, Any]:
    unit = design.setup.length_unit
    return {
        "summary": _summary(design, solids),
        "layers": [["", f"z ({unit})", "parts"], *_layers(solids)],
        "held": _held(solids),
        "files": {name: purpose for name, purpose in _PURPOSES.items() if name in files},
        "printed": [file for file in files if file.startswith(_PRINTED)],
        "how_to_get_step": "" if _STEP in files or can_write_step() else NEEDS_EXTRA,
    }


def pins_data(design: Design) -> dict[str, Any] | None:
    loads, unit = pin_loads(design), design.setup.length_unit
    if not loads:
        return None
    if not any(load.force > 0 for load in loads):
        return {"remark": "No force acts on the pins. To check them, give a speed, gravity or a load.", "rows": []}
    header = ["", "force (N)", "pressure (MPa)", "allowed", "shear (MPa)", "allowed", ""]
    rows = [
        [
            f"{load.kind} {load.name}",
            *map(_rounded, (load.force, load.pressure, load.allowed_pressure, load.shear, load.allowed_shear)),
            f"TOO THIN: needs ⌀\xa0{_rounded(load.least_diameter, 4)}\xa0{unit}" if load.too_thin else "holds",
        ]
        for load in loads
    ]
    return {"remark": f"Pins are ⌀\xa0{loads[0].diameter:.6g}\xa0{unit}. {BASIS}", "rows": [header, *rows]}


def _rounded(value: float, digits: int = 3) -> str:
    return f"{float(f'{value:.{digits}g}'):.9g}"


def _summary(design: Design, solids: Sequence[Solid]) -> str:
    layers = max(solid.layer or 0 for solid in solids)
    screw = " and the screw's whole travel" * bool(design.values.get("screw_travel"))
    nominal = ", at the nominal dimensions" * bool(design.setup.tolerances)
    return f"In {layers} layer{'s' * (layers > 1)}, no parts collide over the whole motion{screw}{nominal}."


def _layers(solids: Sequence[Solid]) -> list[list[str]]:
    """From the front, as the side view lists them from its top."""
    levels: dict[str, list[Solid]] = {}
    plates = {solid.z: solid.name for solid in solids if solid.kind == "plate"}
    for solid in sorted(solids, key=lambda solid: -sum(solid.z)):
        if solid.layer or solid.kind in ("plate", "carriage"):
            levels.setdefault(f"layer {solid.layer}" if solid.layer else plates[solid.z], []).append(solid)
    return [
        [
            name,
            f"{min(solid.z[0] for solid in level):.6g} to {max(solid.z[1] for solid in level):.6g}",
            ", ".join(solid.name for solid in level if solid.kind != "plate"),
        ]
        for name, level in levels.items()
    ]


def _held(solids: Sequence[Solid]) -> list[str]:
    """Which plate holds what. The posts between the plates are the frame itself."""
    plates = [solid for solid in solids if solid.kind == "plate"]
    held: dict[str, list[str]] = {}
    for solid in solids:
        through = [plate for plate in plates if solid.z[0] < plate.z[1] and plate.z[0] < solid.z[1]]
        if solid.kind in ("pin", "shaft", "post") and through and not (solid.kind == "post" and len(through) > 1):
            holder = "Both plates hold" if len(through) > 1 else f"The {through[0].name} holds"
            held.setdefault(holder, []).append(solid.name)
    return [f"{holder} {listing(names)}." for holder, names in sorted(held.items())]
