"""Finds, for each design, the inputs and the placement at which its body best takes up untimed poses."""

from __future__ import annotations

import math

import numpy as np

from synth.kernel.compiling.compiled import allocating
from synth.kernel.compiling.program import Array, Program
from synth.kernel.fitting.curve import Flags, Points, curve, trace_curve
from synth.kernel.fitting.poses.guessing import (
    STEPS,
    Guesses,
    Stations,
    guess_held,
    guess_placed,
    space_evenly,
    step_length,
)
from synth.kernel.fitting.poses.refining import Fit, Scratch, direction, refine
from synth.kernel.scanning.mesh import ANGLE, Indices, row_address
from synth.kernel.sweep import workspace

_EXTENTS = (0.1, 0.2, 0.33, 0.5, 0.67, 0.84, 1.0)  # shares of the motion that the poses may cover
_SCOUTS = 8
_GUESSES = 3


def fit_poses(
    program: Program,
    constants: Array,
    starts: Array,
    stops: Array,
    closed: Flags,
    points: Points,
    directions: Points,
    lever: float,
    bounds: tuple[Array, Array] | None,
) -> tuple[Array, Array]:
    """(design, pose) and (design, x y turn scale), for a row of points a design. Without bounds it is held in place.

    A design that cannot move has NaN for inputs.
    """
    count = len(directions)
    spreads, held = np.empty((0, count), np.int64), np.tile([0.0, 0.0, 0.0, 1.0], (len(starts), 1))
    if bounds:
        along = np.append(0, np.cumsum(np.hypot(np.abs(np.diff(points[0])), lever * np.abs(np.diff(directions)))))
        spreads = np.rint(np.outer(_EXTENTS, along / along[-1]) * STEPS).astype(np.int64)
        spreads = np.concatenate([spreads, spreads[:, -1:] - spreads])
    low, high = bounds or (held, held)
    scouts = np.linspace(0, count - 1, min(count, _SCOUTS)).round().astype(np.int64)
    inputs, placements = np.full(points.shape, np.nan), np.clip(held, low, high)
    designs = constants, np.array(starts), np.array(stops), np.array(closed), low, high
    poses = np.array(points, complex, order="C"), directions, lever, spreads, scouts
    _find(program.address, *designs, *poses, *workspace(program)[:2], inputs, placements)
    return inputs, placements


@allocating
def _find(
    code: int,
    constants: Array,
    starts: Array,
    stops: Array,
    closed: Flags,
    lows: Array,
    highs: Array,
    points: Points,
    directions: Points,
    lever: float,
    spreads: Indices,
    scouts: Indices,
    nodes: Array,
    after: Indices,
    inputs: Array,
    placements: Array,
) -> None:
    poses = len(directions)
    scratch = Scratch(
        np.empty(poses + 4), np.empty(poses), np.empty((poses, 7)), np.empty((10, 5)), np.empty((3, poses))
    )
    guesses = Guesses(
        np.empty(_GUESSES), np.empty((_GUESSES, poses)), np.empty(_GUESSES, np.int64), np.empty((_GUESSES, 4))
    )
    even = Stations(np.empty(STEPS + 1), np.empty(STEPS + 1, np.complex128), np.empty(STEPS + 1, np.complex128))
    for design in range(len(starts)):
        shared, start, stop = row_address(constants, design), starts[design], stops[design]
        count = trace_curve(code, shared, start, stop, nodes, after)
        if count == 0:
            continue
        lap = (stop - start) * closed[design]
        fit = Fit(code, shared, start, stop, lap, points[design], directions, lever, lows[design], highs[design])
        stations = Stations(np.empty(count), np.empty(count, np.complex128), np.empty(count, np.complex128))
        for j in range(count):
            stations.inputs[j], stations.places[j] = nodes[ANGLE, j], curve(nodes, j, 0)
            stations.directions[j] = direction(nodes, j, 0)
        best, slack = math.inf, 0.0  # how much of a guess's miss may be due to the stations' spacing
        for cell in range(count - 1):
            slack = max(slack, math.sqrt(poses) * step_length(stations, cell, lever))
        for attempt in range(2):
            for row in range(_GUESSES):
                guesses.costs[row] = math.inf
                for k in range(4):
                    guesses.placements[row, k] = placements[design, k]
            if len(spreads):
                space_evenly(stations, even)
                guess_placed(fit, even, spreads, scouts, guesses)
                worthwhile = math.inf
            else:
                guess_held(fit, stations, attempt == 1, np.empty((poses, count)), guesses)
                worthwhile = (math.sqrt(guesses.costs.min()) + slack) ** 2
            for row in range(_GUESSES):
                if guesses.costs[row] < worthwhile:
                    tried, placed = guesses.inputs[row], guesses.placements[row]
                    cost = refine(fit, tried, guesses.orders[row], placed, nodes, scratch)
                    if cost < best:
                        best = cost
                        for i in range(poses):
                            inputs[design, i] = tried[i]
                        for k in range(4):
                            placements[design, k] = placed[k]
            # A near miss may be a false minimum, so it is tried again from the last pose.
            if len(spreads) or not 1e-12 * lever < math.sqrt(best) < slack:
                break
