"""First guesses of the inputs that answer to poses: for a linkage that is held, and for one yet to be placed."""

from __future__ import annotations

import math
from typing import NamedTuple

from synth.kernel.compiling.compiled import inlined
from synth.kernel.compiling.program import Array
from synth.kernel.fitting.curve import Points, dot
from synth.kernel.fitting.placing import fit_of_sums, set_pose
from synth.kernel.fitting.poses.refining import Fit
from synth.kernel.scanning.mesh import Indices

STEPS = 64  # of equal length, along a motion that is yet to be placed
_START_EVERY = 2


class Stations(NamedTuple):
    """The body's poses, from the input's start to its stop."""

    inputs: Array
    places: Points
    directions: Points


class Guesses(NamedTuple):
    """The best few, in no order. Rows that are not yet filled have an infinite cost."""

    costs: Array
    inputs: Array
    orders: Indices
    placements: Array


@inlined
def step_length(stations: Stations, cell: int, lever: float) -> float:
    move, turn = stations.places[cell + 1] - stations.places[cell], stations.directions[cell + 1]
    turn -= stations.directions[cell]
    return math.sqrt(dot(move, move) + lever**2 * dot(turn, turn)) + 1e-300


@inlined
def guess_held(fit: Fit, stations: Stations, from_last: bool, totals: Array, guesses: Guesses) -> None:
    """An end pose is tried wherever the traced point passes nearest to it, and at the ends of an open range."""
    cells, point = len(stations.inputs) - 1, fit.points[-1 if from_last else 0]
    for anchor in range(cells if fit.lap else cells + 1):
        gap = stations.places[anchor] - point
        before = stations.places[(anchor - 1) % cells] - point
        after = stations.places[min(anchor + 1, cells)] - point
        at_end = not fit.lap and anchor % cells == 0
        if at_end or dot(before, before) >= dot(gap, gap) <= dot(after, after):
            for way in (1, -1):
                if dot(gap, gap) < guesses.costs[_worst(guesses)]:
                    _walk(fit, stations, anchor, way, from_last, totals, guesses)


@inlined
def _walk(
    fit: Fit, stations: Stations, anchor: int, way: int, from_last: bool, totals: Array, guesses: Guesses
) -> None:
    """The anchor fixes the angle's zero. Dynamic programming then gives the other poses their stations."""
    cells, count = len(stations.inputs) - 1, len(fit.points)
    reach = cells if fit.lap else cells - anchor if way > 0 else anchor
    zero = stations.directions[anchor] * fit.directions[-1 if from_last else 0].conjugate()
    for k in range(count):
        pose, least, station = count - 1 - k if from_last else k, math.inf, anchor
        for j in range(reach + 1):
            gap = stations.places[station] - fit.points[pose]
            turn = stations.directions[station] - zero * fit.directions[pose]
            earlier = totals[k - 1, j] if k else math.inf if j else 0.0
            totals[k, j] = least = min(least, earlier + dot(gap, gap) + fit.lever**2 * dot(turn, turn))
            station += way
            station += cells * ((station < 0) - (station > cells))
    row, j = _worst(guesses), reach
    if totals[count - 1, reach] < guesses.costs[row]:
        guesses.costs[row], guesses.orders[row] = totals[count - 1, reach], -way if from_last else way
        for k in range(count - 1, -1, -1):
            while j > 0 and totals[k, j - 1] == totals[k, j]:
                j -= 1
            guesses.inputs[row, count - 1 - k if from_last else k] = _input_at(stations, anchor + way * j)


@inlined
def guess_placed(fit: Fit, stations: Stations, spreads: Indices, scouts: Indices, guesses: Guesses) -> None:
    """Each row of `spreads` puts the poses at so many equal steps from a start; the `scouts` among them judge it."""
    centre, row = 0j, 0
    for i in scouts:
        centre += fit.points[i] / len(scouts)
    for spread in spreads:
        for first in range(0, STEPS if fit.lap else STEPS - max(spread[0], spread[-1]) + 1, _START_EVERY):
            total, match, power, zero = 0j, 0j, 0.0, 0j
            for i in scouts:
                station = first + spread[i] - STEPS * (first + spread[i] > STEPS)
                place = stations.places[station]
                total, power = total + place, power + dot(place, place)
                match += (fit.points[i] - centre) * place.conjugate()
                zero += stations.directions[station] * fit.directions[i].conjugate()
            cost = 2 * fit.lever**2 * (len(scouts) - math.sqrt(dot(zero, zero)))
            # No bound can beat the free fit, which is cheap to judge.
            if cost - dot(match, match) / (abs(power - dot(total, total) / len(scouts)) + 1e-300) < guesses.costs[row]:
                distances, origin, turn = fit_of_sums(total, match, power, centre, len(scouts), fit.low, fit.high)
                if cost + distances < guesses.costs[row]:
                    guesses.costs[row], guesses.orders[row] = cost + distances, 1 if spread[-1] > spread[0] else -1
                    set_pose(guesses.placements[row], origin, turn, fit.low, fit.high)
                    for i in range(len(spread)):
                        guesses.inputs[row, i] = _input_at(stations, first + spread[i])
                    row = _worst(guesses)


@inlined
def space_evenly(stations: Stations, even: Stations) -> None:
    """Fills `even` with stations at equal steps, where a radian counts as much as the curve's size."""
    cells, size, length = len(stations.inputs) - 1, 0.0, 0.0
    for place in stations.places:
        size = max(size, dot(place - stations.places[0], place - stations.places[0]))
    lever = math.sqrt(size) + 1e-100
    for cell in range(cells):
        length += step_length(stations, cell, lever)
    cell, passed, step = 0, 0.0, step_length(stations, 0, lever)
    for k in range(STEPS + 1):
        while cell < cells - 1 and passed + step < length * k / STEPS:
            cell, passed, step = cell + 1, passed + step, step_length(stations, cell + 1, lever)
        share = min((length * k / STEPS - passed) / step, 1.0) if k < STEPS else 1.0
        cell = cell if k < STEPS else cells - 1
        even.inputs[k] = (1 - share) * stations.inputs[cell] + share * stations.inputs[cell + 1]
        even.places[k] = (1 - share) * stations.places[cell] + share * stations.places[cell + 1]
        turned = (1 - share) * stations.directions[cell] + share * stations.directions[cell + 1]
        even.directions[k] = turned * (1 / math.sqrt(dot(turned, turned)))


@inlined
def _input_at(stations: Stations, station: int) -> float:
    """Stations beyond either end lie in another lap."""
    cells = len(stations.inputs) - 1
    laps = (station > cells) - (station < 0)
    return float(stations.inputs[station - laps * cells] + laps * (stations.inputs[-1] - stations.inputs[0]))


@inlined
def _worst(guesses: Guesses) -> int:
    worst = 0
    for row in range(len(guesses.costs)):
        worst = row if guesses.costs[row] > guesses.costs[worst] else worst
    return worst
