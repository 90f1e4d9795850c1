"""Finds the places of a target's points on a sampled curve, and the misses there."""

from __future__ import annotations

import math

from synth.kernel.compiling.compiled import helper, inlined
from synth.kernel.compiling.program import Array
from synth.kernel.sketches.layout import (
    DETOUR,
    ERROR,
    ERROR_MAX,
    LEVEL,
    MISFIT,
    OUTPUT,
    OUTPUT_ERROR,
    SWEEP,
    Aim,
    Work,
    X,
    Y,
)

_SLIDES = 2
_LONGEST_SLIDE = 0.02  # of the input


@inlined
def _stencil(place: float, cells: int, whole_turn: bool) -> tuple[int, float]:
    """The first of four samples round a place, and the place counted from the second of them."""
    along = (place - math.floor(place) if whole_turn else place) * cells
    along = along if along > 0 else 0.0  # which a NaN is not
    first = min(max(int(along) - 1, 0), cells - 3)
    return first, along - first - 1


@inlined
def _cubic(row: Array, first: int, t: float) -> tuple[float, float]:
    """Its value, and its slope for each cell."""
    a, b, c, d = row[first], row[first + 1], row[first + 2], row[first + 3]
    third, second = (d - a) * (1 / 6) + (b - c) * 0.5, (a + c) * 0.5 - b
    slope = c - b - second - third
    return b + t * (slope + t * (second + t * third)), slope + t * (2 * second + 3 * t * third)


@inlined
def arc_at(arcs: Array, place: float) -> float:
    turns = math.floor(place)
    along = (place - turns) * (len(arcs) - 1)
    cell = min(int(along), len(arcs) - 2) if along > 0 else 0
    return turns * arcs[len(arcs) - 1] + arcs[cell] + (along - cell) * (arcs[cell + 1] - arcs[cell])


@helper
def measure_arcs(aim: Aim, work: Work) -> None:
    arcs, steps, x, y, output = work.arcs, work.arcs[1:], work.curve[X], work.curve[Y], work.curve[OUTPUT]
    of_place, of_output = aim.weights[X] ** 2, aim.weights[OUTPUT] ** 2
    for k in range(len(steps)):
        dx, dy, turn = x[k + 1] - x[k], y[k + 1] - y[k], output[k + 1] - output[k]
        steps[k] = math.sqrt(of_place * (dx * dx + dy * dy) + of_output * turn * turn) + 1e-12
    for k in range(1, len(arcs)):
        arcs[k] += arcs[k - 1]


@helper
def space_evenly(aim: Aim, sketch: Array, work: Work) -> None:
    arcs, cells = work.arcs, len(work.arcs) - 1
    part = min(abs(sketch[len(sketch) - 1, SWEEP]) / math.tau, 1.0) if aim.whole_turn and not aim.closed else 1.0
    whole, cell = arc_at(arcs, part), 0
    for point in range(len(aim.shares)):
        arc = aim.shares[point] * whole
        while cell < cells - 1 and arcs[cell + 1] < arc:
            cell += 1
        work.places[point] = (cell + (arc - arcs[cell]) / (arcs[cell + 1] - arcs[cell])) / cells


@helper
def slide(aim: Aim, sketch: Array, work: Work) -> None:
    """Move each place toward the curve's nearest, keeping their order. A rocking input ends at the first and last."""
    places, cells, count = work.places, len(work.arcs) - 1, len(work.places)
    for _ in range(_SLIDES):
        for point in range(count):
            first, t = _stencil(places[point], cells, aim.whole_turn)
            pull, speed = 0.0, 1e-30
            for part in range(3):
                value, slope = _cubic(work.curve[part], first, t)
                value -= sketch[len(sketch) - 1, LEVEL] if part == OUTPUT else 0.0
                work.tangents[part, point] = slope = slope * aim.weights[part]
                pull, speed = pull + slope * aim.weights[part] * (aim.wanted[part, point] - value), speed + slope**2
            wish = places[point] + min(max(pull / (speed * cells), -_LONGEST_SLIDE), _LONGEST_SLIDE)
            before = places[point - 1] if point else places[count - 1] - 1
            after = places[point + 1] if point < count - 1 else places[0] + 1
            if aim.whole_turn or 0 < point < count - 1:
                places[point] = min(max(wish, before), after)
            for part in range(3):
                work.tangents[part, point] *= 1 / math.sqrt(speed) if places[point] == wish else 0.0


@helper
def detour(aim: Aim, work: Work) -> float:
    """How much farther than straight the curve goes between two points, beside the target's longest step."""
    count, worst, longest = len(work.places), 0.0, 1e-12
    for point in range(count if aim.closed else count - 1):
        following, chord = (point + 1) % count, 0.0
        for part in range(3):
            chord += (aim.weights[part] * (aim.wanted[part, following] - aim.wanted[part, point])) ** 2
        arc = arc_at(work.arcs, work.places[following] + (following == 0)) - arc_at(work.arcs, work.places[point])
        worst, longest = max(worst, arc - math.sqrt(chord)), max(longest, math.sqrt(chord))
    work.gauges[DETOUR] = worst / longest
    return work.gauges[DETOUR]


@helper
def miss(aim: Aim, sketch: Array, work: Work, residuals: Array) -> None:
    """Three residuals for each point, whose squares add up to the squared misfit."""
    count, cells, zero = len(work.places), len(work.arcs) - 1, sketch[len(sketch) - 1, LEVEL]
    share, total, farthest, low, high = 1 / math.sqrt(count), 0.0, 0.0, math.inf, -math.inf
    for point in range(count):
        first, t = _stencil(work.places[point], cells, aim.whole_turn)
        dx = dy = off = 0.0
        if aim.weights[X]:
            dx = _cubic(work.curve[X], first, t)[0] - aim.wanted[X, point]
            dy = _cubic(work.curve[Y], first, t)[0] - aim.wanted[Y, point]
            total, farthest = total + dx * dx + dy * dy, max(farthest, dx * dx + dy * dy)
        if aim.weights[OUTPUT]:
            turns = math.floor(work.places[point]) if aim.whole_turn else 0
            off = _cubic(work.curve[OUTPUT], first, t)[0] + turns * work.curve[OUTPUT, cells] - zero
            off -= aim.wanted[OUTPUT, point]
            low, high = min(low, off), max(high, off)
        residuals[3 * point + X], residuals[3 * point + Y] = dx * aim.weights[X] * share, dy * aim.weights[Y] * share
        residuals[3 * point + OUTPUT] = off * aim.weights[OUTPUT] * share
    misfit = 0.0
    for row in range(3 * count):
        misfit += residuals[row] ** 2
    gauges = work.gauges
    gauges[MISFIT], gauges[ERROR], gauges[ERROR_MAX] = math.sqrt(misfit), math.sqrt(total) * share, math.sqrt(farthest)
    gauges[OUTPUT_ERROR] = (high - low) / 2
