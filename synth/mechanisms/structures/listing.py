"""Generates every structure of a few links whose pins each join two bodies, and says which suit an output."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator

from synth.kernel.sketches.layout import FIXED, ON, RPR, RRP, RRR
from synth.mechanisms.structures.plan import FRAME, Plan, Step, point_on, settled

OUTPUTS = ("path", "poses", "rocking", "sliding", "rotating", "regulated")
LISTED_LINKS = 8  # larger structures are too many to list, and are grown from these


@functools.cache
def chains(links: int, sliders: bool) -> tuple[Plan, ...]:
    """Each chain of dyads with its choice of frame and crank, before an output is chosen.

    >>> [len(chains(links, sliders=False)) for links in (4, 6, 8)]
    [1, 6, 69]
    """
    if links == 2:
        return (Plan((Step(FIXED),)),)
    found = set()
    for smaller in chains(links - 2, sliders):
        for steps in _with_a_dyad(smaller, sliders):
            needed = {parent for step in steps for parent in step.parents}
            found.add(settled(steps, [point for point in range(1, len(steps)) if point not in needed])[0])
    return tuple(sorted(found))


def _with_a_dyad(plan: Plan, sliders: bool) -> Iterator[tuple[Step, ...]]:
    count = len(plan.steps)
    # A point on a slider's block moves as its pin does, so that pin serves.
    holds: list[Step | int] = [point for point in plan.dyads if plan.steps[point].kind == RRP]
    holds += map(point_on, plan.bodies)
    for ends in itertools.chain(itertools.permutations(holds, 2), itertools.combinations(holds, 1)):
        new = [end for end in ends if isinstance(end, Step)]
        points = [count + new.index(end) if isinstance(end, Step) else end for end in ends]
        for kind in (RRP,) * sliders if len(ends) == 1 else (RRR, RPR) if sliders else (RRR,):
            steps = (*plan.steps, *new, Step(kind, *points))
            if Plan(steps).is_sound:
                yield steps


@functools.cache
def plans(links: int, sliders: bool, output: str) -> tuple[Plan, ...]:
    """Each choice of output or traced body that needs all the links."""
    found = set()
    for chain in chains(links - 2 * (output == "regulated"), sliders):
        count = len(chain.steps)
        for body in chain.bodies:
            traced = (*chain.steps, point_on(body))
            if output == "regulated":
                steps, root = (*traced, Step(FIXED), Step(RPR, count + 1, count)), count + 2
            else:
                steps, root = traced, count if output in ("path", "poses") else body[0]
            if body != FRAME and root:
                found.add(settled(steps, [root])[0])
    return tuple(sorted(plan for plan in found if plan.links == links and suits(plan, output)))


def suits(plan: Plan, output: str) -> bool:
    """Whether its last step gives such an output, and a simpler linkage would not give the same."""
    steps, last = plan.steps, plan.steps[-1]
    if output == "regulated":
        pivot_is_its_own = sum(last.first in step.parents for step in steps) == 1
        turns = last.kind == RPR and steps[last.first].kind == FIXED and pivot_is_its_own
        return turns and (plan.links == 4 or _traces(steps, last.second))
    if output in ("path", "poses"):
        return _traces(steps, len(steps) - 1) and (output == "path" or last.kind == ON)
    if output == "sliding":
        return last.kind == RRP
    return last.kind in (RRR, RPR) and any(steps[end].kind == FIXED for end in last.pinned_ends)


def _traces(steps: tuple[Step, ...], point: int) -> bool:
    """Whether it draws more than an arc or a line."""
    step = steps[point]
    ends = {ON: step.parents[1:], RRR: step.parents}.get(step.kind)
    return ends is not None and all(steps[end].kind != FIXED for end in ends)
