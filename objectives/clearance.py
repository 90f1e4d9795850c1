"""Where a regulated mechanism's pivot stands in its coupler curve."""

from __future__ import annotations

import numpy as np

from objectives.motion import VELOCITY, Array, Condition, Metric, Motion, Signal

REACH = Signal("slot.reach_squared")  # from the pivot to the block


def pivot_distance(motion: Motion) -> Array:
    return np.sqrt(motion.extremes(REACH).low)


def slot_travel(motion: Motion) -> Array:
    return np.sqrt(motion.extremes(REACH).high) - pivot_distance(motion)


def _outside(motion: Motion) -> Array:
    violation = np.zeros_like(motion.start)
    rows = np.flatnonzero(motion["turns"] == 0)
    if len(rows):
        outside = motion.select(rows)
        violation[rows] = pivot_distance(outside) / outside.constant("scale")
    return violation


METRICS = (
    Metric("clearance", "length", "Least distance from pivot to block.", pivot_distance, ("regulated",), (REACH,)),
    Metric("slot_travel", "length", "How far the block slides in its slot.", slot_travel, ("regulated",), (REACH,)),
)
CONDITIONS = (
    Condition(
        "the pivot lies outside the coupler curve, so the output does not rotate",
        _outside,
        ("regulated",),
        (VELOCITY,),
    ),
)
