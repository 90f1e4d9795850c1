"""Makes a mechanism a machine. Only the values that are given enter its equations, so the rest cost nothing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from objectives.forces import Forces
from objectives.loading import Loading, LoadTable
from objectives.running import Running
from synth.errors import InputError
from synth.kernel.algebra.jets import Jet, as_jet
from synth.mechanisms.cam.disc import Disc
from synth.mechanisms.cam.machine import CamMachine
from synth.mechanisms.cam.metrics import machine_metrics
from synth.mechanisms.machines.drive import Operation, add_drive
from synth.mechanisms.machines.masses import add_masses
from synth.mechanisms.machines.mixer import add_two_drives
from synth.mechanisms.machines.mixer_metrics import mixer_conditions, mixer_metrics
from synth.mechanisms.machines.reactions import add_reactions
from synth.mechanisms.machines.values import machine_values
from synth.mechanisms.mechanism import Build, Jets, Mechanism
from synth.mechanisms.model import Model
from synth.mechanisms.parameter import Parameter
from synth.mechanisms.parts import metrics as parts
from synth.mechanisms.parts import stresses
from synth.mechanisms.parts.layout import add_layout_channels
from synth.mechanisms.parts.sizes import has_parts
from synth.reading.values import unit_factor


@dataclass(frozen=True)
class _Machine:
    base: Build
    metres: float
    has_table: bool

    def __call__(self, p: Jets, input_angle: Jet) -> Model:
        model = self.base(p, input_angle).copy()
        model.features.add("machine")
        operation = Operation(model, p, input_angle, self.metres, self.has_table)
        if "two-motors" in model.features:
            add_two_drives(operation)
            return model
        if model.structure and has_parts(p):
            model.features.add("parts")
            model.channels["machine.metres"], model.measure = as_jet(self.metres), parts.measure_parts
            add_layout_channels(model, model.structure)
        masses = add_masses(model, p, self.metres)
        add_drive(operation, masses)
        if model.structure:
            add_reactions(operation, model.structure, masses)
        return model


def _as_cam_machine(base: Mechanism, disc: Disc, given: Sequence[Parameter], length_unit: str) -> Mechanism:
    """It always has a speed, since the one at which it jumps is found by trying others."""
    names = {parameter.name for parameter in given}
    needs = {"machine.speed": {"machine.speed"}, "follower.mass": {"follower.mass", "follower.inertia"}}
    if "follower.stiffness" in names and (lacking := [name for name, any_of in needs.items() if not any_of & names]):
        raise InputError(f"follower.stiffness makes the follower elastic, which needs {' and '.join(lacking)} too.")
    speed = [] if "machine.speed" in names else [machine_values(disc)["machine.speed"]]
    build = CamMachine(base.build, unit_factor(length_unit, "length", "m"))
    parameters = [*speed, *(replace(parameter, default=None) for parameter in given)]
    return replace(base, build=build).extended(machine_metrics(disc, names), parameters)


def as_machine(base: Mechanism, given: Sequence[Parameter], table: LoadTable | None, length_unit: str) -> Mechanism:
    if isinstance(base.model, Disc):
        return _as_cam_machine(base, base.model, given, length_unit)
    loading, names, model = Loading(table), [parameter.name for parameter in given], base.model
    forces, running, linear = Forces(loading), Running(loading), base.has("linear-input")
    metrics = forces.drive_metrics(linear, base.has("sliding") if "output" in model.channels else None)
    if model.structure:
        pins, blocks = (
            [pin.point for pin in model.structure.pins],
            [guide.block.name for guide in model.structure.guides],
        )
        metrics += forces.joint_metrics(list(dict.fromkeys(pins)), blocks, base.has("regulated"))
    metrics += [] if linear else running.metrics(base.has("rotary"))
    if "output" not in model.channels:  # then there is no velocity to survey
        metrics = [replace(metric, needs=()) for metric in metrics]
    conditions = loading.conditions("load.stiffness" in names) + [running.condition()] * ("machine.flywheel" in names)
    if has_parts(names):
        metrics, conditions = [*metrics, *parts.METRICS, *stresses.METRICS], [*parts.CONDITIONS, *conditions]
    if base.has("two-motors"):
        metrics, conditions = mixer_metrics(loading), conditions + mixer_conditions(loading, names)
    build = _Machine(base.build, unit_factor(length_unit, "length", "m"), table is not None)
    required = [replace(parameter, default=None) for parameter in given]
    return replace(base, build=build, loading=loading).extended(metrics, required, conditions)
