"""The designs that a study may choose from, as points of the unit cube ("genes")."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array
from synth.mechanisms.mechanism import Mechanism
from synth.mechanisms.parameter import Parameter
from synth.study.solvers import Solver, TrimmedSweep

_LOGARITHMIC_RATIO = 20  # over a range this wide, a search must see the small values too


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
    def bounds(self) -> dict[str, tuple[float, float]]:
        """Every range that the study gave, whether a search or a solver ranges over it."""
        entries = (entry for solver in self.solvers for entry in solver.document.items())
        return self.ranges | {name: (span[0], span[1]) for name, span in entries if isinstance(span, list)}

    @property
    def options(self) -> NDArray[np.intp]:
        """For each gene, how many values it chooses from; 0 where it is continuous."""
        solved = sum(solver.genes for solver in self.solvers)
        return np.array([0] * len(self.ranges) + [len(c) for c in self.choices.values()] + [0] * solved, np.intp)

    def decode(self, mechanism: Mechanism, genes: Array) -> dict[str, Any]:
        values: dict[str, Any] = dict(self.fixed)
        for column, (name, (low, high)) in enumerate(self.ranges.items()):
            gene = genes[:, column]
            value = low * (high / low) ** gene if _is_wide(low, high) else low + (high - low) * gene
            values[name] = np.clip(value, *usable_range(mechanism.parameters[name], low, high))
        for column, (name, choices) in enumerate(self.choices.items(), len(self.ranges)):
            values[name] = np.take(choices, (genes[:, column] * len(choices)).astype(int), mode="clip")
        column = len(self.ranges) + len(self.choices)
        for solver in sorted(self.solvers, key=lambda each: isinstance(each, TrimmedSweep)):  # it needs all the rest
            values |= solver(mechanism, values, genes[:, column : column + solver.genes])
            column += solver.genes
        return values

    def encode(self, values: Mapping[str, Array], count: int) -> Array:
        """The nearest genes. Those of solvers, and of parameters without a value, are NaN."""
        genes = np.full((count, len(self.options)), np.nan)
        for column, (name, (low, high)) in enumerate(self.ranges.items()):
            value = np.clip(values.get(name, np.nan), low, high)
            by_ratio = _is_wide(low, high)
            genes[:, column] = np.log(value / low) / np.log(high / low) if by_ratio else (value - low) / (high - low)
        for column, (name, choices) in enumerate(self.choices.items(), len(self.ranges)):
            if name in values:
                genes[:, column] = (np.abs(np.subtract.outer(values[name], choices)).argmin(axis=1) + 0.5) / len(
                    choices
                )
        return genes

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


def _is_wide(low: float, high: float) -> bool:
    return low > 0 and high / low >= _LOGARITHMIC_RATIO


def usable_range(parameter: Parameter, low: float, high: float) -> tuple[float, float]:
    """A range may start at 0 although a length of 0 is not allowed."""
    hair = (high - low) * 1e-9
    open_low = low == parameter.low and parameter.ends[0] == "("
    open_high = high == parameter.high and parameter.ends[1] == ")"
    return low + hair * open_low, high - hair * open_high
