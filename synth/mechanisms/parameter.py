"""A mechanism's parameter: declared once, with its unit, range and meaning."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synth.errors import InputError
from synth.kernel.compiling.program import Array
from synth.reading import limits, names
from synth.reading.columns import Table
from synth.reading.values import read_value


@dataclass(frozen=True)
class Parameter:
    """`default` is None for a required one, or a function of the other values.

    A value lies between `low` and `high`, at an end only if `ends` has a square bracket there.
    A parameter with `words` is held as an index into them.
    """

    name: str
    unit: str
    meaning: str
    default: float | Callable[[Mapping[str, Any]], Any] | None = None
    low: float = -math.inf
    high: float = math.inf
    ends: str = "()"
    choices: tuple[float, ...] = ()
    words: tuple[str, ...] = ()

    @property
    def discrete(self) -> bool:
        return bool(self.choices or self.words)

    def allows(self, values: Array) -> NDArray[np.bool_]:
        if self.discrete:
            return np.isin(values, self.choices or range(len(self.words)))
        above = values >= self.low if self.ends[0] == "[" else values > self.low
        below = values <= self.high if self.ends[1] == "]" else values < self.high
        return above & below & (np.abs(values) <= limits.MAGNITUDE)

    def allows_all(self, values: Array) -> bool:
        """Quicker than `allows`, for a long array."""
        return bool(self.allows(values if self.discrete else np.array([values.min(), values.max()])).all())

    def read(self, value: object, length_unit: str) -> float:
        if self.words:
            short = [word for word in self.words if names.plain(word).rpartition("_")[0] == names.plain(str(value))]
            return float(self.words.index(short[0] if len(short) == 1 else names.resolve(value, self.words, self.name)))
        number = read_value(value, self.unit, length_unit)
        if not self.allows(np.array(number)):
            raise InputError(f"{number:g} is out of range. It must be {self.rule()}.")
        return number

    def read_column(self, table: Table, length_unit: str) -> Array:
        if self.words:
            return table.read(self.name, lambda cell: self.read(cell, length_unit))
        values = table.numbers(self.name, self.unit, length_unit)
        for row in np.flatnonzero(~self.allows(values))[:1]:
            raise table.mistake(self.name, int(row), f"{values[row]:g} is out of range. It must be {self.rule()}.")
        return values

    def show(self, value: float) -> float | int | str:
        """The value as users write it."""
        if self.words:
            return self.words[int(value)]
        return int(value) if self.choices else float(value)

    def rule(self) -> str:
        if self.discrete:
            return " or ".join(self.words or (f"{choice:g}" for choice in self.choices))
        rules = []
        if self.low > -math.inf:
            rules.append(f"{'at least' if self.ends[0] == '[' else 'above'} {self.low:g}")
        if self.high < math.inf:
            rules.append(f"{'at most' if self.ends[1] == ']' else 'below'} {self.high:g}")
        return " and ".join(rules) or "a finite number"


def length(name: str, meaning: str) -> Parameter:
    """A link's length: required and positive."""
    return Parameter(name, "length", meaning, low=0.0)


def branch(meaning: str) -> Parameter:
    return Parameter("branch", "", meaning, default=1.0, choices=(1, -1))


WORKING_FRACTION = Parameter(
    "working_fraction", "", "The share of the slow stroke that working_delta looks at.", 0.8, 0.0, 1.0, "(]"
)
SWEEP = (
    Parameter("input_from", "angle", "Where the input starts.", 0.0, -1e4, 1e4),
    Parameter(
        "input_to", "angle", "Where it stops; a full turn later by default.", lambda v: v["input_from"] + 360, -2e4, 2e4
    ),
)
