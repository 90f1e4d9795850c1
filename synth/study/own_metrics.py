"""A user's own metrics: expressions in the study file, and Python functions of the motion."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from objectives.motion import Array, Metric, Motion
from synth.errors import InputError, Mistakes
from synth.mechanisms.mechanism import Mechanism
from synth.reading import expressions, names

Functions = Mapping[str, Callable[[Motion], Any]]
PYTHON = {"python": True}  # stands in a stored file for a function, which cannot be stored
_TAKEN = ("feasible", "reason", "violation", *expressions.RESERVED)


def inline_expressions(keys: Iterable[object], known: Iterable[str]) -> dict[str, str]:
    """The keys of objectives and constraints that are formulas, such as "rod / crank", not names."""
    known = list(known)
    formulas = [key for key in map(str, keys) if re.search(r"[-+*/^(−]", key) and not names.find(key, known)]
    return {key: key for key in formulas if re.search(r"[+*/^(]|\s[-−]|^-", key) or not names.nearest(key, known, 0.85)}


def with_own_metrics(
    mechanism: Mechanism, table: Mapping[str, Any], functions: Functions, mistakes: Mistakes
) -> Mechanism:
    """Each may use those before it, and hides any built-in metric of its name."""
    for name, definition in table.items():
        with mistakes.at(f"metrics.{name}" if name != definition else names.quoted(name)):
            earlier = [metric.name for metric in mechanism.users_metrics]
            if names.find(name, [*mechanism.parameters, *earlier, *_TAKEN]) or not name.strip():
                raise InputError("this name is taken, by a parameter, a function or an earlier entry. Choose another.")
            # Known from here on even if it is wrong, so that its uses are not reported too.
            before, mechanism = mechanism, mechanism.with_users(Metric(name, "", "", _absent))
            mechanism = before.with_users(_metric(before, name, definition, functions))
    return mechanism


def lacking_functions(table: Mapping[str, Any], functions: Functions) -> tuple[str, ...]:
    """The functions that are named but not at hand, then the expressions that use them."""
    lacking: list[str] = []
    for name, definition in table.items():
        uses = isinstance(definition, str) and any(names.find(word, lacking) for word in re.findall(r"\w+", definition))
        if uses or (definition == PYTHON and name not in functions):
            lacking.append(name)
    return tuple(lacking)


def _metric(mechanism: Mechanism, name: str, definition: Any, functions: Functions) -> Metric:
    if definition == PYTHON:
        compute = functools.partial(_call, name, functions[name], [name]) if name in functions else _absent
        return Metric(name, "", "A Python function of the motion.", compute, cost=3)
    if not isinstance(definition, str):
        raise InputError(
            f'{names.quoted(definition)} is not an expression. Write one in quotes, such as "rod / crank".'
        )
    numeric = [*mechanism.parameters, *(each.name for each in mechanism.metrics.values() if not each.classes)]
    expression = expressions.parse(definition, numeric, mechanism.check_machine_has)
    for each in expression.uses:
        if lacking := each in mechanism.metrics and mechanism.lacks_for(each):
            raise InputError(f"{each} needs {' and '.join(lacking)}. Give that under [machine].")
    used = [mechanism.metrics[each] for each in expression.uses if each in mechanism.metrics]
    needs, cost = tuple(need for each in used for need in each.needs), sum(each.cost for each in used)
    built_in = [each for each in expression.uses if not mechanism.is_users(each)]  # a later entry may hide them
    return Metric(name, "", definition, functools.partial(_call, name, expression, built_in), needs=needs, cost=cost)


@dataclass(frozen=True)
class _UsersMotion:
    """A motion in which the user's names win, but for those that are to keep their `built_in` meaning."""

    motion: Any
    built_in: tuple[str, ...]

    def __getattr__(self, name: str) -> Any:
        return getattr(self.motion, name)

    def __len__(self) -> int:
        return len(self.motion)

    def __getitem__(self, name: str) -> Any:
        return self.motion[name] if name in self.built_in else self.motion.column(name)

    def once(self, compute: Callable[[Any], Any]) -> Any:
        shared = self.motion.once(_shared_work)
        if compute not in shared:
            shared[compute] = compute(self)
        return shared[compute]

    def between(self, start: Array, stop: Array) -> _UsersMotion:
        return replace(self, motion=self.motion.between(start, stop))

    def select(self, rows: Any, **changed: Array) -> _UsersMotion:
        return replace(self, motion=self.motion.select(rows, **changed))


def _shared_work(motion: Motion) -> dict[object, Any]:
    return {}


def _call(name: str, function: Callable[[Any], Any], built_in: Sequence[str], motion: Motion) -> Array:
    result = function(_UsersMotion(motion, tuple(built_in)))
    try:
        return np.broadcast_to(np.asarray(result, float), motion.start.shape)
    except (TypeError, ValueError):
        raise InputError(
            f"the function for {name} must return one number a design: shape {motion.start.shape}."
        ) from None


def _absent(motion: Motion) -> Array:
    return np.full_like(motion.start, np.nan)
