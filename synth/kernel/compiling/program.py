"""A set of signals, compiled: what the mesh calls to see a motion at given input angles."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from synth.kernel.algebra.jets import TABLE, Jet, poles_of
from synth.kernel.algebra.terms import Scalar, Term, if_less, in_order
from synth.kernel.compiling.machine_code import WIDTH, MachineCode

Array = NDArray[np.float64]


class StillProgram:
    """Quantities that do not move, worked out with the designs across the lanes."""

    def __init__(self, results: Sequence[Scalar]) -> None:
        self._parameters = [term for term in in_order(results, lambda _: False) if term.op == "parameter"]
        self._code, self._rows = MachineCode([], self._parameters, results), len(results)

    def __call__(self, values: Mapping[str, Array], count: int) -> Array:
        """(quantity, design)."""
        stride = (count // WIDTH + 1 | 1) * WIDTH  # an odd multiple keeps rows off one cache set
        given, out = np.empty((len(self._parameters), stride)), np.empty((self._rows, stride))
        given[:, count:] = 1.0
        for row, term in enumerate(self._parameters):
            given[row, :count] = values[term.name]
        self._code.run(0, given.ctypes.data, out.ctypes.data, count, stride)
        return out[:, :count]


class Routine:
    """Results of some inputs, which fill the lanes. What does not depend on those is worked out once a design."""

    def __init__(self, inputs: Sequence[Term] | None, results: Sequence[Scalar]) -> None:
        """Without `inputs`, there is one at most, and it is found."""
        terms = list(in_order(results, lambda term: not term.varying))
        still = [term for term in terms if not term.varying]
        self._still = StillProgram(still)
        self._has_table = any(term.op == "fetch" for term in terms)
        self.code = MachineCode(still, inputs or [term for term in terms if term.op == "input"], results)
        self.address = self.code.address
        self.rows = len(results)

    def constants(self, values: Mapping[str, Array], count: int) -> Array:
        """One row for each design, handed to the code as its shared values."""
        rows = self._still(values, count).T
        return np.ascontiguousarray(np.hstack([rows, values[TABLE]]) if self._has_table else rows)


class Program(Routine):
    """Signals given as (jet, order of derivative), each with `depth` - 1 further derivatives.

    Its code fills the rows that `mesh` names: narrowness, the least of the `margins`, then the signals.
    """

    def __init__(self, signals: Sequence[tuple[Jet, int]], depth: int, margins: Sequence[Jet] = ()) -> None:
        moving_margins = [margin for margin in margins if margin.varying]
        poles = dict.fromkeys([*poles_of([*(jet for jet, _ in signals), *margins]), *moving_margins])
        results = [_narrowness(list(poles)), _least(margins)]
        super().__init__(None, results + [jet.derivative(order + k) for jet, order in signals for k in range(depth)])


def _narrowness(poles: Sequence[Jet]) -> Scalar:
    """About 1 / distance² to the nearest complex zero of a pole, from its local parabola."""
    total: Scalar = 0.0
    for pole in poles:
        inverse = 1.0 / pole.value
        slope = pole.series[1] * inverse * 0.5
        total = total + slope * slope + abs(pole.series[2] * inverse)
    return total


def _least(margins: Sequence[Jet]) -> Scalar:
    least: Scalar = margins[0].value if margins else 1.0
    for margin in margins[1:]:
        least = if_less(margin.value, least, margin.value, least)
    return least
