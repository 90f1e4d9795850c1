"""Objectives and constraints."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from objectives.motion import Array
from synth.errors import InputError, Mistakes
from synth.reading import names
from synth.reading.text import checked_keys
from synth.reading.values import read_value
from synth.study.setup import Setup
from synth.study.tolerances import WORST, worst_case_name

_DEFAULT_WITHIN = 1e-6  # of the target
_INSIDE = 1e-9  # a search stays this far within a limit, so that no rounding carries a result across


@dataclass(frozen=True)
class Objective:
    """With `classes`, a design scores 0 in one of them and 1 outside."""

    name: str
    sign: float = 1.0
    target: float | None = None
    classes: tuple[int, ...] = ()

    def loss(self, values: Array) -> Array:
        """What is minimised."""
        if self.classes:
            return np.where(np.isin(values, self.classes), 0.0, 1.0)
        return self.sign * values if self.target is None else np.abs(values - self.target)


@dataclass(frozen=True)
class Limit:
    """One side of a constraint: `sign` is 1 for a maximum and -1 for a minimum."""

    name: str
    sign: float
    bound: float
    classes: tuple[int, ...] = ()

    def excess(self, values: Array, strict: bool = False) -> Array:
        """How far past the limit, relative to it: at most 0 where it is met, NaN for a missing metric."""
        if self.classes:
            return np.where(np.isin(values, self.classes), -1.0, 1.0)
        excess = self.sign * (values - self.bound) / (abs(self.bound) or 1.0)
        # A count such as `turns` sits on its limit exactly.
        return np.where(excess == 0, 0.0, excess + _INSIDE) if strict else excess

    def describe(self, setup: Setup) -> str:
        if self.classes:
            classes = setup.mechanism.metrics[self.name].classes
            return f"{self.name} = {' or '.join(classes[index] for index in self.classes)}"
        for region in setup.regions:
            if self == Limit(region.metric_name, 1.0, 0.0):
                return f"{self.name} <= 0 ({region.demand})"
        return f"{self.name} {'<=' if self.sign > 0 else '>='} {self.bound:.9g}"


def read_objective(setup: Setup, name: str, wish: object) -> Objective:
    if _classes(setup, name):
        return Objective(name, classes=read_classes(setup, name, wish))
    if isinstance(wish, Mapping) and "target" in (keys := checked_keys(wish, (), ("target",))):
        return Objective(name, target=_number(setup, name, keys["target"]))
    sense = names.plain(wish) if isinstance(wish, str) else ""
    for sign, word in ((1.0, "min"), (-1.0, "max")):
        if sense in (word, f"{word}imise", f"{word}imize", f"{word}imum"):
            return Objective(name, sign)
    raise InputError(f'{names.quoted(wish)} is not an objective. Write "min", "max" or {{ target = 2.0 }}.')


def read_limits(setup: Setup, name: str, demand: object) -> list[Limit]:
    if _classes(setup, name):
        return [Limit(name, 1.0, 0.0, read_classes(setup, name, demand))]
    if isinstance(demand, str) and (side := re.fullmatch(r"\s*([<>≤≥])=?\s*(.{1,40})", demand)):
        raise InputError(f"write this limit as {{ {'max' if side[1] in '<≤' else 'min'} = {side[2]} }}.")
    if demand in (0, 1) and name in setup.mechanism.metrics and setup.mechanism.metrics[name].graded_by:
        return [Limit(name, -1.0, 1.0) if demand else Limit(name, 1.0, 0.0)]
    if isinstance(demand, list):
        raise InputError("write a range as { min = …, max = … }.")
    keys = (
        checked_keys(demand, (), ("min", "max", "target", "within"))
        if isinstance(demand, Mapping)
        else {"target": demand}
    )
    given = {key: _number(setup, name, value) for key, value in keys.items() if key != "within"}
    if not given or ("within" in keys and "target" not in keys):
        raise InputError("it sets no limit. Write { min = …, max = … } or { target = …, within = … }.")
    low, high = given.get("min", -math.inf), given.get("max", math.inf)
    if low > high:
        raise InputError(f"min {low:g} is above max {high:g}, so no design can meet it. Swap them.")
    if "target" in given:
        target = given["target"]
        within = _within(setup, name, target, keys.get("within"))
        low, high = max(low, target - within), min(high, target + within)
        if low > high:
            raise InputError(f"the target {target:g} contradicts its min or max. Keep one or the other.")
    return [Limit(name, sign, bound) for sign, bound in ((-1.0, low), (1.0, high)) if math.isfinite(bound)]


def by_quantity(setup: Setup, table: Mapping[str, Any], where: str, mistakes: Mistakes) -> dict[str, Any]:
    """A table of goals under the proper names of their metrics and parameters."""
    found: dict[str, Any] = {}
    for key, value in table.items():
        with mistakes.at(f"{where}.{key}"):
            quantity = setup.mechanism.quantity(key)
            if quantity in found:
                raise InputError(f"'{quantity}' is given twice. Keep one.")
            found[quantity] = value
    return found


def read_constraints(setup: Setup, table: Mapping[str, Any], mistakes: Mistakes) -> list[Limit]:
    limits = []
    for quantity, demand in table.items():
        with mistakes.at(f"constraints.{quantity}"):
            limits += read_limits(setup, quantity, demand)
    return limits


def region_limits(setup: Setup) -> list[Limit]:
    return [Limit(region.metric_name, 1.0, 0.0) for region in setup.regions]


def grades_of(setup: Setup, limits: list[Limit]) -> list[Limit]:
    """Where a metric of 1 or 0 must be 1: the same demand, in a form that tells a search how far it is from that."""
    metrics = setup.mechanism.metrics
    wanted = [metrics[limit.name] for limit in limits if limit.name in metrics and limit.sign < 0 < limit.bound]
    grades = [metric.graded_by for metric in wanted if metric.graded_by]
    return [Limit(name, 1.0, 0.0) for name in grades if not setup.mechanism.is_users(name)]


def across_tolerances(setup: Setup, limit: Limit) -> list[Limit]:
    """The limits that make this one hold everywhere within the tolerances."""
    if limit.name in setup.tolerances:
        return [replace(limit, bound=limit.bound - limit.sign * setup.tolerances[limit.name])]
    signs = WORST if limit.classes else [limit.sign]
    worst_cases = dict.fromkeys(worst_case_name(setup.mechanism, limit.name, sign) for sign in signs)
    return [replace(limit, name=name) for name in worst_cases]


def read_classes(setup: Setup, name: str, wish: object) -> tuple[int, ...]:
    classes = _classes(setup, name)
    if isinstance(wish, Mapping):
        wish = checked_keys(wish, (), ("target",)).get("target")
    wanted = wish if isinstance(wish, list) and wish else [wish]
    return tuple(classes.index(names.resolve(each, classes, f"{name} class")) for each in wanted)


def _within(setup: Setup, name: str, target: float, given: object) -> float:
    if given is None:
        return _DEFAULT_WITHIN * (abs(target) or 1.0)
    relative = isinstance(given, str) and given.strip().endswith("%")
    within = read_value(given) * abs(target) if relative else _number(setup, name, given)
    if within < 0:
        raise InputError(f"within is {within:g}, but it cannot be negative. Drop the sign.")
    return within


def _classes(setup: Setup, name: str) -> tuple[str, ...]:
    metric = setup.mechanism.metrics.get(name)
    return metric.classes if metric else ()


def _number(setup: Setup, name: str, value: object) -> float:
    try:
        return read_value(value, setup.mechanism.unit_of(name), setup.length_unit)
    except InputError as error:
        cause, by_time, _ = str(error).partition(" For the output's rate by time")
        if by_time and "follower_acceleration" in setup.mechanism.metrics:  # this cam has a speed of its own
            cure = "Limit follower_acceleration" if "acceleration" in name else "Divide it by the cam's speed in rad/s"
            raise InputError(f"{cause} {cure} instead.") from None
        raise
