"""Compiles a loop's equations into the two codes that `kernel.loops.settling` describes."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import NamedTuple

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.terms import Term
from synth.kernel.compiling.program import Routine
from synth.mechanisms.loops.equations import Equations

Matrix = list[list[Jet]]
_ZERO = Jet([0.0])


class Codes(NamedTuple):
    step: Routine
    inspect: Routine


@functools.lru_cache(maxsize=16)
def codes_for(joints: tuple[str, ...]) -> Codes:
    equations = Equations(joints)
    count = len(equations.freedoms)
    inputs = [Term("input") for _ in range(2 * count)]
    pose, held = [Jet([each]) for each in inputs[:count]], [Jet([each]) for each in inputs[count:]]
    columns, errors, gap = equations.linearised(pose)
    lower = _factor(columns, held, 0.1 * gap + 1e-15)

    step = _solve(lower, [_dot(column, errors) for column in columns])
    length, along = jets.sqrt(_dot(step, step)), _dot(held, step) / (_dot(held, held) + 1e-300)
    shorten = jets.where_less(1.0, length, 1 / length, 1.0)
    better = [q - shorten * (move - hold * along) for q, move, hold in zip(pose, step, held, strict=True)]

    inverse = [_solve(lower, [Jet([float(i == k)]) for i in range(count)]) for k in range(count)]
    tangent = [_dot(row, held) for row in inverse]
    unit = 1 / jets.sqrt(_dot(tangent, tangent))
    singular = 1 / jets.sqrt(jets.sqrt(sum((_dot(row, row) for row in inverse), _ZERO)))  # a little under the least
    # With the input held: the harmonic mean of the squared singular values that the other variables have.
    spread = sum((row[k] - row[0] * row[0] / inverse[0][0] for k, row in enumerate(inverse) if k), _ZERO)
    margin = (count - 1) / (spread * equations.output_speed_squared)
    seen = [gap, singular, margin, *(each * unit for each in tangent), *(c[row] for row in range(6) for c in columns)]
    return Codes(*(Routine(inputs, [each.value for each in results]) for results in ([gap, *better], seen)))


def _dot(first: Sequence[Jet], second: Sequence[Jet]) -> Jet:
    return sum((a * b for a, b in zip(first, second, strict=False)), _ZERO)


def _factor(columns: Matrix, held: Sequence[Jet], damping: Jet) -> Matrix:
    """Cholesky's, of the normal equations with motion along `held` resisted. The diagonal holds inverses."""
    lower: Matrix = []
    for i, column in enumerate(columns):
        row: list[Jet] = []
        for j in range(i):
            row.append((_dot(column, columns[j]) + held[i] * held[j] - _dot(row, lower[j])) * lower[j][j])
        rest = _dot(column, column) + held[i] * held[i] + damping - _dot(row, row)
        lower.append([*row, 1 / jets.sqrt(jets.where_less(1e-30, rest, rest, 1e-30))])
    return lower


def _solve(lower: Matrix, right: Sequence[Jet]) -> list[Jet]:
    found: list[Jet] = []
    for row, value in zip(lower, right, strict=True):
        found.append((value - _dot(found, row)) * row[-1])
    for i in reversed(range(len(found))):
        found[i] = (found[i] - _dot([row[i] for row in lower[i + 1 :]], found[i + 1 :])) * lower[i][i]
    return found
