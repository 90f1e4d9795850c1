"""Where a regulated mechanism's pivot stands in its coupler curve."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from objectives.motion import VELOCITY, Array, Condition, Metric, Motion, Signal

REACH = Signal("slot.reach_squared")  # from the pivot to the block
_ALONG, _ACROSS = Signal("screw.along"), Signal("screw.across")  # the block, in the screw's axes
_TOUCHING = 1e-6  # of the crank; the pivot's own margin has the same threshold


def pivot_distance(motion: Motion) -> Array:
    return np.sqrt(motion.extremes(REACH).low)


def screwed(motion: Motion, rows: NDArray[np.intp], travel: Array) -> Motion:
    """Some designs with their pivots moved along their screws."""
    angle = np.radians(motion["screw_angle"][rows])
    x, y = motion["pivot_x"][rows] + travel * np.cos(angle), motion["pivot_y"][rows] + travel * np.sin(angle)
    return motion.select(rows, pivot_x=x, pivot_y=y, screw_travel=np.zeros_like(travel))


def free_travel(motion: Motion) -> Array:
    """How far the pivot could go in the screw's direction before it met the curve; NaN for ever."""
    along = motion.sample([_ALONG], motion.roots(_ACROSS, 0.0)[:, 0])[0]
    return np.asarray(np.fmin.reduce(np.where(along >= 0, along, np.nan), axis=1))


def clearance(motion: Motion) -> Array:
    """The curve is nearest to the screw at an end of either, where it crosses, or where they run parallel."""
    least = pivot_distance(motion)
    rows = np.flatnonzero((motion["screw_travel"] > 0) & ~np.isnan(motion.start))
    if len(rows):
        some, travel = motion.select(rows), motion["screw_travel"][rows]
        parallel = some.roots(Signal(_ACROSS.channel, 1), 0.0)[:, 0]
        along, across = some.sample([_ALONG, _ACROSS], np.column_stack([parallel, some.start, some.stop]))
        beside = np.fmin.reduce(np.hypot(along - np.clip(along, 0, travel[:, None]), across), axis=1)
        ends = np.fmin(least[rows], pivot_distance(screwed(motion, rows, travel)))
        least[rows] = np.where(free_travel(some) <= travel, 0.0, np.fmin(ends, beside))
    return least


def slot_travel(motion: Motion) -> Array:
    return np.sqrt(motion.extremes(REACH).high) - pivot_distance(motion)


def _outside(motion: Motion) -> Array:
    violation = np.zeros_like(motion.start)
    rows = np.flatnonzero(motion["turns"] == 0)
    if len(rows):
        outside = motion.select(rows)
        violation[rows] = pivot_distance(outside) / outside.constant("scale")
    return violation


def _screw_meets_curve(motion: Motion) -> Array:
    violation = np.zeros_like(motion.start)
    if motion["screw_travel"].any():
        scale = motion.constant("scale")
        rows = np.flatnonzero(motion["clearance"] <= _TOUCHING * scale)
        overrun = motion["screw_travel"][rows] - free_travel(motion.select(rows))
        violation[rows] = np.fmax(overrun / scale[rows], 0.0) + _TOUCHING
    return violation


METRICS = (
    Metric(
        "clearance",
        "length",
        "Least distance from pivot to block, over the screw's travel.",
        clearance,
        ("regulated",),
        (REACH,),
    ),
    Metric("slot_travel", "length", "How far the block slides in its slot.", slot_travel, ("regulated",), (REACH,)),
)
CONDITIONS = (
    Condition(
        "the pivot lies outside the coupler curve, so the output does not rotate",
        _outside,
        ("regulated",),
        (VELOCITY,),
    ),
    Condition(
        "the screw carries the pivot onto the coupler curve; shorten or turn it", _screw_meets_curve, ("regulated",)
    ),
)
