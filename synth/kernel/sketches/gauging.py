"""Estimates a moved sketch's metrics, and turns an aim into residuals whose squares are to be least."""

from __future__ import annotations

import cmath
import math

from synth.kernel.compiling.compiled import helper, inlined
from synth.kernel.compiling.program import Array
from synth.kernel.sketches import layout as g
from synth.kernel.sketches.layout import Aim, Shape, Work, X, Y
from synth.kernel.sketches.matching import detour, measure_arcs, miss, slide, space_evenly
from synth.kernel.sketches.moving import at, extremes, heading, length, move, sampled_sweep

_FENCE_STRIDE = 2  # samples
_LEAST_BEND_SCALE = 0.05  # near a dead position the cosine hardly moves, and a limit on it would be too stiff


@inlined
def _outside(value: float, low: float, high: float) -> float:
    return value - low if value < low else value - high if value > high else 0.0


@inlined
def _beyond(aim: Aim, gauge: int, value: float) -> float:
    return _outside(value, aim.low[gauge], aim.high[gauge]) / aim.scales[gauge]


@inlined
def _near_bounds(aim: Aim, gauge: int, angle: float) -> float:
    middle = (aim.low[gauge] + aim.high[gauge]) / 2
    return angle - math.tau * math.floor((angle - middle) / math.tau + 0.5) if math.isfinite(middle) else angle


@helper
def own_axis(shape: Shape, sketch: Array) -> complex:
    if shape.steps[shape.datum, 0] == g.RRP:
        return heading(sketch[shape.datum, g.GUIDE])
    reach = at(sketch, shape.datum) - at(sketch, 0)
    return reach * (1 / (length(reach) + 1e-200)) if shape.datum else 1 + 0j


@helper
def _hold_frame(shape: Shape, aim: Aim, sketch: Array, work: Work, residuals: Array) -> int:
    """The placement and the lengths. Like the next three, it returns how many residuals it wrote."""
    gauges, axis = work.gauges, own_axis(shape, sketch)
    crank = at(sketch, shape.spans[0, 1]) - at(sketch, 0)
    gauges[g.ORIGIN_X], gauges[g.ORIGIN_Y], gauges[g.CRANK_LENGTH] = sketch[0, X], sketch[0, Y], length(crank)
    gauges[g.ROTATION] = _near_bounds(aim, g.ROTATION, cmath.phase(axis))
    gauges[g.PHASE] = _near_bounds(aim, g.PHASE, cmath.phase(crank * axis.conjugate()))
    total, shortest, longest = length(crank), math.inf, 0.0
    for pair in range(1, len(shape.spans)):
        span = length(at(sketch, shape.spans[pair, 0]) - at(sketch, shape.spans[pair, 1]))
        total, shortest, longest = total + span * shape.spans[pair, 2], min(shortest, span), max(longest, span)
        residuals[pair - 1] = _beyond(aim, g.SHORTEST, span) + _beyond(aim, g.LONGEST, span)
    gauges[g.TOTAL_LENGTH], gauges[g.SHORTEST], gauges[g.LONGEST] = total, shortest, longest
    return len(shape.spans) - 1


@helper
def _hold_dyads(shape: Shape, aim: Aim, work: Work, residuals: Array) -> int:
    limit, worst, nearest, row = aim.low[g.TRANSMISSION], 0.0, math.inf, 0
    most, scale = math.cos(limit), max(limit * math.sin(limit), _LEAST_BEND_SCALE)
    for point in range(len(shape.steps)):
        low, high = work.bends[point, 0], work.bends[point, 1]
        if shape.steps[point, 0] == g.RPR:
            work.gauges[g.CLEARANCE] = reach = math.sqrt(max(low, 0.0))
            nearest = min(nearest, reach)
            residuals[row] = _beyond(aim, g.SLOT_REACH, reach)
            row += 1
        elif shape.steps[point, 0] >= g.RRR:
            worst = max(worst, -low, high)
            residuals[row], residuals[row + 1] = min(low + most, 0.0) / scale, max(high - most, 0.0) / scale
            row += 2
    work.gauges[g.TRANSMISSION] = math.acos(worst) if worst < 1 else 1 - worst
    work.gauges[g.SLOT_REACH] = nearest
    return row


