"""Closes a Denavit-Hartenberg loop numerically, and follows its motion without jumping.

`rows` has a line for each link: angle, offset, length, the twist's sine and cosine, and 1 if its
joint is a ball; lengths are shares of the loop's size. `freedoms` has a line for each variable: its
link, and 1 if it slides. The first is the input; if it slides, it does so by `travel` (1 - cos) / 2.

A ball has no variables. The loop is cut there, and its two ends need only meet. Two balls must be
the ends of one rod: that is taken out, and the ends need only be its length apart.
"""

from __future__ import annotations

import math

import numpy as np

from synth.kernel.compiling.compiled import allocating, inlined
from synth.kernel.compiling.program import Array
from synth.kernel.scanning.mesh import Indices

CLOSED = 1e-7  # a smaller gap is taken for the rounding of typed dimensions
_CROSSING = 1e-5  # the least singular value at which two branches are taken to meet
_LONGEST_STEP = 0.12


@inlined
def _cut(rows: Array) -> tuple[int, int, float]:
    """The number of balls, the link of the last one, and the length of the rod between two."""
    balls, last, rod = 0, 0, 0.0
    for link in range(len(rows)):
        if rows[link, 5]:
            rod = math.sqrt(rows[last, 1] ** 2 + rows[last, 2] ** 2) if balls else 0.0
            balls, last = balls + 1, link
    return balls, last, rod


@inlined
def _free_ends(balls: int, rod: float, slopes: Array, gap: Array) -> float:
    """Drop the errors that balls take up, and return the squared size of the rest."""
    apart = math.sqrt(gap[3] ** 2 + gap[4] ** 2 + gap[5] ** 2) + 1e-300
    kept = 3
    if balls == 2:
        for k in range(slopes.shape[1]):
            slopes[5, k] = (gap[3] * slopes[3, k] + gap[4] * slopes[4, k] + gap[5] * slopes[5, k]) / apart
        gap[5], kept = apart - rod, 1
    for i in range(6 - kept):
        gap[i] = 0.0
        for k in range(slopes.shape[1]):
            slopes[i, k] = 0.0
    return (apart - rod) ** 2


@inlined
def _gap(rows: Array, freedoms: Indices, travel: float, q: Array, slopes: Array, gap: Array, frame: Array) -> float:
    """Fill the closure's six errors and their Jacobian, and return the errors' squared size."""
    for i in range(3):
        for j in range(4):
            frame[i, j] = i == j
    balls, first, rod = _cut(rows)
    k = 0
    while k < len(q) and freedoms[k, 0] < first:
        k += 1
    for place in range(first, first + len(rows) - (1 if balls == 2 else 0)):
        link = place if place < len(rows) else place - len(rows)
        k = k if link else 0
        angle, offset = rows[link, 0], rows[link, 1]
        while k < len(q) and freedoms[k, 0] == link:
            slides = freedoms[k, 1] == 1
            gain = travel * math.sin(q[0]) / 2 if slides and k == 0 else 1.0
            angle += 0.0 if slides else q[k]
            offset += (travel * (1 - math.cos(q[0])) / 2 if k == 0 else q[k]) if slides else 0.0
            for i in range(3):
                a, b = (i + 1) % 3, (i + 2) % 3
                slopes[i, k] = 0.0 if slides else frame[i, 2]
                slopes[3 + i, k] = (
                    gain * frame[i, 2] if slides else frame[a, 3] * frame[b, 2] - frame[b, 3] * frame[a, 2]
                )
            k += 1
        sine, cosine = math.sin(angle), math.cos(angle)
        for i in range(3):
            x, y, z = cosine * frame[i, 0] + sine * frame[i, 1], cosine * frame[i, 1] - sine * frame[i, 0], frame[i, 2]
            frame[i, 3] += offset * z + rows[link, 2] * x
            frame[i, 0], frame[i, 1], frame[i, 2] = (
                x,
                rows[link, 4] * y + rows[link, 3] * z,
                rows[link, 4] * z - rows[link, 3] * y,
            )
    trace = frame[0, 0] + frame[1, 1] + frame[2, 2]
    size = max(-trace, 0.0)  # a half turn has no skew part either
    for i in range(3):
        a, b = (i + 1) % 3, (i + 2) % 3
        gap[i], gap[3 + i] = (frame[b, a] - frame[a, b]) / math.sqrt(max(1 + trace, 1e-9)), frame[i, 3]
        size += gap[i] ** 2 + gap[3 + i] ** 2
        for k in range(len(q)):
            slopes[3 + i, k] += slopes[a, k] * frame[b, 3] - slopes[b, k] * frame[a, 3]
    if balls:
        size = _free_ends(balls, rod, slopes, gap)
    return size


