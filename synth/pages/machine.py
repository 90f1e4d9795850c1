"""What the pages say of a machine: its values, and how to read its forces."""

from __future__ import annotations

import math

from synth.analysis.design import Design
from synth.study.machine import TABLE_COPY
from synth.wording.phrases import in_full


def machine_rows(design: Design) -> list[list[str]]:
    rows = []
    for name, value in design.machine_values.items():
        unit = design.setup.unit(name)
        turning = name == "machine.speed" and unit == "rad/s"
        rows.append(
            [name, f"{value:.7g}", f"{unit} ({value * 30 / math.pi:.7g} rpm)"]
            if turning
            else [name, shown if isinstance(shown := design.parameters[name], str) else in_full(value), unit]
        )
    loading = design.mechanism.loading
    return rows + [["load.table", TABLE_COPY, ""]] * bool(loading and loading.table)


def remarks_on_forces(design: Design) -> str:
    mechanism, metrics, remarks = design.mechanism, design.metrics, ["Links are rigid, and joints frictionless."]
    if mechanism.has("linear-input"):
        remarks.append("The input is linear, so the drive gives a force: each torque metric is that force, in N.")
    if mechanism.has("two-motors"):
        remarks.append(
            "The curves follow one turn of the crank relative to the frame link, with both starting along +x. "
            "The metrics hold for every pair of their angles, so under gravity they may lie beyond the curves."
        )
    elif not design.values.get("machine.speed"):
        remarks.append("Without machine.speed the forces are static.")
    elif metrics.get("input_fluctuation") is not None:
        remarks.append("The forces are those of a constant speed; the true speed is that of a constant motor torque.")
    if metrics.get("efficiency") is not None:
        remarks.append("Efficiency is an estimate, from the friction work of the frictionless forces.")
    if mechanism.has("regulated") and design.values["screw_travel"] > 0:
        remarks.append(
            "Each metric is the worst over the screw's travel; forces.csv and the pictures below are at its start."
        )
    if not mechanism.model.structure:
        remarks.append(
            "No pin forces are given for a spatial mechanism: in an overconstrained loop they are indeterminate. "
            "The drive comes from virtual power."
        )
    elif any(value is None for name, value in metrics.items() if name.startswith(("force_", "guide_force_"))):
        remarks.append(
            "Pin forces are absent because the links fall in line, as a parallelogram's do at its change points. "
            "There, rigid links leave them indeterminate or without bound. To get them, keep input_from and input_to "
            "between those points."
        )
    else:
        remarks.append("An arrow is a pin's force on the body that its polar diagram names.")
    return " ".join(remarks)
