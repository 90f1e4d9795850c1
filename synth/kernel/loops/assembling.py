"""Finds a loop's assemblies at one input, and the true mobility of each."""

from __future__ import annotations

import math
from typing import NamedTuple

from synth.kernel.compiling.compiled import helper, inlined
from synth.kernel.compiling.program import Array
from synth.kernel.loops.settling import (
    CLOSED,
    FIRMLY,
    LANES,
    TANGENT,
    Closure,
    free_directions,
    gap_of,
    put,
    seen,
    settle,
    take,
)

MOST_ASSEMBLIES = 16  # of a general 7R; more mean a further freedom
ROOM = MOST_ASSEMBLIES + LANES
STEPS = 50
_OFTEN = 3
_SAME = 1e-4


class Loop(NamedTuple):
    """What all designs with the same joints share."""

    slides: Array
    """For each variable, 1 or 0."""
    balls: int
    guesses: Array
    """(attempt, lane, variable)"""
    pushes: Array
    """(push, variable): random numbers."""


@inlined
def _wrapped(loop: Loop, k: int, value: float) -> float:
    return value if loop.slides[k] else value - math.tau * math.floor(value / math.tau + 0.5)


@helper
def distance(loop: Loop, first: Array, second: Array) -> float:
    """But for the input."""
    greatest = 0.0
    for k in range(1, len(loop.slides)):
        greatest = max(greatest, abs(_wrapped(loop, k, first[k] - second[k])))
    return greatest


@helper
def settle_guesses(closure: Closure, loop: Loop, attempt: int, angle: float, count: int) -> None:
    """With an angle that is NaN, the input is free."""
    for lane in range(count):
        put(closure, lane, loop.guesses[attempt, lane], 0.0 if math.isnan(angle) else FIRMLY)
        closure.lanes[0, lane] = closure.lanes[0, lane] if math.isnan(angle) else angle
    settle(closure, count, STEPS)


@helper
def assemblies_at(closure: Closure, loop: Loop, angle: float, found: Array) -> int:
    """Fills rows of `found` with a pose, its hits and its rod's side, in their order. Returns how many.

    While one is rarely hit, others may not have been hit at all: then more starts are tried.
    """
    n, count = closure.variables, 0
    for attempt in range(len(loop.guesses)):
        settle_guesses(closure, loop, attempt, angle, LANES)
        for lane in range(LANES):
            if gap_of(closure, lane) < CLOSED:
                take(closure, lane, found[count])
                # A rod's two assemblies differ in which way the output stretches it, whatever the design or the sweep.
                stretch = seen(closure, TANGENT + 7 * n - 1, lane) if loop.balls == 2 else 0.0
                found[count, n], found[count, n + 1], same = 0.0, 1.0 * (stretch < 0) - 1.0 * (stretch > 0), 0
                while distance(loop, found[count], found[same]) > _SAME:
                    same += 1
                found[same, n] += 1
                count += same == count
        rarest = math.inf
        for row in range(count):
            rarest = min(rarest, found[row, n])
        if rarest >= _OFTEN or count > MOST_ASSEMBLIES:
            break
    for last in range(1, count):
        for row in range(last, 0, -1):
            if not _precedes(loop, found[row], found[row - 1]):
                break
            for k in range(n + 2):
                found[row, k], found[row - 1, k] = found[row - 1, k], found[row, k]
    return count


@inlined
def _precedes(loop: Loop, first: Array, second: Array) -> bool:
    """By the rod's side, then by the variables from the output backward."""
    n = len(loop.slides)
    if first[n + 1] != second[n + 1]:
        return bool(first[n + 1] < second[n + 1])
    for k in range(n - 1, -1, -1):
        gap = _wrapped(loop, k, first[k]) - _wrapped(loop, k, second[k])
        if abs(gap) > 1e-6:
            return gap < 0
    return False


@helper
def assemblies_elsewhere(closure: Closure, loop: Loop, found: Array, poses: Array) -> int:
    """At an input where the loop closes. One alone may be two that meet at a dead position. `poses` is scratch."""
    settle_guesses(closure, loop, 0, math.nan, LANES)
    closed = count = 0
    for lane in range(LANES):
        if gap_of(closure, lane) < CLOSED and closed < len(loop.guesses):
            take(closure, lane, poses[closed])
            closed += 1
    for row in range(closed):
        count = assemblies_at(closure, loop, poses[row, 0], found)
        if count > 1:
            break
        for k in range(closure.variables * (count == 0)):
            found[0, k] = poses[row, k]
        count = 1
    return count


@helper
def mobility(closure: Closure, loop: Loop, pose: Array, work: Array) -> int:
    """The Jacobian counts a freedom that a merely shaky loop lacks, so move a little and count there."""
    n = closure.variables
    put(closure, 0, pose, FIRMLY)
    settle(closure, 1, 0)
    free = free_directions(closure, 0, work)
    if free == 0 or free == n - (6, 3, 1)[loop.balls]:  # at full rank it cannot be shaky
        return free
    pushes, least = 1 if free == 1 else len(loop.pushes), 0
    for lane in range(pushes):
        size = 0.0
        for direction in range(free):
            size += loop.pushes[lane, direction] ** 2
        for k in range(n):
            push = 0.0
            for direction in range(free):
                push += loop.pushes[lane, direction] * work[n - 1 - direction, k]
            closure.lanes[k, lane] = pose[k] + 0.1 * push / math.sqrt(size)
            # Left free, a loop that closes only to within rounding would slide back to where it closes best.
            closure.lanes[n + k, lane] = FIRMLY * work[n - 1, k] * (free == 1)
    settle(closure, pushes, STEPS)
    for lane in range(pushes):
        moved = 0.0
        for k in range(n):
            moved += (closure.lanes[k, lane] - pose[k]) ** 2
        if gap_of(closure, lane) < CLOSED and moved > 0.03**2:
            there = free_directions(closure, lane, work)
            least = there if least == 0 else min(least, there)
    return least
