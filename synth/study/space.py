"""The designs that a study may choose from, as points of the unit cube ("genes")."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array
from synth.errors import InputError, Mistakes
from synth.mechanisms.mechanism import Mechanism
from synth.mechanisms.parameter import Parameter
from synth.reading import names
from synth.reading.text import known_keys
from synth.reading.values import read_value
from synth.scoring.inside import pivot_inside
from synth.study.setup import Setup
from synth.study.target import PLACEMENT, Placement, SweepOfTarget

_PIVOT = ("pivot_x", "pivot_y")
_LOGARITHMIC_RATIO = 20  # over a range this wide, a search must see the small values too


class Solver(Protocol):
    """Works out some parameters from the others, and from genes of its own."""

    @property
    def genes(self) -> int: ...

    @property
    def solves(self) -> tuple[str, ...]: ...

    @property
    def document(self) -> Mapping[str, Any]:
        """Its entries in [parameters]."""

    def __call__(self, mechanism: Mechanism, values: dict[str, Any], genes: Array) -> Mapping[str, Array]: ...


class PivotInside:
    genes = 2
    solves = _PIVOT
    document = MappingProxyType({"pivot": "inside"})

    def __call__(self, mechanism: Mechanism, values: dict[str, Any], genes: Array) -> Mapping[str, Array]:
        return dict(zip(_PIVOT, pivot_inside(mechanism, values, genes[:, 0], genes[:, 1]), strict=True))


@dataclass
class Space:
    fixed: dict[str, float] = field(default_factory=dict)
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    choices: dict[str, tuple[float, ...]] = field(default_factory=dict)
    solvers: list[Solver] = field(default_factory=list)

    @property
    def searched(self) -> list[str]:
        """Every parameter that is not fixed."""
        return [*self.ranges, *self.choices, *(name for solver in self.solvers for name in solver.solves)]

    @property
    def options(self) -> NDArray[np.intp]:
        """For each gene, how many values it chooses from; 0 where it is continuous."""
        solved = sum(solver.genes for solver in self.solvers)
        return np.array([0] * len(self.ranges) + [len(c) for c in self.choices.values()] + [0] * solved, np.intp)

    def decode(self, mechanism: Mechanism, genes: Array) -> dict[str, Any]:
        values: dict[str, Any] = dict(self.fixed)
        for column, (name, (low, high)) in enumerate(self.ranges.items()):
            gene = genes[:, column]
            wide = low > 0 and high / low >= _LOGARITHMIC_RATIO
            value = low * (high / low) ** gene if wide else low + (high - low) * gene
            values[name] = np.clip(value, *usable_range(mechanism.parameters[name], low, high))
        for column, (name, choices) in enumerate(self.choices.items(), len(self.ranges)):
            values[name] = np.take(choices, (genes[:, column] * len(choices)).astype(int), mode="clip")
        column = len(self.ranges) + len(self.choices)
        for solver in self.solvers:
            values |= solver(mechanism, values, genes[:, column : column + solver.genes])
            column += solver.genes
        return values

    def document(self, mechanism: Mechanism) -> dict[str, Any]:
        """The [parameters] table that gives this space."""
        table: dict[str, Any] = {key: word for solver in self.solvers for key, word in solver.document.items()}
        for name, parameter in mechanism.parameters.items():
            if name in self.fixed:
                table[name] = parameter.show(self.fixed[name])
            elif name in self.ranges:
                table[name] = list(self.ranges[name])
            elif name in self.choices:
                table[name] = {"choices": [parameter.show(choice) for choice in self.choices[name]]}
        order = [*mechanism.parameters, *table]
        return dict(sorted(table.items(), key=lambda entry: order.index(entry[0])))


def read_space(table: object, setup: Setup, mistakes: Mistakes) -> Space:
    mechanism, space = setup.mechanism, Space()
    known = [
        *mechanism.parameters,
        *["pivot"] * mechanism.has("regulated"),
        *["input"] * ("input_to" in mechanism.parameters),
    ]
    given = known_keys(table, known, "parameters", mistakes, f"{mechanism.name} parameter")
    for name, parameter in mechanism.parameters.items():
        if name in given:
            with mistakes.at(f"parameters.{name}"):
                _read_one(space, parameter, given[name], setup.length_unit)
    if "pivot" in given:
        if names.plain(str(given["pivot"])) != "inside" or any(name in given for name in _PIVOT):
            mistakes.add("parameters.pivot", 'write pivot = "inside", or give pivot_x and pivot_y, but not both.')
        space.solvers.append(PivotInside())
    if "input" in given:
        if (
            names.plain(str(given["input"])) != "target"
            or not len(setup.targets.timing)
            or {"input_from", "input_to"} & set(given)
        ):
            mistakes.add("parameters.input", 'input = "target" needs a timed [target], and no input_from or input_to.')
        space.solvers.insert(0, SweepOfTarget(setup.targets.timing))
    _let_sweep_follow_phase(space, setup.targets.timing)
    misspelt = [names.nearest(str(key), known) for key in table] if isinstance(table, Mapping) else []
    for name in mechanism.missing([*given, *space.searched, *filter(None, misspelt)]):
        other = ', or write pivot = "inside"' if name in _PIVOT else ""
        mistakes.add(f"parameters.{name}", f"it is missing. Give a value or [low, high]{other}.")
    if space.fixed.get("input_to", math.inf) <= space.fixed.get(
        "input_from", -math.inf if "input_from" in given else 0
    ):
        mistakes.add("parameters.input_to", "it must be above input_from. Add 360 to it to pass through 0.")
    return space


def _let_sweep_follow_phase(space: Space, timing: Array) -> None:
    """A fixed sweep just as long as the target would leave a searched phase one value, so it moves with the phase."""
    if "phase" in space.ranges and "input_to" in space.fixed and "input_from" not in space.ranges and len(timing):
        width = space.fixed["input_to"] - space.fixed.get("input_from", 0.0)
        if width < 360 and math.isclose(width, np.ptp(timing)):
            warnings.warn(
                'the sweep is as long as the target, so it moves with the phase: input = "target".', stacklevel=1
            )
            space.fixed = {name: value for name, value in space.fixed.items() if name not in SweepOfTarget.solves}
            space.solvers.insert(0, SweepOfTarget(timing))


def solve_placement(space: Space, setup: Setup) -> None:
    """Take a path's placement out of the search; and the scale, if every length is free to grow."""
    mechanism, path = setup.mechanism, setup.targets.path
    bounds = {name: space.ranges[name] for name in PLACEMENT if name in space.ranges}
    if path is None or not bounds or len(bounds) == len(space.options):
        return
    lengths = [name for name, each in mechanism.parameters.items() if each.unit == "length" and name not in PLACEMENT]
    still = mechanism.complete(dict.fromkeys(space.searched, 1.0) | space.fixed)
    scaled = {
        name: usable_range(mechanism.parameters[name], *space.ranges[name]) for name in lengths if name in space.ranges
    }
    if not mechanism.has("scales") or any(still[name] for name in lengths if name not in scaled):
        scaled = {}
    space.ranges = {name: span for name, span in space.ranges.items() if name not in bounds}
    space.solvers.append(Placement(path, bounds, scaled))


