"""What the mixer asks of its two motors. Nothing keeps them in step, so every pair of their angles counts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from objectives.loading import Loading
from objectives.motion import ACCELERATION, VELOCITY, Array, Condition, Metric, Motion, Signal
from synth.mechanisms.spatial.bennett_mixer import is_locked


@dataclass(frozen=True)
class Motor:
    name: str
    """Of its torque's metrics."""
    speed: str
    meaning: str

    @property
    def torque(self) -> Signal:
        """As the mixer is drawn: with both links starting along +x."""
        return Signal(f"loaded.{self.name}")

    @property
    def highest(self) -> Signal:
        """At each input, wherever the pair of links stands."""
        return Signal(f"loaded.{self.name}.highest")

    @property
    def lowest(self) -> Signal:
        return Signal(f"loaded.{self.name}.lowest")


CRANK = Motor("torque", "crank_speed", "torque on the crank, counter-clockwise positive")
FRAME = Motor("frame_torque", "frame_speed", "torque on the frame link, positive in the sense of frame_speed")


@dataclass(frozen=True)
class _Demand:
    loading: Loading
    motor: Motor

    def metrics(self) -> list[Metric]:
        name = self.motor.name
        return [
            Metric(f"{name}_max", "N·m", f"Greatest {self.motor.meaning}.", self._greatest, cost=5),
            Metric(f"{name}_min", "N·m", "The least.", self._least, cost=5),
            Metric(f"{name}_mean", "N·m", "Its mean.", self.mean, cost=5),
            Metric(f"{name}_rms", "N·m", "Its root mean square.", self._rms, cost=5),
        ]

    def _greatest(self, motion: Motion) -> Array:
        return np.asarray(motion.once(self.loading.pieces).bounds([self.motor.highest])[0, 1])

    def _least(self, motion: Motion) -> Array:
        return np.asarray(motion.once(self.loading.pieces).bounds([self.motor.lowest])[0, 0])

    def _sums(self, motion: Motion) -> Array:
        """The mean and the mean square. Between the lowest and the highest, the torque is a sine."""
        cells = motion.once(self.loading.pieces).cells([self.motor.lowest, self.motor.highest])
        low, high = cells.samples
        even, sway = (high + low) / 2, (high - low) / 2
        return np.array([cells.total(even), cells.total(even * even + sway * sway / 2)]) / (motion.stop - motion.start)

    def _rms(self, motion: Motion) -> Array:
        return np.asarray(np.sqrt(motion.once(self._sums)[1]))

    def mean(self, motion: Motion) -> Array:
        """Without a net load the halves cancel, and what is left is the error of the sum."""
        mean, square = motion.once(self._sums)
        return np.where(mean * mean < 1e-14 * square, 0.0, mean)


def mixer_metrics(loading: Loading) -> list[Metric]:
    demands = [_Demand(loading, motor) for motor in (CRANK, FRAME)]
    return [
        *(metric for each in demands for metric in each.metrics()),
        Metric("power", "W", "The mean power of both motors together.", partial(_power, demands), cost=10),
        Metric("output_speed", "rad/s", "The driven crank's greatest, on the frame link.", partial(_by_time, VELOCITY)),
        Metric("output_acceleration", "rad/s²", "Its greatest acceleration.", partial(_by_time, ACCELERATION)),
        Metric("moving_mass", "kg", "The drum's.", lambda m: m.constant("mass.moving")),
    ]


def mixer_conditions(loading: Loading, given: Sequence[str]) -> list[Condition]:
    loaded = loading.table is not None or any(name.startswith("load.") for name in given)
    reason = "crank_speed and frame_speed cancel, so the output stands still under its load; change one of them"
    return [Condition(reason, _locked)] * loaded


def _locked(motion: Motion) -> Array:
    return np.where(is_locked(motion["crank_speed"], motion["frame_speed"]), 1.0, 0.0)


def _power(demands: Sequence[_Demand], motion: Motion) -> Array:
    return np.asarray(sum(each.mean(motion) * motion[each.motor.speed] for each in demands))


def _by_time(signal: Signal, motion: Motion) -> Array:
    relative = np.abs(motion["crank_speed"] + motion["frame_speed"])
    return np.asarray(motion.extremes(signal).peak * relative**signal.order)
