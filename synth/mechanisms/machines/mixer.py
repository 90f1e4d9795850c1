"""The torques of the mixer's two motors, by virtual power. Both motors stand on the ground.

Seen from the crank, all but the weight depends on the input alone: the crank's angle from the frame link. The weight
across the motors' axis adds a sine of the crank's own angle, whose amplitude is the `sway`.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from objectives.forces import DRIVE
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, as_jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.machines.drive import Operation, add_load
from synth.mechanisms.machines.mixer_metrics import CRANK, FRAME, Motor
from synth.mechanisms.spatial.bennett import Bennett
from synth.mechanisms.spatial.bennett_mixer import unless_locked
from synth.mechanisms.spatial.linkage import world
from synth.reading.units import STANDARD_GRAVITY

_AXIS = Vector(0, 0, 1)
_HAIR = 1e-10  # of the frame's length: it keeps the sway smooth where a lever vanishes


class _Lever(NamedTuple):
    """How things move for a radian of one motor, while the other stands."""

    drum: Vector
    turning: Vector
    rotor: Jet
    """The driven crank, about its own axis."""


def add_two_drives(operation: Operation) -> None:
    p, model, value = operation.given, operation.model, operation.value
    spin, relative = p["crank_speed"], p["crank_speed"] + p["frame_speed"]
    operation = replace(operation, given={**p, "machine.speed": relative})

    def by_time(vector: Vector) -> Vector:
        return vector.rate() * relative + _AXIS.cross(vector) * spin

    # A locked loop keeps its first pose, but the motors hold it there through the levers of that pose.
    loop = Bennett(p)
    gamma, driven = loop.driven(Jet([unless_locked(p, operation.input, 0.0).value, *operation.input.series[1:]]))
    coupler, output_rate = loop.coupler(world(), driven), -loop.reversed * gamma.rate()
    centre = coupler.point(p["point_along"], p["point_across"], p["point_axial"]) * operation.metres
    # The frame link's positive sense is clockwise, so it too advances the input.
    folding = coupler.z * -gamma.rate()
    levers = {
        CRANK: _Lever(centre.rate() + _AXIS.cross(centre), folding + _AXIS, output_rate),
        FRAME: _Lever(centre.rate(), folding, output_rate - loop.frame_twist[1]),
    }
    force = by_time(by_time(centre)) * value("drum.mass")
    moment = by_time(_AXIS * spin + folding * relative) * value("drum.inertia")
    on_rotor = output_rate.rate() * (value("output.inertia") * relative * relative)
    weight = operation.gravity * value("drum.mass")
    crank = world().turned(jets.sin_cos(unless_locked(p, spin / relative, 1.0) * operation.input))

    def held(jet: Jet) -> Jet:
        return unless_locked(p, jet, Jet([jet.value, *as_jet(0).series[1:]]))

    for motor, lever in levers.items():
        even = force.dot(lever.drum) + moment.dot(lever.turning) + on_rotor * lever.rotor
        even = held(even - weight.z * lever.drum.z - operation.load * output_rate)
        across = Vector(held(lever.drum.x), held(lever.drum.y))
        _add_torque(operation, motor, even, across)
        model.channels[motor.torque.channel] = even - weight.dot(crank.point(*across))
    model.channels |= {DRIVE.channel: model.channels[CRANK.torque.channel], "mass.moving": value("drum.mass")}
    add_load(operation)


def _add_torque(operation: Operation, motor: Motor, even: Jet, across: Vector) -> None:
    sway = as_jet(0)
    if "machine.gravity" in operation.given:
        hair = operation.given["frame"] * (operation.metres * _HAIR)
        level = abs(jets.sin_cos_degrees(operation.value("machine.gravity_tilt"))[1])
        sway = jets.sqrt(across.squared() + hair * hair) * (operation.value("drum.mass") * level * STANDARD_GRAVITY)
    operation.model.channels |= {motor.highest.channel: even + sway, motor.lowest.channel: even - sway}
