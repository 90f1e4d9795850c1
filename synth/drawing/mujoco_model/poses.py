"""A design's bodies over its motion: in the placed plane, in metres and radians, with points as complex numbers."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array, Signal
from synth.analysis.design import Design
from synth.mechanisms.planar.structure import Body, Guide, Structure
from synth.reading.values import unit_factor

Points = NDArray[np.complex128]
_SAMPLES = 721


class Poses:
    """The first sample is where the model starts. Rates are by the input, in radians or metres."""

    def __init__(self, design: Design, structure: Structure, backward: bool) -> None:
        motion = design.motion()
        self.metre = unit_factor(design.setup.length_unit, "length", "m")
        """Metres in the design's length unit."""
        self.input_size = self.metre if motion.has("linear-input") else 1.0
        self.endless = bool(motion.full_turn[0])
        ends = (motion.stop[0], motion.start[0]) if backward and not self.endless else (motion.start[0], motion.stop[0])
        signals = [Signal(name) for name in motion.channels("point.") + motion.channels("mass.")]
        moving = motion.channels("body.") + ["output"] * (structure.output is not None)
        signals += [Signal(name, order) for name in moving for order in range(3)]
        self._samples = dict(zip(signals, motion.sample(signals, np.linspace(*ends, _SAMPLES))[:, 0], strict=True))
        self.travel = float(ends[1] - ends[0]) * self.input_size
        self._frame = structure.frame
        self._rotation = math.radians(design.values.get("rotation", 0.0))
        self._shift = complex(design.values.get("origin_x", 0.0), design.values.get("origin_y", 0.0)) * self.metre
        points = np.array([self.point(name) for body in structure.bodies for name in body.points])
        self.middle = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
        self.size = 2 * float(np.abs(points - self.middle).max())

    def channel(self, name: str, order: int = 0) -> Array:
        return np.asarray(self._samples[Signal(name, order)] / self.input_size**order)

    def constant(self, name: str) -> float:
        """0 if the model has no such channel."""
        return float(self._samples.get(Signal(name), [0.0])[0])

    def point(self, name: str) -> Points:
        return self._placed(f"point.{name}", 0)

    def origin(self, body: Body, order: int = 0) -> Points:
        return np.zeros(_SAMPLES, complex) if body is self._frame else self._placed(f"body.{body.name}", order)

    def angle(self, body: Body, order: int = 0) -> Array:
        """The frame has the axes of the placed plane."""
        if body is self._frame:
            return np.zeros(_SAMPLES)
        return self.channel(f"body.{body.name}.angle", order) + (0 if order else self._rotation)

    def seen_from(self, body: Body, path: Points) -> Points:
        return np.asarray((path - self.origin(body)) * np.exp(-1j * self.angle(body)))

    def place(self, body: Body, point: str) -> complex:
        """In the body's axes."""
        return complex(np.round(self.seen_from(body, self.point(point))[0], 15))

    def sliding_rate(self, guide: Guide) -> Array:
        block, carrier = guide.block, guide.track.body
        carried = self.origin(carrier, 1) + 1j * self.angle(carrier, 1) * (self.origin(block) - self.origin(carrier))
        return np.asarray(((self.origin(block, 1) - carried) * np.exp(-1j * self.angle(block))).real)

    def _placed(self, prefix: str, order: int) -> Points:
        own = self.channel(f"{prefix}.x", order) + 1j * self.channel(f"{prefix}.y", order)
        return np.asarray(own * self.metre * np.exp(1j * self._rotation) + (0 if order else self._shift))
