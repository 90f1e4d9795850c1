"""The arrays that the routines of this package share.

A sketch has a row for each point: its x and y in one pose, and a slider's guide angle. Those give every length and
branch, and the placement. A last row holds the input's signed sweep from that pose, and a level: the output's zero
where a target is matched, or the height of a peak that is being lowered.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.kernel.compiling.program import Array

Indices = NDArray[np.intp]

FIXED, CRANK, ON, RRR, RRP, RPR = range(6)
X, Y, GUIDE = range(3)
SWEEP, LEVEL = range(2)
OUTPUT = BEND = 2

UNMATCHED, TIMED, EVEN, SLIDING = range(4)
"""How a target's points find their places: by their timing, by their shares of the arc, or each the nearest."""

ORIGIN_X, ORIGIN_Y, ROTATION, PHASE, CRANK_LENGTH, TOTAL_LENGTH, SIZE, CLEARANCE, DETOUR = range(9)
STROKE, TIME_RATIO, DELTA, PEAK_VELOCITY, PEAK_ACCELERATION, DYNAMICS, TURNS, GOES_ROUND = range(9, 17)
HELD_WHOLE = 17
"""The gauges before this are held by one residual each; the next ones by one for each dyad, sample or point."""
TRANSMISSION, OMEGA_MIN, OMEGA_MAX, SHORTEST, LONGEST, OVERSTEP, SLOT_REACH = range(17, 24)
MISFIT, ERROR, ERROR_MAX, OUTPUT_ERROR, CONSTANT = range(24, 29)
GAUGES = 29


class Shape(NamedTuple):
    """A structure."""

    steps: Indices
    """(point, kind first second)"""
    spans: Indices
    """(pair, first second is_bar): the points that share a body. The crank comes first."""
    axis: Indices
    """The two points whose direction is the output."""
    datum: int
    """The point that sets the linkage's own x axis, by its place or its guide; 0 if none does."""
    free: Indices
    """(variable, row column) of the sketch, the last assembled first."""
    fenced: Indices
    """(fence, point): 1 where the point must keep to it."""


class Aim(NamedTuple):
    """What a fit seeks: the least of one gauge to some power, with all gauges between `low` and `high`."""

    matching: int
    whole_turn: bool
    closed: bool
    wanted: Array
    """(x y output, target point)"""
    weights: Array
    """Of x, y and the output. They make the misfit a plain number."""
    shares: Array
    """Of each target point: of the input if it is timed, else of the arc."""
    lowered: int
    power: float
    needs_size: bool
    needs_rates: bool
    low: Array
    high: Array
    scales: Array
    unit: float
    """A typical length."""
    corners: Array
    """(fence, corner, x y): closed polygons, padded with their last corner."""
    sides: Array
    """(fence, sign margin): the sign is 1 to keep inside, and -1 to keep out."""


class Work(NamedTuple):
    """The samples are equal steps of the input, with both its ends."""

    turn: Array
    """(cos sin, sample) of the input's turn from the sketched pose."""
    tracks: Array
    """(point, x y bend, sample). The bend is the cosine of a transmission angle, or a block's squared reach."""
    bends: Array
    """(point, least greatest)"""
    curve: Array
    """(x y output, sample)"""
    arcs: Array
    places: Array
    """Of the target's points, as shares of the sampled input."""
    tangents: Array
    """(x y output, target point), or 0 where a point cannot slide."""
    gauges: Array


def workspace(points: int, targets: int, cells: int) -> Work:
    samples = cells + 1
    shapes = (2, samples), (points, 3, samples), (points, 2), (3, samples), (samples,), (targets,), (3, targets)
    return Work(*(np.zeros(shape) for shape in (*shapes, (GAUGES,))))


def most_residuals(points: int, targets: int, cells: int) -> int:
    return 1 + 3 * targets + GAUGES + points * (points + 3) + 2 * cells
