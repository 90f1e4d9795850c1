"""Follows a loop's motion by steps of arc length, without jumping to another branch."""

from __future__ import annotations

import math

from synth.kernel.compiling.compiled import helper, inlined
from synth.kernel.compiling.machine_code import WIDTH
from synth.kernel.compiling.program import Array
from synth.kernel.loops.settling import CLOSED, SINGULAR, TANGENT, Closure, gap_of, seen, settle, take

_CROSSING = 1e-5  # the least singular value at which two branches are taken to meet
_FIRST_STEP, _LEAP, _LONGEST_STEP = 1e-3, 2e-3, 0.12


@inlined
def _predict(closure: Closure, pose: Array, tangent: Array, bend: Array, step: float) -> None:
    """Several steps ahead at once, along a parabola: they cost no more than one."""
    n = closure.variables
    for lane in range(WIDTH):
        arc = (lane + 1) * step
        for k in range(n):
            closure.lanes[k, lane] = pose[k] + arc * (tangent[k] + 0.5 * arc * bend[k])
            closure.lanes[n + k, lane] = tangent[k] + arc * bend[k]


@inlined
def _compare(closure: Closure, lane: int, pose: Array, tangent: Array) -> tuple[float, float, float]:
    """A lane's distance from a pose; and the cosines of its chord and of its own tangent with that pose's tangent."""
    squared = ahead = agreement = 0.0
    for k in range(closure.variables):
        chord = closure.lanes[k, lane] - pose[k]
        squared, ahead = squared + chord * chord, ahead + chord * tangent[k]
        agreement += seen(closure, TANGENT + k, lane) * tangent[k]
    return math.sqrt(squared), ahead / math.sqrt(squared), agreement


@helper
def follow(closure: Closure, caution: float, path: Array, heading: Array, crossings: Array) -> tuple[int, int, float]:
    """From path[0] along `heading[0]`, until the input has made a turn or can go no farther. `heading[1]` is scratch.

    A step is kept to the share `caution` of the distance to any other branch, which the Jacobian's least singular
    value measures. Returns the number of nodes and of crossings, and the greatest gap.
    """
    tangent, bend = heading[0], heading[1]
    count, crossed, step, worst, leaping = 1, 0, _FIRST_STEP, 0.0, False
    for k in range(closure.variables):
        bend[k] = 0.0
    while step > 1e-10:
        _predict(closure, path[count - 1], tangent, bend, step)
        settle(closure, WIDTH, 6)
        taken, safe = 0, math.inf
        for lane in range(WIDTH):
            if count == len(path) or abs(path[count - 1, 0] - path[0, 0]) >= math.tau or abs(tangent[0]) <= 1e-6:
                return count, crossed, worst
            distance, straightness, agreement = _compare(closure, lane, path[count - 1], tangent)
            turned = seen(closure, TANGENT, lane)
            smooth = agreement > 0.99 and (leaping or abs(turned - tangent[0]) < 0.3 * abs(tangent[0]))
            if not (
                gap_of(closure, lane) < CLOSED and smooth and (lane == 0 or (distance < safe and straightness > 0.99))
            ):
                break
            if turned * tangent[0] <= 0:
                return count, crossed, worst
            take(closure, lane, path[count])
            count, taken, worst = count + 1, taken + 1, max(worst, gap_of(closure, lane))
            leaping, safe = seen(closure, SINGULAR, lane) < _CROSSING, 1.3 * caution * seen(closure, SINGULAR, lane)
            for k in range(closure.variables):
                bend[k] = 0.0 if leaping else (seen(closure, TANGENT + k, lane) - tangent[k]) / distance
                tangent[k] = tangent[k] if leaping else seen(closure, TANGENT + k, lane)
            if leaping:
                break
        if not taken:
            step /= 2
        elif not leaping:
            step = min(_LONGEST_STEP, step * (6.0 if taken == WIDTH else 1.5), safe / 1.3)
        elif crossed == len(crossings):
            break
        else:
            crossings[crossed], crossed, step = path[count - 1, 0], crossed + 1, _LEAP
    return count, crossed, worst
