"""The values with dotted names that make a mechanism a machine."""

from __future__ import annotations

from dataclasses import replace

from synth.mechanisms.cam import values as cam
from synth.mechanisms.machines.spatial import fields_of
from synth.mechanisms.model import Model
from synth.mechanisms.parameter import Parameter
from synth.mechanisms.parts import sizes

TABLE = "load.table"  # a file's name, and so no parameter


def _amount(name: str, unit: str, meaning: str) -> Parameter:
    return Parameter(name, unit, meaning, 0.0, low=0.0, ends="[)")


_OF_A_BODY = (
    _amount("mass", "kg", "The body's mass."),
    Parameter("centre_along", "length", "Its centre, along the body's x from its origin.", 0.0),
    Parameter("centre_across", "length", "Its centre, to the left of that.", 0.0),
    _amount("inertia", "kg·m²", "Its moment of inertia about that centre."),
    _amount("added_mass", "kg", "A point mass on it, such as a counterweight."),
    Parameter("added_along", "length", "That mass's place, along the body's x.", 0.0),
    Parameter("added_across", "length", "That mass's place, to the left.", 0.0),
    *sizes.OF_A_BODY,
)
BODY_FIELDS = (*(each.name for each in _OF_A_BODY), *cam.FIELDS)


def machine_values(model: Model) -> dict[str, Parameter]:
    """All that this mechanism can take; none if it has a second input of unknown speed."""
    if "cam" in model.features:
        return {each.name: each for each in (*cam.cam_values("rotary" in model.features), *_of_the_load(model))}
    if "linkage" not in model.features or ("freed" in model.features and "two-motors" not in model.features):
        return {}
    every = [
        *_of_the_machine(model),
        *_of_the_bodies(model),
        *_of_the_load(model),
        *sizes.OF_ALL * bool(model.structure),
    ]
    return {parameter.name: parameter for parameter in every if not model.why_not(parameter.name)}


def _of_the_machine(model: Model) -> list[Parameter]:
    linear = model.input_unit == "length"
    values = [
        Parameter("machine.speed", "m/s" if linear else "rad/s", "The input's constant speed; 0 gives statics.", 0.0),
        Parameter("machine.gravity", "angle", "Gravity's direction in the placed plane; none if left out.", 0.0),
    ]
    if "spatial" in model.features:
        meaning = "Gravity's angle out of the x-y plane, toward +z; -90 stands the input's axis upright."
        values.append(Parameter("machine.gravity_tilt", "angle", meaning, 0.0, -90.0, 90.0, "[]"))
    if not linear:
        values += [
            Parameter("machine.fluctuation", "", "The crank's allowed (max − min) / mean speed.", 0.05, 0.0, 2.0),
            Parameter("machine.flywheel", "kg·m²", "On the crank, motor included: for true running.", 1.0, 0.0),
        ]
    if model.structure:
        values += [
            Parameter(
                "machine.friction", "", "The joints' coefficient of friction, for efficiency.", 0.0, 0.0, 2.0, "[)"
            ),
            Parameter(
                "machine.pin",
                "length",
                "The pins' diameter, for efficiency; else parts.pin, or a sixth of the crank.",
                1.0,
                0.0,
            ),
        ]
    return values


def _of_the_bodies(model: Model) -> list[Parameter]:
    fields = {body.name: BODY_FIELDS for body in model.structure.bodies[1:]} if model.structure else fields_of(model)
    return [
        replace(each, name=f"{body}.{each.name}")
        for body, own in fields.items()
        for each in _OF_A_BODY
        if each.name in own
    ]


def _of_the_load(model: Model) -> list[Parameter]:
    values = []
    if "output" in model.channels:
        turns = "rotary" in model.features
        force, stiffness, damping = ("N·m", "N·m/rad", "N·m·s/rad") if turns else ("N", "N/m", "N·s/m")
        values += [
            Parameter("load.constant", force, "On the output, in its positive direction.", 0.0),
            _amount("load.resisting", force, "Against the output's motion."),
            _amount("load.rising", force, "Against it only while it rises."),
            _amount("load.falling", force, "Against it only while it falls."),
            _amount("load.stiffness", stiffness, "A spring on the output."),
            Parameter("load.rest", "angle" if turns else "length", "The output at which that spring is slack.", 0.0),
            _amount("load.damping", damping, "Against the output's motion, for each unit of its speed."),
        ]
    if model.structure and model.traced:
        values += [
            Parameter(f"load.trace_{axis}", "N", f"A force at the traced point, along the placed {axis}.", 0.0)
            for axis in "xy"
        ]
    return values
