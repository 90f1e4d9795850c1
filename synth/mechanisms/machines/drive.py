"""The load on a machine and, by virtual power, what its drive must give. It knows no joints."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from objectives import loading
from objectives.forces import DRIVE
from objectives.running import DRAG, EASE, STATIC
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, as_jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.machines.masses import Mass
from synth.mechanisms.machines.spatial import downward
from synth.mechanisms.model import Model
from synth.mechanisms.spatial.spherical import in_own_axes
from synth.reading.units import STANDARD_GRAVITY


@dataclass(frozen=True)
class Operation:
    """How a machine is run. Its forces are in the mechanism's own axes, and everything is SI."""

    model: Model
    given: Mapping[str, Jet]
    input: Jet
    metres: float
    """In the length unit."""
    has_table: bool

    def value(self, name: str) -> Jet:
        return self.given.get(name, as_jet(0))

    @property
    def input_unit(self) -> float:
        return self.metres if self.model.input_unit == "length" else 1.0

    @property
    def output_unit(self) -> float:
        return 1.0 if "rotary" in self.model.features else self.metres

    @property
    def pace(self) -> Jet:
        """The input's own units a second."""
        return self.value("machine.speed") * (1 / self.input_unit)

    @property
    def gravity(self) -> Vector:
        if "machine.gravity" not in self.given:
            return Vector(0, 0)
        if "spherical-four-bar" in self.model.features and "tilt" in self.given:
            return in_own_axes(downward(self.given), self.given) * STANDARD_GRAVITY
        if "spatial" in self.model.features:
            return downward(self.given) * STANDARD_GRAVITY
        sine, cosine = jets.sin_cos_degrees(self.given["machine.gravity"] - self.value("rotation"))
        return Vector(cosine, sine) * STANDARD_GRAVITY

    @property
    def trace_force(self) -> Vector:
        sine, cosine = jets.sin_cos_degrees(self.value("rotation"))
        placed = Vector(self.value("load.trace_x"), self.value("load.trace_y"))
        return placed * cosine - placed.left() * sine

    @property
    def output_rate(self) -> Jet:
        """By the input's own unit."""
        return self.model.channels.get("output", as_jet(0)).rate() * self.output_unit

    @property
    def undamped_load(self) -> Jet:
        """`objectives.loading` gives each piece of the motion its constants."""
        if not (self.has_table or any(name.startswith("load.") for name in self.given)):
            return as_jet(0)
        load = jets.parameter(loading.LEVEL)
        if self.has_table or "load.stiffness" in self.given:
            moved = self.model.channels["output"] - jets.parameter(loading.MIDDLE)
            if "rotary" in self.model.features:
                moved -= math.tau * jets.nearest_whole(moved * (1 / math.tau))
            load += jets.parameter(loading.BY_OUTPUT) * moved
            load += jets.parameter(loading.BY_INPUT) * (self.input - jets.parameter(loading.START))
        return load

    @property
    def load(self) -> Jet:
        return self.undamped_load - self.value("load.damping") * self.output_rate * self.pace


def add_load(operation: Operation) -> None:
    """The load, and what `objectives.loading` needs to work it out."""
    operation.model.channels |= {
        "loaded.load": operation.load,
        "machine.input_unit": as_jet(operation.input_unit),
        "machine.output_unit": as_jet(operation.output_unit),
        "machine.direction": jets.where_less(operation.pace, 0.0, -1.0, 1.0),
    }


def add_drive(operation: Operation, masses: Sequence[Mass]) -> None:
    model, metres, per_input = operation.model, operation.metres, 1 / operation.input_unit
    inertia, power = as_jet(0), operation.undamped_load * operation.output_rate
    for each in masses:
        velocity = each.centre.rate() * metres
        inertia += each.mass * velocity.squared() + each.inertia * (each.spin * each.spin)
        power += operation.gravity.dot(velocity) * each.mass
    if model.structure and model.traced:
        power += operation.trace_force.dot(model.points[model.traced].rate()) * metres
    drag, pace = operation.value("load.damping") * (operation.output_rate * operation.output_rate), operation.pace
    model.channels[DRIVE.channel] = (inertia.rate() * (0.5 * pace * pace) + drag * pace - power) * per_input
    add_load(operation)
    if "machine.flywheel" in operation.given:
        whole = inertia + operation.given["machine.flywheel"]
        model.channels |= {STATIC.channel: -power, DRAG.channel: drag, EASE.channel: 1 / whole}
