"""Whether tiers can be stacked at all, however many layers that takes.

Giving each tier a layer of its own never makes a collision, so only their order matters. A solver rules out every
order far sooner than every numbering.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from typing import Literal, NamedTuple

Occupant = tuple[Literal["tier", "column", "foot"], int]


class Plan(NamedTuple):
    """All that the solver knows of a linkage. It is the same for every design of one mechanism."""

    tiers: int
    columns: tuple[tuple[tuple[int, ...], bool], ...]
    """For each: the tiers that it joins, and whether it hangs from a plate."""
    rivals: tuple[tuple[Occupant, Occupant], ...]
    """The pairs that might clash. Two that do must share no layer; or, for a foot, no plate."""


def to_blame(plan: Plan, clashes: Sequence[int]) -> tuple[int, ...]:
    """Clashes that together rule out every order, none of which could be left out; empty if some order works."""
    from pysat.solvers import Minisat22

    always, if_clashing = _clauses(plan)
    with Minisat22(bootstrap_with=[*always, *(clause for clash in clashes for clause in if_clashing[clash])]) as solver:
        if solver.solve([clash + 1 for clash in clashes]):
            return ()
        needed = sorted(solver.get_core())
        for switch in list(needed):
            others = [each for each in needed if each != switch]
            needed = needed if solver.solve(others) else others
    return tuple(switch - 1 for switch in needed)


@functools.lru_cache(maxsize=64)
def _clauses(plan: Plan) -> tuple[list[list[int]], list[list[list[int]]]]:
    """Those that always hold, and those of each pair of rivals. The variable k + 1 says that pair k clashes."""
    new = itertools.count(len(plan.rivals) + 1).__next__
    at_front, behind = [new() for _ in plan.columns], {}
    for a, b in itertools.combinations(range(plan.tiers), 2):
        behind[a, b] = new()
        behind[b, a] = -behind[a, b]

    def apart(first: Occupant, second: Occupant) -> list[int]:
        """Statements that must be all true or all false: the first is wholly behind the second, or wholly before."""
        if first[0] == "foot":
            return [-at_front[first[1]], at_front[second[1]]]
        (near, near_hung), (far, far_hung) = (
            ((number,), False) if kind == "tier" else plan.columns[number] for kind, number in (first, second)
        )
        sides = ([-at_front[first[1]]] if near_hung else []) + ([at_front[second[1]]] if far_hung else [])
        return [behind[a, b] for a in near for b in far] + sides

    if_clashing = [
        [[-switch, sign * a, -sign * b] for a, b in itertools.pairwise(apart(*pair)) for sign in (1, -1)]
        for switch, pair in enumerate(plan.rivals, 1)
    ]
    triples = itertools.combinations(range(plan.tiers), 3)
    no_circles = [[s * behind[a, b], s * behind[b, c], s * behind[c, a]] for a, b, c in triples for s in (1, -1)]
    return no_circles, if_clashing
