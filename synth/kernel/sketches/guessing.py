"""Draws random dimensions that can be assembled all the way, and keeps the most promising."""

from __future__ import annotations

import cmath
import math

from synth.kernel.compiling.compiled import compiled, helper, inlined
from synth.kernel.compiling.program import Array
from synth.kernel.sketches import layout as g
from synth.kernel.sketches.descending import Algebra, copy, copy_sketch, merit_of
from synth.kernel.sketches.gauging import assess
from synth.kernel.sketches.layout import Aim, Indices, Shape, Work, X, Y
from synth.kernel.sketches.matching import measure_arcs
from synth.kernel.sketches.moving import (
    at,
    heading,
    length,
    move_point,
    put,
    sampled_sweep,
    squared,
    turn_input,
)

KEEP, ANYWHERE, NEAR = range(3)
"""What becomes of a point: NEAR is for one that stands in for the point that it hangs from."""
DICE = 4
_STIFFNESS = 3.0
_LOOKS = 12  # target points that a first look compares
_STARTS = 16


@inlined
def _between(low: float, high: float, die: float) -> float:
    return low * (high / low) ** die


@inlined
def _sampled(work: Work, point: int, k: int) -> complex:
    return complex(work.tracks[point, X, k], work.tracks[point, Y, k])


@helper
def _draw_point(shape: Shape, aim: Aim, sketch: Array, point: int, how: int, dice: Array, work: Work) -> None:
    kind, first, second = shape.steps[point, 0], shape.steps[point, 1], shape.steps[point, 2]
    p, q, way, samples = at(sketch, first), at(sketch, second), heading(math.tau * dice[0]), work.tracks.shape[2]
    shortest, longest = 1.01 * aim.low[g.SHORTEST], 0.99 * aim.high[g.LONGEST]
    crank = length(at(sketch, shape.spans[0, 1]) - at(sketch, 0))
    if point == shape.spans[0, 1]:
        low, high = aim.low[g.CRANK_LENGTH], aim.high[g.CRANK_LENGTH]
        put(sketch, point, p + way * _between(low, max(min(high, longest / 2.5), low), dice[1]))
    elif kind == g.FIXED or kind == g.CRANK:
        reach = crank * (_between(0.4, 6.0, dice[1]) if kind == g.FIXED else _between(0.4, 2.5, dice[1]))
        put(sketch, point, p + way * min(max(reach, shortest), longest))
    elif kind == g.ON:
        reach = length(p - q) * (_between(0.01, 0.4, dice[1]) if how == NEAR else 0.2 + 1.3 * dice[1])
        put(sketch, point, q + way * min(max(reach, shortest), longest))
    elif kind == g.RRR:
        least, most = math.inf, 0.0
        for k in range(samples):
            spread = squared(_sampled(work, first, k) - _sampled(work, second, k))
            least, most = min(least, spread), max(most, spread)
        folded, stretched = math.sqrt(least) * (1.8 * dice[1] - 0.9), math.sqrt(most) * (1.03 + 1.3 * dice[2] ** 2)
        along = 0.5 + 0.5 * folded * stretched / squared(q - p)
        across = math.sqrt(abs((folded + stretched) ** 2 / (4 * squared(q - p)) - along**2))
        put(sketch, point, p + (q - p) * complex(along, math.copysign(across, dice[3] - 0.5)))
    elif kind == g.RRP:
        off, farthest = crank * (3 * dice[1] - 1.5), 0.0
        for k in range(samples):
            farthest = max(farthest, abs(((_sampled(work, first, k) - p) * way.conjugate()).imag - off))
        rod = farthest * (1.1 + 3 * dice[2] ** 2)
        put(sketch, point, p + way * complex(math.copysign(math.sqrt(abs(rod**2 - off**2)), dice[3] - 0.5), off))
        sketch[point, g.GUIDE] = math.tau * dice[0]


@helper
def _draw(shape: Shape, aim: Aim, sketch: Array, how: Indices, dice: Array, work: Work) -> None:
    steps, last = shape.steps, len(shape.steps) - 1
    turn_input(sampled_sweep(aim, sketch), work.turn)
    for point in range(last + 1):
        pivot, driver = shape.axis[0], steps[last, 1] + steps[last, 2] - shape.axis[0]
        if point == last and aim.low[g.GOES_ROUND] > 0 and how[pivot]:  # it must lie inside its driver's curve
            share, samples, centre = dice[0, 0] ** 2, work.tracks.shape[2], 0j
            for k in range(samples):
                centre += _sampled(work, driver, k) * (1 / samples)
            put(sketch, pivot, centre + (_sampled(work, driver, int(dice[0, 1] * samples)) - centre) * share)
            move_point(steps, sketch, pivot, work)
        if how[point] and point:
            _draw_point(shape, aim, sketch, point, how[point], dice[point], work)
        move_point(steps, sketch, point, work)


