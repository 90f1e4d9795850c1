"""A machine's forces at any inputs, as named columns with units. Directions are in the user's axes."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from objectives.forces import DRIVE, GUIDES, PINS, SHAKING
from objectives.loading import Pieces
from objectives.motion import Array, Signal
from objectives.running import Running
from synth.analysis.clock import pace_of
from synth.analysis.design import Design
from synth.analysis.kinematics import Curve, input_curves
from synth.analysis.scene import input_axis_of
from synth.mechanisms.machines.mixer_metrics import CRANK, FRAME

Vectors = NDArray[np.complex128]
_LOAD, _SCREW = Signal("loaded.load"), Signal("loaded.screw")
_FINENESS = 32  # of the cells on which sums are found, to be read off straight between their nodes


class Loaded:
    """One machine over its motion. Its methods take inputs in radians or the length unit."""

    def __init__(self, design: Design) -> None:
        assert design.mechanism.loading
        self.design, self.motion, self._loading = design, design.motion(), design.mechanism.loading
        self.pieces: Pieces = self.motion.once(self._loading.pieces)

    def sample(self, signals: Sequence[Signal], at: Array) -> Array:
        """(signal, input). Beyond a limited range the load is not known."""
        within = self._within(at)
        return np.where(np.isnan(within), np.nan, self.pieces.sample(signals, np.nan_to_num(within))) + 0.0

    def determinate(self, prefix: str) -> list[Signal]:
        """The joints' channels that have a bound: at a change point a rigid joint's force has none."""
        signals = [Signal(name) for name in self.motion.channels(prefix)]
        bounds = self.pieces.bounds(signals) if signals else np.empty(0)
        return [signal for signal, ends in zip(signals, bounds, strict=True) if np.isfinite(ends).all()]

    def sizes(self) -> list[Signal]:
        """The signals whose extremes are those of the columns."""
        others = [each for each in (DRIVE, FRAME.torque, _LOAD, _SCREW, *SHAKING) if self.motion.channels(each.channel)]
        return [*others, *self.determinate(PINS), *self.determinate(GUIDES)]

    def torque(self, at: Array) -> Curve:
        return Curve("torque", "N" if self.design.mechanism.has("linear-input") else "N·m", self.sample([DRIVE], at)[0])

    def pin_forces(self, at: Array) -> dict[str, dict[str, Vectors]]:
        """By pin, then by the body that it acts on. Of two bodies only the later is given: the other's is opposite."""
        found: dict[str, dict[str, Vectors]] = {}
        places = [signal.channel.removeprefix(PINS) for signal in self.determinate(PINS)]
        for place, force in zip(places, self._vectors([f"loaded.force.{each}" for each in places], at), strict=True):
            pin, _, body = place.partition(".")
            found.setdefault(pin, {})[body] = force
        return found

    def _two_drives(self, at: Array) -> list[Curve]:
        """The mixer's. The weight's part does not repeat with the input, so it is given for the first turn only."""
        values, motors = self.design.values, (CRANK, FRAME)
        torques = self.sample([motor.torque for motor in motors], at)
        if "machine.gravity" in values:
            torques[:, np.abs(self._within(at) - at) > 1e-6] = np.nan
        curves = [Curve(motor.name, "N·m", torque) for motor, torque in zip(motors, torques, strict=True)]
        power = np.array([values[motor.speed] for motor in motors]) @ torques
        return [*curves, Curve("load", "N·m", self.sample([_LOAD], at)[0]), Curve("power", "W", power + 0.0)]

    def drive_curves(self, at: Array) -> list[Curve]:
        if self.design.mechanism.has("two-motors"):
            return self._two_drives(at)
        mechanism, torque = self.design.mechanism, self.torque(at)
        curves, speed = [torque], self.design.values.get("machine.speed")
        if "output" in mechanism.model.channels:
            curves.append(Curve("load", "N·m" if mechanism.has("rotary") else "N", self.sample([_LOAD], at)[0]))
        if speed:
            curves.append(Curve("power", "W", torque.values * speed + 0.0))
        curves.append(Curve("excess_work", "J", self._excess_work(at)))
        if speed and "machine.flywheel" in self.design.values and self.motion.full_turn[0]:
            inputs, speeds = Running(self._loading).crank_speed(self.motion, _FINENESS)
            curves.append(Curve("true_speed", "rad/s", np.interp(self._within(at), inputs, speeds)))
        return curves

    def joint_curves(self, at: Array) -> list[Curve]:
        curves = []
        for pin, forces in self.pin_forces(at).items():
            borne = np.array(list(forces.values()))
            curves += _with_parts(f"force_{pin}", borne[np.abs(borne).argmax(axis=0), np.arange(len(at))])
            for body, force in forces.items() if len(forces) > 1 else ():
                curves += _with_parts(f"force_{pin}.{body}", force)
        for guide in self.determinate(GUIDES):
            block = guide.channel.removeprefix(GUIDES).partition(".")[0]
            curves.append(Curve(f"guide_force_{block}", "N", self.sample([guide], at)[0]))
        return curves + [Curve("screw_force", "N", self.sample([s], at)[0]) for s in self.determinate(_SCREW.channel)]

    def shaking_curves(self, at: Array) -> list[Curve]:
        if not (self.design.mechanism.model.structure and pace_of(self.design)):
            return []
        moment = Curve("shaking_moment", "N·m", self.sample(SHAKING[1:], at)[0])
        return [*_with_parts("shaking_force", self._vectors(["shaking"], at)[0]), moment]

    def _within(self, at: Array) -> Array:
        start, stop = self.motion.start[0], self.motion.stop[0]
        beyond = np.abs(at - np.clip(at, start, stop)) > 1e-9 * (stop - start)
        repeated = start + (at - start) % (stop - start) if self.motion.full_turn[0] else np.nan
        return np.where(beyond, repeated, np.clip(at, start, stop))

    def _vectors(self, channels: Sequence[str], at: Array) -> list[Vectors]:
        signals = [Signal(f"{channel}.{axis}") for channel in channels for axis in "xy"]
        turn = np.exp(1j * math.radians(self.design.values.get("rotation", 0.0)))
        return [(x + 1j * y) * turn for x, y in self.sample(signals, at).reshape(-1, 2, len(at))] if signals else []

    def _excess_work(self, at: Array) -> Array:
        cells = self.pieces.cells([DRIVE], _FINENESS)
        drive, start, stop = cells.samples[0], self.motion.start, self.motion.stop
        if not drive.size:
            return at * np.nan
        work = cells.running(drive - cells.each(cells.total(drive) / (stop - start)))
        inputs = start + cells.running(np.ones_like(drive))
        joules = work.ravel() * self.motion.constant("machine.input_unit")
        return np.asarray(np.interp(self._within(at), inputs.ravel(), joules))


def forces_at(design: Design, inputs: Array) -> list[Curve]:
    """The inputs, in degrees or as lengths and in any order, are the first column. A screw is at its start."""
    loaded, at = Loaded(design), input_axis_of(design).for_kernel(inputs)
    return [
        *input_curves(design, inputs),
        *loaded.drive_curves(at),
        *loaded.joint_curves(at),
        *loaded.shaking_curves(at),
    ]


def _with_parts(name: str, force: Vectors) -> list[Curve]:
    parts = {"": np.abs(force), ".x": force.real, ".y": force.imag}
    return [Curve(name + suffix, "N", values + 0.0) for suffix, values in parts.items()]