@helper
def _hold_fences(shape: Shape, aim: Aim, work: Work, residuals: Array) -> int:
    work.gauges[g.OVERSTEP] = -math.inf
    for point in range(len(shape.steps)):
        worst, track = -math.inf, work.tracks[point]
        for fence in range(len(aim.sides)):
            samples = 1 if shape.steps[point, 0] == g.FIXED else track.shape[1]
            for k in range(0, samples * shape.fenced[fence, point], _FENCE_STRIDE):
                depth = _depth(aim.corners[fence], track[X, k], track[Y, k])
                worst = max(worst, aim.sides[fence, 1] - aim.sides[fence, 0] * depth)
        work.gauges[g.OVERSTEP] = max(work.gauges[g.OVERSTEP], worst)
        residuals[point] = _beyond(aim, g.OVERSTEP, worst)
    return len(shape.steps)


@inlined
def _depth(corners: Array, x: float, y: float) -> float:
    """The distance from a polygon's edge; below 0 outside."""
    nearest, sign = math.inf, -1.0
    for k in range(len(corners) - 1):
        ex, ey = corners[k + 1, X] - corners[k, X], corners[k + 1, Y] - corners[k, Y]
        dx, dy = x - corners[k, X], y - corners[k, Y]
        along = min(max((dx * ex + dy * ey) / (ex * ex + ey * ey + 1e-200), 0.0), 1.0)
        nearest = min(nearest, (dx - along * ex) ** 2 + (dy - along * ey) ** 2)
        if (dy < 0) != (dy < ey) and (dx * ey < dy * ex) == (ey > 0):
            sign = -sign
    return sign * math.sqrt(nearest)


@helper
def _size(shape: Shape, sketch: Array, work: Work) -> float:
    back, diagonal = own_axis(shape, sketch).conjugate(), 0.0
    for direction in (back, back * 1j):
        low, high = math.inf, -math.inf
        for point in range(len(shape.steps)):
            x, y = work.tracks[point, X], work.tracks[point, Y]
            for k in range(0, len(x) * (shape.steps[point, 0] != g.RPR), _FENCE_STRIDE):
                along = direction.real * x[k] - direction.imag * y[k]
                low, high = min(low, along), max(high, along)
        diagonal += (high - low) ** 2
    return math.sqrt(diagonal)


@helper
def gauge_turns(shape: Shape, aim: Aim, work: Work) -> None:
    output, slides = work.curve[g.OUTPUT], shape.steps[len(shape.steps) - 1, 0] == g.RRP
    turns = 0.0 if slides or not aim.whole_turn else math.floor(output[len(output) - 1] / math.tau + 0.5)
    work.gauges[g.TURNS], work.gauges[g.GOES_ROUND] = turns, abs(turns)


