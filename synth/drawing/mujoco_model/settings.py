"""The numerical settings, scaled to the design so that none of them shows in its forces."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from synth.analysis.design import Design
from synth.drawing.mujoco_model.poses import Poses
from synth.mechanisms.planar.structure import Structure
from synth.reading.units import STANDARD_GRAVITY

_STEP = 1e-3  # radians that the quickest body turns in a step
_STAND_IN = 1e-4  # of the design's forces: the most that a joint's armature adds
_SLIP = 1e-5  # of the speed: about what the drive loses under its greatest load
_LAG = 2  # steps in which the drive answers
_FORCES = ("joint_force", "screw_force", "shaking_force")


class Settings(NamedTuple):
    step: float
    stand_in_mass: float
    """The armature of a slide. Without any, a loop of massless bodies would give way."""
    stand_in_inertia: float
    """The armature of a hinge."""
    drive_gain: float
    """Force or torque for a unit of lost speed."""

    @property
    def drive_inertia(self) -> float:
        """What keeps so stiff a drive stable."""
        return self.drive_gain * _LAG * self.step


def settings_of(design: Design, structure: Structure, poses: Poses, speed: float) -> Settings:
    rates = [np.abs(poses.angle(body, order)) ** (1 / order) for body in structure.bodies for order in (1, 2)]
    pace = abs(speed) * max(float(np.max(rates)), 1 / min(abs(poses.travel), 1.0))
    falling = math.sqrt(STANDARD_GRAVITY / poses.size) if "machine.gravity" in design.values else 0.0
    step = min(_STEP / max(pace, falling), 1e-3)

    def metric(name: str) -> float:
        return abs(float(np.nan_to_num(design.numbers.get(name, 0.0))))

    effort = max(metric("torque_max"), metric("torque_min"))
    lever = 1.0 if design.mechanism.has("linear-input") else poses.size
    force = max(*map(metric, _FORCES), effort / lever) or 1.0
    mass = _STAND_IN * force / (pace**2 * poses.size)
    gain = force * lever / (_SLIP * abs(speed))
    return Settings(*(float(f"{number:.1e}") for number in (step, mass, mass * poses.size**2 / 10, gain)))
