"""Brings poses onto a loop's closure.

A pose has n variables, the input first. `lanes` has a column for each pose, and these rows:

    0 to n       the pose
    n to 2n      the direction in which it is held
    from 2n on   what the last code that ran gave back

`step` gives the squared gap, then a better pose. `inspect` gives the rows that are named below.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from synth.kernel.compiling.compiled import call, compiled, helper, inlined
from synth.kernel.compiling.program import Array

CLOSED = 1e-7  # a smaller gap is taken for the rounding of typed dimensions
LANES = 24
GAP_SQUARED, SINGULAR, MARGIN, TANGENT = range(4)  # from row 2n; the Jacobian follows the tangent, row by row
FIRMLY = 1e3  # the length of a direction that must be held exactly
_SLACK = 1e-5  # a row of the Jacobian with no more than this of its own is no condition


class Closure(NamedTuple):
    """One design's: the addresses of both codes and of their constants."""

    step: int
    step_constants: int
    inspect: int
    inspect_constants: int
    variables: int
    lanes: Array
    gaps: Array
    """Squared, at the last step; below 0 for a pose that has settled."""


def scratch(variables: int) -> tuple[Array, Array]:
    return np.zeros((9 * variables + TANGENT, LANES)), np.zeros(LANES)


@inlined
def _run(code: int, constants: int, closure: Closure, count: int) -> None:
    first = np.int64(closure.lanes.ctypes.data)
    call(code, constants, first, first + 8 * LANES * 2 * closure.variables, count, LANES)


@compiled
def settle(closure: Closure, count: int, steps: int) -> None:
    """Moves the first poses, each square to its direction, and then inspects them."""
    n, lanes, gaps = closure.variables, closure.lanes, closure.gaps
    for lane in range(count):
        gaps[lane] = math.inf
    for _ in range(steps):
        _run(closure.step, closure.step_constants, closure, count)
        moving = False
        for lane in range(count):
            gap = lanes[2 * n, lane]
            if gaps[lane] < 0 or not (gap > 1e-27 and abs(gaps[lane] - gap) > 1e-6 * gap):
                gaps[lane] = -1.0
                continue
            for k in range(n):
                lanes[k, lane] = lanes[2 * n + 1 + k, lane]
            gaps[lane] = gap if gap > 1e-19 else -1.0  # the step from there has reached rounding
            moving |= gap > 1e-19
        if not moving:
            break
    _run(closure.inspect, closure.inspect_constants, closure, count)


@inlined
def seen(closure: Closure, row: int, lane: int) -> float:
    return float(closure.lanes[2 * closure.variables + row, lane])


@inlined
def gap_of(closure: Closure, lane: int) -> float:
    return math.sqrt(seen(closure, GAP_SQUARED, lane))


@helper
def put(closure: Closure, lane: int, pose: Array, input_hold: float) -> None:
    n = closure.variables
    for k in range(n):
        closure.lanes[k, lane], closure.lanes[n + k, lane] = pose[k], input_hold if k == 0 else 0.0


@helper
def take(closure: Closure, lane: int, pose: Array) -> None:
    for k in range(closure.variables):
        pose[k] = closure.lanes[k, lane]


@helper
def free_directions(closure: Closure, lane: int, work: Array) -> int:
    """How many the Jacobian leaves. They are the last rows of the basis `work[:n]`; `work` has 2n + 6 rows."""
    n, rank = closure.variables, 0
    for row in range(6 + n):
        for k in range(n):
            work[n + row, k] = seen(closure, TANGENT + n * (1 + row) + k, lane) if row < 6 else 1.0 * (row - 6 == k)
    for done in range(n):  # Gram and Schmidt's, on the longest row left: the Jacobian's, and then the axes
        best, longest = _longest(work, n, n + 6)
        if rank == done and longest > _SLACK:
            rank += 1
        else:
            best, longest = _longest(work, n + 6, 2 * n + 6)
        for k in range(n):
            work[done, k] = work[best, k] / longest
        for row in range(n, 2 * n + 6):
            share = 0.0
            for k in range(n):
                share += work[row, k] * work[done, k]
            for k in range(n):
                work[row, k] -= share * work[done, k]
    return n - rank


@inlined
def _longest(work: Array, first: int, last: int) -> tuple[int, float]:
    best, longest = first, 0.0
    for row in range(first, last):
        squared = 0.0
        for k in range(work.shape[1]):
            squared += work[row, k] ** 2
        if squared > longest:
            best, longest = row, squared
    return best, math.sqrt(longest)