@helper
def _hold_rates(shape: Shape, aim: Aim, sketch: Array, work: Work, residuals: Array) -> int:
    """First the excess of each acceleration over the level, if that is lowered; then the speeds beyond their limits."""
    gauges, output, cells = work.gauges, work.curve[g.OUTPUT], work.curve.shape[1] - 1
    gauge_turns(shape, aim, work)
    turns, step = gauges[g.TURNS], abs(sampled_sweep(aim, sketch)) / cells
    low, high, at_low, at_high = extremes(output)
    rise = abs(at_high - at_low) / cells
    gauges[g.STROKE], gauges[g.TIME_RATIO] = high - low, max(rise, 1 - rise) / (min(rise, 1 - rise) + 1e-9)
    accelerations, speeds = residuals[:cells], residuals[cells : 2 * cells]
    for k in range(cells):
        speeds[k] = (output[k + 1] - output[k]) * (1 / step)
    accelerations[0] = abs(speeds[0] - speeds[cells - 1]) / step if aim.whole_turn else 0.0
    for k in range(1, cells):
        accelerations[k] = abs(speeds[k] - speeds[k - 1]) * (1 / step)
    slowest, fastest, _, _ = extremes(speeds)
    per_turn, slides = 1 / turns if turns else 1.0, shape.steps[len(shape.steps) - 1, 0] == g.RRP
    per_motion = 2 / (high - low + 1e-200) if slides else per_turn**2
    gauges[g.OMEGA_MIN] = min(slowest * per_turn, fastest * per_turn)
    gauges[g.OMEGA_MAX] = max(slowest * per_turn, fastest * per_turn)
    gauges[g.DELTA], gauges[g.PEAK_VELOCITY] = (fastest - slowest) * abs(per_turn), max(fastest, -slowest)
    gauges[g.PEAK_ACCELERATION] = extremes(accelerations)[1]
    gauges[g.DYNAMICS] = gauges[g.PEAK_ACCELERATION] * per_motion
    level, share = sketch[len(sketch) - 1, g.LEVEL], 1 / math.sqrt(cells)
    factor = per_motion if aim.lowered == g.DYNAMICS else 1.0
    per_level = share / abs(level) if lowers_a_peak(aim) else 0.0
    for k in range(cells):
        accelerations[k] = max(accelerations[k] * factor - level, 0.0) * per_level
        speed = speeds[k] * per_turn
        speeds[k] = (_beyond(aim, g.OMEGA_MIN, speed) + _beyond(aim, g.OMEGA_MAX, speed)) * 0.5
    return 2 * cells


@inlined
def lowers_a_peak(aim: Aim) -> bool:
    """A peak has creases. So a level is lowered in its place, and every sample is held under that."""
    return (aim.lowered == g.DYNAMICS or aim.lowered == g.PEAK_ACCELERATION) and aim.power > 0


@helper
def assess(
    shape: Shape, aim: Aim, sketch: Array, first: int, sliding: bool, work: Work, residuals: Array
) -> tuple[int, int]:
    """Moves the sketch from its point `first` on. The residuals are those to lower, then those past a limit.

    Returns how many there are of the first kind, and in all.
    """
    move(shape, aim, sketch, first, work)
    gauges, row = work.gauges, 1 if aim.matching == g.UNMATCHED else 3 * len(aim.shares)
    lowering = row
    if aim.matching >= g.EVEN:
        measure_arcs(aim, work)
        if aim.matching == g.EVEN:
            space_evenly(aim, sketch, work)
        elif sliding:
            slide(aim, sketch, work)
        detour(aim, work)
    if aim.matching != g.UNMATCHED:
        miss(aim, sketch, work, residuals)
    row += _hold_frame(shape, aim, sketch, work, residuals[row:])
    row += _hold_dyads(shape, aim, work, residuals[row:])
    if len(aim.sides):
        row += _hold_fences(shape, aim, work, residuals[row:])
    if aim.needs_size:
        gauges[g.SIZE] = _size(shape, sketch, work)
    if aim.needs_rates:
        row += _hold_rates(shape, aim, sketch, work, residuals[row:])
    elif aim.weights[g.OUTPUT]:
        gauge_turns(shape, aim, work)
    for gauge in range(g.HELD_WHOLE):
        residuals[row + gauge] = _beyond(aim, gauge, gauges[gauge])
    gauges[g.CONSTANT] = 1.0
    if lowers_a_peak(aim):
        residuals[0] = sketch[len(sketch) - 1, g.LEVEL]
    elif aim.matching == g.UNMATCHED:
        residuals[0] = max(gauges[aim.lowered], 1e-3 * aim.scales[aim.lowered]) ** aim.power
    return lowering, row + g.HELD_WHOLE
