"""Reads the [parameters] table of a study."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from objectives.motion import Array
from objectives.targets import FunctionTarget
from synth.errors import InputError, Mistakes
from synth.mechanisms.parameter import Parameter
from synth.reading import names
from synth.reading.text import known_keys
from synth.reading.values import read_value
from synth.scoring.inside import PIVOT
from synth.study.input_axis import InputAxis
from synth.study.machine import place_of
from synth.study.setup import Setup
from synth.study.solvers import PLACEMENT, PivotInside, Placement, SweepOfTarget, TrialSweep, TrimmedSweep
from synth.study.space import Space, usable_range
from synth.study.target import Targets


def read_space(table: object, setup: Setup, mistakes: Mistakes) -> Space:
    mechanism, space = setup.mechanism, Space()
    known = [
        *mechanism.parameters,
        *["pivot"] * mechanism.has("regulated"),
        *["input"] * ("input_to" in mechanism.parameters or mechanism.has("linear-input")),
    ]
    given = known_keys(table, known, "parameters", mistakes, f"{mechanism.name} parameter")
    for name, parameter in mechanism.parameters.items():
        if name in given:
            with mistakes.at(place_of(name)):
                _read_one(space, parameter, given[name], setup.length_unit)
    if "pivot" in given:
        if names.plain(str(given["pivot"])) != "inside" or any(name in given for name in PIVOT):
            mistakes.add("parameters.pivot", 'write pivot = "inside", or give pivot_x and pivot_y, but not both.')
        space.solvers.append(PivotInside())
    axis = InputAxis.of(mechanism, setup.length_unit, space.fixed, space.searched)
    if "input" in given and axis.linear:
        mistakes.add("parameters.input", "a linear input runs over the stroke in its mechanism file. Remove this line.")
    elif "input" in given:
        if (
            names.plain(str(given["input"])) != "target"
            or not setup.targets.given
            or {"input_from", "input_to"} & set(given)
        ):
            mistakes.add("parameters.input", 'input = "target" needs a [target], and no input_from or input_to.')
        _sweep_over_targets(space, setup.targets, axis.cycle)
    _let_sweep_follow_phase(space, setup.targets.timing, axis.cycle)
    misspelt = [names.nearest(str(key), known) for key in table] if isinstance(table, Mapping) else []
    for name in mechanism.missing([*given, *space.searched, *filter(None, misspelt)]):
        other = ', or write pivot = "inside"' if name in PIVOT else ""
        mistakes.add(f"parameters.{name}", f"it is missing. Give a value or [low, high]{other}.")
    if space.fixed.get("input_to", math.inf) <= space.fixed.get(
        "input_from", -math.inf if "input_from" in given else 0
    ):
        mistakes.add("parameters.input_to", f"it must be above input_from. Add {axis.cycle:g} to it to pass through 0.")
    return space


def _sweep_over_targets(space: Space, targets: Targets, cycle: float) -> None:
    """Timed targets set the sweep if there are any; untimed ones must then be met within it."""
    if len(targets.timing):
        space.solvers.insert(0, SweepOfTarget(targets.timing))
    else:
        untimed = [target for target in targets.given if not isinstance(target, FunctionTarget)]
        space.solvers = [TrialSweep(cycle), *space.solvers, TrimmedSweep(untimed)]


def _let_sweep_follow_phase(space: Space, timing: Array, cycle: float) -> None:
    """A fixed sweep just as long as the target would leave a searched phase one value, so it moves with the phase."""
    if "phase" in space.ranges and "input_to" in space.fixed and "input_from" not in space.ranges and len(timing):
        width = space.fixed["input_to"] - space.fixed.get("input_from", 0.0)
        if width < cycle and math.isclose(width, np.ptp(timing)):
            warnings.warn(
                'the sweep is as long as the target, so it moves with the phase: input = "target".', stacklevel=1
            )
            space.fixed = {name: value for name, value in space.fixed.items() if name not in SweepOfTarget.solves}
            space.solvers.insert(0, SweepOfTarget(timing))


def solve_placement(space: Space, setup: Setup) -> None:
    """Take the placement on a path or on poses out of the search; and the scale, if every length is free to grow."""
    mechanism, path, poses = setup.mechanism, setup.targets.path, setup.targets.poses
    target = None if path and poses else path or poses  # between two, only the search can strike a balance
    bounds = {name: space.ranges[name] for name in PLACEMENT if name in space.ranges}
    if target is None or not bounds or len(bounds) == len(space.options):
        return
    lengths = [name for name, each in mechanism.parameters.items() if each.unit == "length" and name not in PLACEMENT]
    still = mechanism.complete(dict.fromkeys(space.searched, 1.0) | space.fixed)
    scaled = {
        name: usable_range(mechanism.parameters[name], *space.ranges[name]) for name in lengths if name in space.ranges
    }
    timed_by_length = mechanism.has("linear-input") and len(setup.targets.timing)  # those lengths would not grow
    if timed_by_length or not mechanism.has("scales") or any(still[name] for name in lengths if name not in scaled):
        scaled = {}
    space.ranges = {name: span for name, span in space.ranges.items() if name not in bounds}
    space.solvers.append(Placement(target, bounds, scaled))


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
    elif isinstance(value, str) and (ends := re.fullmatch(r"([^:]{1,40}?)(?::|\.\.)([^:]{1,40})", value)):
        raise InputError(f"write a range as [{ends[1].strip()}, {ends[2].strip()}].")
    elif isinstance(value, list | tuple):
        low, high = read_range(parameter, value, length_unit)
        if low < high:
            space.ranges[parameter.name] = (low, high)
        else:
            space.fixed[parameter.name] = parameter.read(low, length_unit)
    else:
        space.fixed[parameter.name] = parameter.read(value, length_unit)