@helper
def _compare(aim: Aim, work: Work, start: float, span: float, sizes: tuple[float, float]) -> tuple[float, complex]:
    """The squared misfit of a stretch of the curve, once it is turned and scaled by the factor also returned.

    An untimed stretch is a share of the arc, whose samples `work.turn` lists.
    """
    cells, stride = len(work.arcs) - 1, max(len(aim.shares) // _LOOKS, 1)
    count, own, wanted, cross, own_power, wanted_power, off, off_power = 0, 0j, 0j, 0j, 0.0, 0.0, 0.0, 0.0
    for point in range(0, len(aim.shares), stride):
        along = start + span * aim.shares[point]
        turns = math.floor(along) if aim.whole_turn else 0
        k = int((along - turns) * cells + 0.5)
        k = k if aim.matching == g.TIMED else int(work.turn[X, k])
        z, w = complex(work.curve[X, k], work.curve[Y, k]), complex(aim.wanted[X, point], aim.wanted[Y, point])
        gap = work.curve[g.OUTPUT, k] + turns * work.curve[g.OUTPUT, cells] - aim.wanted[g.OUTPUT, point]
        count, own, wanted, cross = count + 1, own + z, wanted + w, cross + w * z.conjugate()
        own_power, wanted_power = own_power + squared(z), wanted_power + squared(w)
        off, off_power = off + gap, off_power + gap * gap
    cross, own_power = cross - wanted * own.conjugate() * (1 / count), own_power - squared(own) / count + 1e-200
    size = min(max(length(cross) / own_power, sizes[0]), sizes[1])
    misfit = wanted_power - squared(wanted) / count - 2 * size * length(cross) + size * size * own_power
    misfit = aim.weights[X] ** 2 * misfit + aim.weights[g.OUTPUT] ** 2 * (off_power - off * off / count)
    return misfit / count, cross * (size / (length(cross) + 1e-200))


@helper
def _lay_on_target(shape: Shape, aim: Aim, sketch: Array, die: float, rival: float, work: Work) -> float:
    """Returns the misfit from the best start. If it beats the rival, the sketch is redrawn there, over the target."""
    gauges, cells, last = work.gauges, len(work.arcs) - 1, len(shape.steps)
    least = max(aim.low[g.SHORTEST] / gauges[g.SHORTEST], aim.low[g.CRANK_LENGTH] / gauges[g.CRANK_LENGTH])
    most = min(aim.high[g.LONGEST] / gauges[g.LONGEST], aim.high[g.CRANK_LENGTH] / gauges[g.CRANK_LENGTH])
    most = min(most, aim.high[g.TOTAL_LENGTH] / gauges[g.TOTAL_LENGTH])
    timed = aim.matching == g.TIMED
    if not timed:
        measure_arcs(aim, work)
        k = 0
        for entry in range(cells + 1):
            while k < cells and work.arcs[k] + work.arcs[k + 1] < 2 * work.arcs[cells] * entry / cells:
                k += 1
            work.turn[X, entry] = k
    span = 0.15 + 0.8 * die if aim.whole_turn and not (timed or aim.closed) else 1.0
    best, best_start, best_span, best_factor = math.inf, 0.0, span, 1 + 0j
    for start in range(_STARTS if aim.whole_turn else 1):
        for sense in range(2 if aim.whole_turn and not timed else 1):
            misfit, factor = _compare(aim, work, start / _STARTS, -span if sense else span, (min(least, most), most))
            if misfit < best:
                best, best_start, best_span, best_factor = misfit, start / _STARTS, -span if sense else span, factor
    if not math.sqrt(abs(best)) < rival:
        return math.inf
    first = int(best_start * cells + 0.5)
    if not timed and aim.whole_turn:
        first, final = int(work.turn[X, first]), work.turn[X, int((best_start + best_span) % 1 * cells + 0.5)]
        part = 1.0 if aim.closed else max(math.copysign(1.0, best_span) * (final - first) / cells % 1, 0.05)
        sketch[last, g.SWEEP] = math.copysign(math.tau * part, best_span)
    traced, wanted = _sampled(work, last - 1, first), complex(aim.wanted[X, 0], aim.wanted[Y, 0])
    for point in range(last):
        place = _sampled(work, point, first)
        put(sketch, point, wanted + (place - traced) * best_factor if aim.weights[X] else place)
        sketch[point, g.GUIDE] += cmath.phase(best_factor) if aim.weights[X] else 0.0
    return math.sqrt(abs(best))


@compiled
def guess(shape: Shape, aim: Aim, sketch: Array, how: Indices, dice: Array, work: Work, a: Algebra) -> None:
    """Tries once for each (point, die) table of `dice`. A sketch that is all new is laid over the target."""
    trial, best, residuals, least = a.sketches[0, : len(sketch)], a.sketches[1, : len(sketch)], a.residuals[0], math.inf
    copy_sketch(sketch, best)
    copy(work.places, a.places[0])
    for attempt in range(len(dice)):
        copy_sketch(sketch, trial)
        copy(a.places[0], work.places)
        _draw(shape, aim, trial, how, dice[attempt], work)
        lowering, rows = assess(shape, aim, trial, len(shape.steps), True, work, residuals)
        if how[0] and aim.matching != g.UNMATCHED:
            fits = aim.low[g.GOES_ROUND] <= work.gauges[g.GOES_ROUND] <= aim.high[g.GOES_ROUND]
            merit = _lay_on_target(shape, aim, trial, dice[attempt, 0, 2], least, work) if fits else math.inf
        else:
            if aim.matching == g.UNMATCHED:
                residuals[0] = abs(work.gauges[aim.lowered]) ** aim.power
            merit = merit_of(residuals, lowering, rows, _STIFFNESS)
        if merit < least or (attempt == 0 and not merit < math.inf):
            least = merit if merit < math.inf else math.inf
            copy_sketch(trial, best)
    copy_sketch(best, sketch)
    copy(a.places[0], work.places)
