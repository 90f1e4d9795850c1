"""Solves a small linear system of jets without choosing pivots by value, which traced code cannot do."""

from __future__ import annotations

import functools
from collections.abc import Sequence

from synth.kernel.algebra.jets import Jet, as_jet


def solve(rows: Sequence[Sequence[Jet]]) -> list[Jet]:
    """The unknowns that make each row, whose last entry is its constant term, add up to 0.

    Entries that are exactly ±1 are always safe pivots, and in a balance of forces they remove most unknowns.
    Cramer's rule takes the few that are left, so the only division is by what vanishes at a dead position.
    """
    left, unknowns = [list(row) for row in rows], list(range(len(rows)))
    used: list[tuple[int, list[Jet]]] = []
    while pivot := next(((row, k) for row in left for k in unknowns if _is_unit(row[k])), None):
        row, column = pivot
        left = [_without(other, row, column) for other in left if other is not row]
        unknowns.remove(column)
        used.append((column, row))
    found = dict(zip(unknowns, _by_cramer([[row[k] for k in (*unknowns, -1)] for row in left]), strict=True))
    for column, row in reversed(used):
        found[column] = -sum((row[k] * value for k, value in found.items()), row[-1]) * row[column]
    return [found[column] for column in range(len(rows))]


def _is_unit(entry: Jet) -> bool:
    return isinstance(entry.value, float) and abs(entry.value) == 1


def _without(row: list[Jet], pivot: list[Jet], column: int) -> list[Jet]:
    if row[column].value == 0:
        return row
    factor = row[column] * pivot[column]
    return [own if other.value == 0 else own - factor * other for own, other in zip(row, pivot, strict=True)]


def _by_cramer(rows: list[list[Jet]]) -> list[Jet]:
    @functools.cache
    def minor(columns: tuple[int, ...]) -> Jet:
        """The determinant of these columns in as many of the last rows."""
        if not columns:
            return as_jet(1)
        row, total = rows[-len(columns)], as_jet(0)
        for place, column in enumerate(columns):
            if row[column].value != 0:
                term = row[column] * minor(columns[:place] + columns[place + 1 :])
                total = total - term if place % 2 else total + term
        return total

    count = len(rows)
    every = tuple(range(count + 1))
    return [minor(every[:k] + every[k + 1 :]) * (-1.0) ** (count - k) / minor(every[:-1]) for k in range(count)]
