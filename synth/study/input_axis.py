"""The input as users write and read it: a crank's angle in degrees, or a length."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from objectives.motion import Array
from synth.mechanisms.mechanism import Mechanism
from synth.mechanisms.model import BY_LENGTH
from synth.reading.values import unit_label


class InputAxis(NamedTuple):
    kind: str
    """Either "angle" or "length"."""
    length_unit: str
    cycle: float
    """How much of it brings the motion round: 360 for each turn, and infinite for a length."""

    @classmethod
    def of(
        cls, mechanism: Mechanism, length_unit: str, values: Mapping[str, float], unknown: Collection[str] = ()
    ) -> InputAxis:
        """A gear ratio that is among the `unknown` parameters gives the least cycle, one turn."""
        if mechanism.has("linear-input"):
            return cls("length", length_unit, math.inf)
        if "input_to" not in mechanism.parameters:
            return cls("angle", length_unit, 360.0)
        given = dict.fromkeys([*unknown, *mechanism.missing(list(values))], math.nan) | {**values, "input_from": 0.0}
        given.pop("input_to", None)  # its default lies one cycle on
        return cls("angle", length_unit, float(mechanism.complete(given)["input_to"]))

    @property
    def linear(self) -> bool:
        return self.kind == "length"

    @property
    def column(self) -> str:
        return f"input_{self.kind}"

    @property
    def name(self) -> str:
        return f"input {self.kind}"

    @property
    def unit(self) -> str:
        return unit_label(self.kind, self.length_unit)

    @property
    def suffix(self) -> str:
        """What follows a number."""
        return f" {self.unit}" if self.linear else self.unit

    @property
    def label(self) -> str:
        return f"{self.name}{'' if self.linear else ' φ'} ({self.unit})"

    def caption(self, value: float) -> str:
        return f"{self.name} {round(value, 9) + 0:.6g}{self.suffix}"

    def rate_unit(self, by_angle: str) -> str:
        """As it is printed, for a unit such as "length/rad"."""
        return unit_label(BY_LENGTH[by_angle] if self.linear else by_angle, self.length_unit)

    def shown(self, inputs: Any) -> Array:
        """From the kernel's unit."""
        return np.asarray(inputs if self.linear else np.degrees(inputs), float)

    def for_kernel(self, inputs: Any) -> Array:
        return np.asarray(inputs if self.linear else np.radians(inputs), float)

    def within_cycle(self, inputs: Array, start: float = 0.0) -> Array:
        """The inputs that give the same poses, in the cycle from `start`."""
        return inputs if self.linear else (inputs - start + 1e-7) % self.cycle + start - 1e-7