def read_range(parameter: Parameter, ends: Any, length_unit: str) -> tuple[float, float]:
    if parameter.discrete:
        raise InputError(
            f"it can only be {parameter.rule()}, not a range. Give one, or {{ choices = […] }} in a study."
        )
    if len(ends) != 2:
        raise InputError(f"a range has two ends, not {len(ends)}. Write [low, high], or {{ choices = […] }}.")
    low, high = (read_value(end, parameter.unit, length_unit) for end in ends)
    if low > high:
        raise InputError(f"the bounds are reversed: low {low:g} is above high {high:g}. Swap them.")
    if low < parameter.low or high > parameter.high:
        raise InputError(f"the range from {low:g} to {high:g} is too wide. It must be {parameter.rule()}.")
    return low, high


def _read_one(space: Space, parameter: Parameter, value: object, length_unit: str) -> None:
    if isinstance(value, Mapping):
        listed = {names.resolve(key, ["choices"], "key"): each for key, each in value.items()}.get("choices")
        if not isinstance(listed, list | tuple) or not listed:
            raise InputError("it lists no choices. Write { choices = [1, -1] }.")
        space.choices[parameter.name] = tuple(dict.fromkeys(parameter.read(each, length_unit) for each in listed))
    elif isinstance(value, list | tuple):
        low, high = read_range(parameter, value, length_unit)
        if low < high:
            space.ranges[parameter.name] = (low, high)
        else:
            space.fixed[parameter.name] = parameter.read(low, length_unit)
    else:
        space.fixed[parameter.name] = parameter.read(value, length_unit)


def usable_range(parameter: Parameter, low: float, high: float) -> tuple[float, float]:
    """A range may start at 0 although a length of 0 is not allowed."""
    hair = (high - low) * 1e-9
    open_low = low == parameter.low and parameter.ends[0] == "("
    open_high = high == parameter.high and parameter.ends[1] == ")"
    return low + hair * open_low, high - hair * open_high
