"""Time, for a design that is given machine.speed."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from objectives.motion import Array
from synth.analysis.design import Design
from synth.analysis.scene import input_axis_of
from synth.reading.values import unit_factor

BY_TIME = {"length/rad": "m/s", "length/rad²": "m/s²", "rad/rad": "rad/s", "rad/rad²": "rad/s²"}
BY_TIME |= {"length/rad³": "m/s³", "rad/rad³": "rad/s³"}


class Clock(NamedTuple):
    """Inputs are in degrees or the length unit."""

    origin: float
    """The input at time 0: its start, or its end if it runs backward."""
    inputs_a_second: float

    def time(self, inputs: Any) -> Array:
        return np.asarray((np.asarray(inputs) - self.origin) / self.inputs_a_second + 0.0)

    def inputs(self, time: Any) -> Array:
        return np.asarray(self.origin + np.asarray(time) * self.inputs_a_second)


def clock_of(design: Design) -> Clock | None:
    pace = pace_of(design)
    if not pace:
        return None
    axis, motion = input_axis_of(design), design.motion()
    return Clock(float(axis.shown(motion.start if pace > 0 else motion.stop)[0]), float(axis.shown(pace)))


def pace_of(design: Design) -> float:
    """Radians or length units a second; 0 without a speed."""
    speed = design.values.get("machine.speed", 0.0)
    return speed / _metres(design) if design.mechanism.has("linear-input") else speed


def by_time(design: Design, kind: str, rates: Array) -> Array:
    """Rates by the input, whose `kind` is a key of BY_TIME, in its unit there."""
    size = _metres(design) if kind.startswith("length") else 1.0
    return rates * size * pace_of(design) ** {"²": 2, "³": 3}.get(kind[-1], 1)


def _metres(design: Design) -> float:
    return unit_factor(design.setup.length_unit, "length", "m")
