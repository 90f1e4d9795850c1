"""The text beside a drawing: what a workshop needs that its lines do not show."""

from __future__ import annotations

from collections.abc import Sequence

from synth.analysis.caution import caution_on
from synth.analysis.clash_advice import lacks_stacking, note_on_clashes
from synth.analysis.design import Design
from synth.analysis.nominal import nominal, nominal_setup
from synth.analysis.pin_advice import note_on_pins
from synth.analysis.pins import pin_loads
from synth.analysis.regulation import Setting
from synth.analysis.scene import input_axis_of
from synth.reading.values import unit_label
from synth.wording.phrases import in_full

_RESULTS = (
    "path_error_max",
    "pose_error",
    "pose_angle_error",
    "function_error",
    "delta_min",
    "delta_max",
    "stroke",
    "time_ratio",
)


def notes_on_parts(design: Design) -> list[str]:
    """What is wrong with its parts, each with its cure."""
    return [note for note in (note_on_clashes(design), note_on_pins(design)) if note]


def notes_of(design: Design) -> list[str]:
    """The parameters with their tolerances, a spatial mechanism's links, and the main results."""
    setup, motion, notes = design.setup, design.motion(), []
    if caution_on(design):
        notes += ["CAUTION: near a dead position.", ""]
    if lacks_stacking(design):
        notes += ["CAUTION: its parts collide.", ""]
    if any(load.too_thin for load in pin_loads(design)):
        notes += ["CAUTION: its pins are too thin.", ""]
    for name, value in design.parameters.items():
        play = f" ± {setup.tolerances[name]:g}" if name in setup.tolerances else ""
        if (play and name not in design.machine_values) or name in design.dimensions:
            notes.append(f"{name} = {_with_unit(in_full(value), setup.unit(name), play)}")
    axis = input_axis_of(design)
    if axis.linear:
        notes.append(f"input from {motion.start[0]:.7g} to {motion.stop[0]:.7g}{axis.suffix}")
    elif axis.cycle > 360:
        notes.append(f"one cycle is {axis.cycle / 360:g} turns of the input")
    for link, dimensions in design.mechanism.model.rows:
        found = {name: (float(motion.constant(channel)[0]), unit) for name, unit, channel in dimensions}
        listed = [
            f"{name} {_with_unit(value, unit_label(unit, setup.length_unit))}"
            for name, (value, unit) in found.items()
            if value or name == "twist"
        ]
        notes += ["", f"{link}:", ", ".join(listed)]
    metrics, setup = nominal(design).metrics, nominal_setup(setup)
    results = {name: metrics.get(name) for name in _RESULTS}
    if not design.values.get("screw_travel"):
        results |= {"delta": metrics.get("delta"), "delta_min": None, "delta_max": None}
    return [
        *notes,
        "",
        *(
            f"{name}: {_with_unit(value, setup.unit(name), digits=5)}"
            for name, value in results.items()
            if value is not None
        ),
    ]


def scale_notes(design: Design, scale: Sequence[Setting]) -> list[str]:
    marks = [f"delta {setting.delta:.4g} at {setting.travel:.5g} {design.setup.length_unit}" for setting in scale]
    return ["", "Scale for the screw, from D:", *marks] if marks else []


def _with_unit(value: float | str, unit: str, play: str = "", digits: int = 7) -> str:
    return f"{value if isinstance(value, str) else f'{value:.{digits}g}'}{play}{' ' * (unit not in ('', '°'))}{unit}"
