"""A mechanism file's parameters, and the values written in terms of them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from objectives.motion import Array
from synth.errors import InputError, Mistakes
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.terms import Term
from synth.mechanisms.files.kinds import kinds_of
from synth.mechanisms.parameter import Parameter
from synth.reading import expressions, names
from synth.reading.expressions import Expression
from synth.reading.values import is_number, read_value, unit_factor

_TAKEN = (*expressions.RESERVED, "pivot", "input", "phase", "feasible", "reason", "violation")


def check_name(name: str) -> None:
    if not re.fullmatch(r"[^\W\d]\w{0,39}", name):
        raise InputError(f"{names.quoted(name)} is not a name. Use letters, digits and _, starting with a letter.")


class Formulas:
    """Turns the file's values into jets. Once all are read, `parameters` knows the kind of each parameter."""

    def __init__(self, defaults: Mapping[str, Any], file_unit: str, length_unit: str) -> None:
        self._defaults, self._file_unit = defaults, file_unit
        self.factor = unit_factor(file_unit, "length", length_unit)
        """From the file's unit of length to the study's."""
        self._kinds = kinds_of(defaults, ())
        self._written: list[tuple[Expression, str]] = []
        self._positive: dict[int, str] = {}
        self._branches: set[str] = set()
        self._words: dict[str, tuple[str, ...]] = {}
        self._fixed_length = False

    def value(self, written: Any, kind: str) -> Jet:
        if not isinstance(written, str) or is_number(written):
            number = read_value(written, kind, self._file_unit) * (self.factor if kind == "length" else 1)
            self._fixed_length |= kind == "length" and number != 0
            return jets.as_jet(number)
        self._written.append((expressions.parse(written, self._defaults), kind))
        return jets.parameter(f"={len(self._written) - 1}")

    def column(self, jet: Jet, values: Mapping[str, Any]) -> Any:
        """What `value` returned, for given parameters."""
        if not isinstance(jet.value, Term):
            return jet.value
        expression, kind = self._written[int(jet.value.name[1:])]
        return expression(self._in_file_units(values, expression.uses)) * (self.factor if kind == "length" else 1)

    def is_fixed(self, jet: Jet) -> bool:
        """Whether what `value` returned uses no parameter."""
        return not isinstance(jet.value, Term) or not self._written[int(jet.value.name[1:])][0].uses

    def default(self, name: str) -> Any:
        """As the file writes it; None if it has none."""
        return self._defaults.get(name)

    def length(self, written: Any) -> Jet:
        """A link's length, which must be positive."""
        jet = self.value(written, "length")
        if not isinstance(jet.value, float):
            self._positive[len(self._written) - 1] = written
        elif jet.value <= 0:
            raise InputError(f"a link's length must be above 0, not {written}.")
        return jet

    def branch(self, written: Any) -> Jet:
        name = names.find(written, self._defaults) if isinstance(written, str) else None
        if name:
            self._branches.add(name)
            return jets.parameter(name)
        if not is_number(written) or read_value(written) not in (1, -1):
            raise InputError(f"{names.quoted(written)} is not a branch. Write 1, -1 or a parameter's name.")
        return jets.as_jet(read_value(written))

    def word(self, written: Any, words: Sequence[str], what: str) -> Jet:
        """The index of one of the words, or a parameter that holds one."""
        name = names.find(written, self._defaults) if isinstance(written, str) else None
        if name:
            self._words[name] = tuple(words)
            return jets.parameter(name)
        return jets.as_jet(Parameter(what, "", "", words=tuple(words)).read(written, self._file_unit))

    def parameters(self, common: Collection[Parameter], mistakes: Mistakes) -> list[Parameter]:
        """The file's own, then the common ones, whose defaults the file may change."""
        shared, own = {parameter.name: parameter for parameter in common}, []
        self._kinds = kinds_of(self._defaults, self._written)
        links = {self._written[index][0].tree for index in self._positive}
        for name, default in self._defaults.items():
            with mistakes.at(f"parameters.{name}"):
                check_name(name)
                others = [*_TAKEN, *(each for each in self._defaults if each != name)]
                if names.find(name, others):
                    raise InputError("this name is taken, or differs from another only in case. Choose another.")
                parameter = shared.get(name) or Parameter(name, self._kinds.get(name, ""), self._meaning(name))
                if name not in shared and name in self._branches:
                    parameter = replace(parameter, choices=(1, -1))
                elif name not in shared and name in self._words:
                    parameter = replace(parameter, unit="", words=self._words[name])
                elif name not in shared and name in links:
                    parameter = replace(parameter, low=0.0)
                number = parameter.read(default, self._file_unit) * (self.factor if parameter.unit == "length" else 1)
                if name in shared:
                    shared[name] = replace(parameter, default=number)
                else:
                    own.append(replace(parameter, default=number))
        return [*own, *shared.values()]

    def derive(self, values: Mapping[str, Array]) -> dict[str, Array]:
        """Every formula's value, and "=sound", which is -1 where one has no value or a link no length."""
        found, sound = {}, np.ones_like(next(iter(values.values())))
        own = self._in_file_units(values, self._defaults)
        for index, (expression, kind) in enumerate(self._written):
            column = found[f"={index}"] = (
                expression(own) * (self.factor if kind == "length" else 1) * np.ones_like(sound)
            )
            sound = np.where(column > 0 if index in self._positive else np.isfinite(column), sound, -1.0)
        return found | {"=sound": sound}

    def grows_evenly(self) -> bool:
        """Whether doubling the length parameters doubles the whole mechanism."""
        trial = {
            name: np.array([1.0, 1 + (self._kinds.get(name) == "length")]) * (1.3 + k / 7)
            for k, name in enumerate(self._defaults)
        }
        found = self.derive(trial) if trial else {}
        ratios = (
            [(found[f"={k}"], 1 + (kind == "length")) for k, (_, kind) in enumerate(self._written)] if trial else []
        )
        return bool(trial) and not self._fixed_length and all(np.isclose(b, a * ratio) for (a, b), ratio in ratios)

    def _in_file_units(self, values: Mapping[str, Any], wanted: Iterable[str]) -> dict[str, Any]:
        return {name: values[name] / (self.factor if self._kinds.get(name) == "length" else 1) for name in wanted}

    def _meaning(self, name: str) -> str:
        uses = dict.fromkeys(each.text for each, _ in self._written if name in each.uses and each.tree != name)
        return f"From the file; used in {', '.join(list(uses)[:2])}." if uses else "From the file."
