"""Puts tiers into the fewest layers, and hangs each fixed column from a plate, with a SAT solver."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

from synth.mechanisms.parts.ordering import Occupant, Plan, to_blame


class Verdict(NamedTuple):
    layers: int
    """0 if there is no stacking."""
    blamed: tuple[int, ...]
    """Then: clashes that rule one out together, none of which could be left out."""


class Stacking(NamedTuple):
    layer_of_tier: list[int]
    """From 0 at the back."""
    at_front: list[bool]
    """For each column that hangs from a plate: whether that is the front one."""


@functools.lru_cache(maxsize=100_000)
def verdict_on(plan: Plan, clashes: tuple[int, ...]) -> Verdict:
    """`clashes` index the rivals. Each call has a new solver, so that its answer depends on nothing asked before."""
    from pysat.solvers import Minisat22

    if blamed := to_blame(plan, clashes):
        return Verdict(0, blamed)
    for layers in range(1, plan.tiers):
        formula = _formula(plan, layers)
        with Minisat22(bootstrap_with=formula.clauses_for(clashes)) as solver:
            if solver.solve([formula.switch[clash] for clash in clashes]):
                return Verdict(layers, ())
    return Verdict(plan.tiers, ())


def best_stacking(plan: Plan, clashes: tuple[int, ...], layers: int) -> Stacking:
    """One with so many layers and short columns, which bend least: first the pins, then what the plates hold."""
    from pysat.solvers import Minisat22

    formula = _Formula(plan, layers)
    with Minisat22(bootstrap_with=formula.clauses_for(clashes)) as solver:
        held = [formula.switch[clash] for clash in clashes]
        for column in sorted(range(len(plan.columns)), key=lambda k: plan.columns[k][1]):
            through = formula.in_layer["column", column]
            for span in range(1, layers):
                short = formula.new()
                solver.append_formula(
                    [[-short, -low, -high] for low, high in zip(through, through[span:], strict=False)]
                )
                if solver.solve([*held, short]):
                    held.append(short)
                    break
        solver.solve(held)
        true = set(solver.get_model())
    places = [[each in true for each in formula.in_layer["tier", tier]].index(True) for tier in range(plan.tiers)]
    return Stacking(places, [front in true for front in formula.front])


class _Formula:
    def __init__(self, plan: Plan, layers: int) -> None:
        self.new = itertools.count(1).__next__
        self.in_layer: dict[Occupant, list[int]] = {}
        self.front = [self.new() for _ in plan.columns]
        self._layers = layers
        self.switch = [self.new() for _ in plan.rivals]
        self._always: list[list[int]] = []
        for tier in range(plan.tiers):
            places = self.in_layer["tier", tier] = [self.new() for _ in range(layers)]
            self._always.append(places)
        for column, (tiers, hung) in enumerate(plan.columns):
            self._add_column(column, tiers, hung)
        sides = [front for front, (_, hung) in zip(self.front, plan.columns, strict=True) if hung]
        self._always += [[-front] for front in sides[:1]]  # any stacking works as well from the other side
        self._if_clashing = [self._apart(*pair, switch) for pair, switch in zip(plan.rivals, self.switch, strict=True)]

    def clauses_for(self, clashes: Sequence[int]) -> list[list[int]]:
        return [*self._always, *(clause for clash in clashes for clause in self._if_clashing[clash])]

    def _add_column(self, column: int, tiers: Sequence[int], hung: bool) -> None:
        """It is in each layer that has something of its own at or behind it, and at or before it."""
        through, behind, before = ([self.new() for _ in range(self._layers)] for _ in range(3))
        self.in_layer["column", column], clauses = through, self._always
        for layer, here in enumerate(through):
            places = [self.in_layer["tier", tier][layer] for tier in tiers]
            clauses += [[-place, side[layer]] for place in places for side in (behind, before)]
            clauses += [[-first, -second] for first, second in itertools.combinations(places, 2)]
            clauses.append([-behind[layer], -before[layer], here])
        clauses += [[-near, far] for side in (behind, before[::-1]) for near, far in itertools.pairwise(side)]
        if hung:
            clauses += [[self.front[column], behind[0]], [-self.front[column], before[-1]]]

    def _apart(self, first: Occupant, second: Occupant, switch: int) -> list[list[int]]:
        if first[0] != "foot":
            return [[-switch, -a, -b] for a, b in zip(self.in_layer[first], self.in_layer[second], strict=True)]
        a, b = self.front[first[1]], self.front[second[1]]
        return [[-switch, a, b], [-switch, -a, -b]]


_formula = functools.lru_cache(maxsize=256)(_Formula)
