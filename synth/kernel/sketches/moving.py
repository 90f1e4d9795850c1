"""Moves a sketch through its samples. Where a dyad cannot close, its point stays on the line of its two ends."""

from __future__ import annotations

import math

from synth.kernel.compiling.compiled import helper, inlined
from synth.kernel.compiling.program import Array
from synth.kernel.sketches.layout import (
    BEND,
    CRANK,
    FIXED,
    GUIDE,
    ON,
    OUTPUT,
    RRP,
    RRR,
    SWEEP,
    Aim,
    Indices,
    Shape,
    Work,
    X,
    Y,
)

_TINY = 1e-200


@inlined
def at(sketch: Array, point: int) -> complex:
    return complex(sketch[point, X], sketch[point, Y])


@inlined
def put(sketch: Array, point: int, place: complex) -> None:
    sketch[point, X], sketch[point, Y] = place.real, place.imag


@inlined
def squared(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@inlined
def length(z: complex) -> float:
    return math.sqrt(squared(z))


@inlined
def heading(angle: float) -> complex:
    return complex(math.cos(angle), math.sin(angle))


@inlined
def sampled_sweep(aim: Aim, sketch: Array) -> float:
    sweep = sketch[len(sketch) - 1, SWEEP]
    return math.copysign(math.tau, sweep) if aim.whole_turn else sweep


@helper
def extremes(row: Array) -> tuple[float, float, float, float]:
    """The least and greatest value, then their places, by parabolas through the samples."""
    lowest = highest = 0
    low = high = row[0]
    for k in range(1, len(row)):
        if row[k] < low:
            low, lowest = row[k], k
        if row[k] > high:
            high, highest = row[k], k
    (low, at_low), (high, at_high) = _vertex(row, lowest), _vertex(row, highest)
    return low, high, at_low, at_high


@inlined
def _vertex(row: Array, k: int) -> tuple[float, float]:
    if k == 0 or k == len(row) - 1:
        return row[k], float(k)
    slope, bend = (row[k + 1] - row[k - 1]) / 2, row[k + 1] - 2 * row[k] + row[k - 1]
    shift = -slope / bend if bend else 0.0
    return row[k] + slope * shift / 2, k + shift


@helper
def turn_input(sweep: float, turn: Array) -> None:
    step, now = heading(sweep / (turn.shape[1] - 1)), 1 + 0j
    for k in range(turn.shape[1]):
        turn[X, k], turn[Y, k] = now.real, now.imag
        now *= step


@helper
def move_point(steps: Indices, sketch: Array, point: int, work: Work) -> None:
    kind, first, second = steps[point, 0], steps[point, 1], steps[point, 2]
    x, y, bend = work.tracks[point, X], work.tracks[point, Y], work.tracks[point, BEND]
    px, py, qx, qy = work.tracks[first, X], work.tracks[first, Y], work.tracks[second, X], work.tracks[second, Y]
    here, p, q = at(sketch, point), at(sketch, first), at(sketch, second)
    if kind == FIXED:
        for k in range(len(x)):
            x[k], y[k] = here.real, here.imag
    elif kind == CRANK:
        arm, cos, sin = here - p, work.turn[X], work.turn[Y]
        for k in range(len(x)):
            x[k], y[k] = p.real + arm.real * cos[k] - arm.imag * sin[k], p.imag + arm.real * sin[k] + arm.imag * cos[k]
    elif kind == ON:
        share = (here - q) * (p - q).conjugate() * (1 / (squared(p - q) + _TINY))
        for k in range(len(x)):
            dx, dy = px[k] - qx[k], py[k] - qy[k]
            x[k], y[k] = qx[k] + share.real * dx - share.imag * dy, qy[k] + share.real * dy + share.imag * dx
    elif kind == RRR:
        near, far = squared(here - p), squared(here - q)
        side, product = math.copysign(1.0, ((here - p) * (q - p).conjugate()).imag), 2 * math.sqrt(near * far) + _TINY
        for k in range(len(x)):
            dx, dy = qx[k] - px[k], qy[k] - py[k]
            spread = dx * dx + dy * dy + _TINY
            inverse = 1 / spread
            along = 0.5 + 0.5 * (near - far) * inverse
            height = near * inverse - along * along
            across = side * math.sqrt(height if height > 0 else 0.0)
            x[k], y[k] = px[k] + dx * along - dy * across, py[k] + dy * along + dx * across
            bend[k] = (near + far - spread) * (1 / product)
    elif kind == RRP:
        guide, rod = heading(sketch[point, GUIDE]), squared(here - p) + _TINY
        side = math.copysign(1.0, ((here - p) * guide.conjugate()).real)
        for k in range(len(x)):
            dx, dy = px[k] - here.real, py[k] - here.imag
            off = guide.real * dy - guide.imag * dx
            room = rod - off * off
            travel = guide.real * dx + guide.imag * dy + side * math.sqrt(room if room > 0 else 0.0)
            x[k], y[k] = here.real + guide.real * travel, here.imag + guide.imag * travel
            bend[k] = off * (1 / math.sqrt(rod))
    else:  # the point of a slotted link that is under its block in the sketch
        put(sketch, point, q)
        reach = length(q - p)
        for k in range(len(x)):
            dx, dy = qx[k] - px[k], qy[k] - py[k]
            bend[k] = dx * dx + dy * dy + _TINY
            share_of_reach = reach / math.sqrt(bend[k])
            x[k], y[k] = px[k] + dx * share_of_reach, py[k] + dy * share_of_reach
    if kind >= RRR:
        work.bends[point, 0], work.bends[point, 1], _, _ = extremes(bend)


@helper
def move(shape: Shape, aim: Aim, sketch: Array, first: int, work: Work) -> None:
    """The points before `first` are taken to be where they were."""
    if first == 0:
        turn_input(sampled_sweep(aim, sketch), work.turn)
    for point in range(first, len(shape.steps)):
        move_point(shape.steps, sketch, point, work)
    follow_output(shape, aim, sketch, work)


@helper
def follow_output(shape: Shape, aim: Aim, sketch: Array, work: Work) -> None:
    """The last point's track, and the output's travel from the sketched pose."""
    last, output = len(shape.steps) - 1, work.curve[OUTPUT]
    x, y = work.tracks[last, X], work.tracks[last, Y]
    for k in range(len(x)):
        work.curve[X, k], work.curve[Y, k] = x[k], y[k]
    if not (aim.needs_rates or aim.weights[OUTPUT]):
        return
    if shape.steps[last, 0] == RRP:
        guide = heading(sketch[last, GUIDE])
        for k in range(len(x)):
            output[k] = guide.real * (x[k] - x[0]) + guide.imag * (y[k] - y[0])
        return
    tail, head = work.tracks[shape.axis[0]], work.tracks[shape.axis[1]]
    bar, steps = squared(at(sketch, shape.axis[1]) - at(sketch, shape.axis[0])) + _TINY, output[1:]
    for k in range(len(steps)):
        ax, ay = head[X, k] - tail[X, k], head[Y, k] - tail[Y, k]
        bx, by = head[X, k + 1] - tail[X, k + 1], head[Y, k + 1] - tail[Y, k + 1]
        half = (ax * by - ay * bx) / (bar + abs(ax * bx + ay * by))  # the tangent of half the step
        steps[k] = 2 * half * (1 - half * half * (1 / 3 - half * half * (1 / 5 - half * half / 7)))
    output[0] = 0.0
    for k in range(1, len(output)):
        output[k] += output[k - 1]