@inlined
def _factor(slopes: Array, held: Array, damping: float, lower: Array) -> None:
    """Cholesky's factor of the normal equations, with motion along `held` resisted."""
    for i in range(len(held)):
        for j in range(i + 1):
            total = held[i] * held[j] + damping * (i == j)
            for k in range(6):
                total += slopes[k, i] * slopes[k, j]
            for k in range(j):
                total -= lower[i, k] * lower[j, k]
            lower[i, j] = math.sqrt(max(total, 1e-30)) if i == j else total / lower[j, j]


@inlined
def _solve(lower: Array, x: Array) -> float:
    """In place. Returns the solution's length."""
    size = 0.0
    for i in range(len(x)):
        for k in range(i):
            x[i] -= lower[i, k] * x[k]
        x[i] /= lower[i, i]
    for i in range(len(x) - 1, -1, -1):
        for k in range(i + 1, len(x)):
            x[i] -= lower[k, i] * x[k]
        x[i] /= lower[i, i]
        size += x[i] * x[i]
    return math.sqrt(size)


@allocating
def settle(
    rows: Array, freedoms: Indices, travel: float, q: Array, held: Array, steps: int, slopes: Array, lower: Array
) -> float:
    """Move q onto the closure, square to `held`. Returns the gap left; `slopes` and `lower` are those at q."""
    gap, frame, step, before = np.empty(6), np.empty((3, 4)), np.empty(len(q)), math.inf
    size = math.inf
    for remaining in range(steps, -1, -1):
        size = _gap(rows, freedoms, travel, q, slopes, gap, frame)
        _factor(slopes, held, 0.1 * size + 1e-15, lower)
        if size < 1e-27 or remaining == 0 or abs(before - size) < 1e-6 * size:
            break
        for i in range(len(q)):
            step[i] = 0.0
            for k in range(6):
                step[i] += slopes[k, i] * gap[k]
        shorten, before = 1 / max(_solve(lower, step), 1.0), size
        along, weight = 0.0, 1e-300
        for i in range(len(q)):
            along, weight = along + held[i] * step[i], weight + held[i] * held[i]
        for i in range(len(q)):
            q[i] -= shorten * (step[i] - held[i] * along / weight)
    return math.sqrt(size)


@allocating
def settle_all(
    rows: Array, freedoms: Indices, travel: float, starts: Array, held: Array, slopes: Array, gaps: Array
) -> None:
    lower = np.empty((starts.shape[1], starts.shape[1]))
    for k in range(len(starts)):
        gaps[k] = settle(rows, freedoms, travel, starts[k], held, 50, slopes[k], lower)


@allocating
def follow(
    rows: Array, freedoms: Indices, travel: float, path: Array, heading: Array, crossings: Array
) -> tuple[int, int, float]:
    """From path[0], by steps of arc length, until the input has made a turn or can go no farther.

    A step is kept well short of the distance to any other branch, which the Jacobian's least
    singular value measures. Returns the number of nodes and of crossings, and the greatest gap.
    """
    n = path.shape[1]
    slopes, lower, tangent, turned, weakest = (
        np.empty((6, n)),
        np.empty((n, n)),
        heading.copy(),
        np.empty(n),
        np.cos(np.arange(n) * 1.7),
    )
    count, crossed, step, worst, leaping = 1, 0, 1e-3, 0.0, False
    balls, _, rod = _cut(rows)
    caution = min(0.5, rod) if balls == 2 else 0.5  # a short rod brings the branches close
    while (
        count < len(path)
        and abs(path[count - 1, 0] - path[0, 0]) < math.tau
        and abs(tangent[0]) > 1e-6
        and step > 1e-10
    ):
        for i in range(n):
            path[count, i], turned[i] = path[count - 1, i] + step * tangent[i], tangent[i]
        gap = settle(rows, freedoms, travel, path[count], tangent, 6, slopes, lower)
        stretch, agreement = _solve(lower, turned), 0.0
        for i in range(n):
            turned[i] /= stretch
            agreement += turned[i] * tangent[i]
        if not (gap < CLOSED and agreement > 0.99 and (leaping or abs(turned[0] - tangent[0]) < 0.3 * abs(tangent[0]))):
            step = step / 2
            continue
        singular = 1.0
        for _round in range(3):  # inverse iteration
            growth = _solve(lower, weakest)
            singular = 1 / math.sqrt(growth)
            for i in range(n):
                weakest[i] = weakest[i] / growth + 1e-3 * math.cos(1.7 * i)
        if turned[0] * tangent[0] <= 0:
            break
        count, worst, leaping = count + 1, max(worst, gap), singular < _CROSSING
        if leaping:
            if crossed == len(crossings):
                break
            crossings[crossed], crossed, step = path[count - 1, 0], crossed + 1, 2e-3
        else:
            step = min(_LONGEST_STEP, 1.5 * step, caution * singular)
            for i in range(n):
                tangent[i] = turned[i]
    return count, crossed, worst
