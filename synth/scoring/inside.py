"""Places pivots inside coupler curves, concave and looped ones included."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from objectives.motion import Array, Signal
from synth.mechanisms.mechanism import Mechanism
from synth.scoring.motion import BatchMotion

PIVOT = ("pivot_x", "pivot_y")
_X, _Y = Signal("trace.x"), Signal("trace.y")


def curve_motion(mechanism: Mechanism, values: Mapping[str, Any]) -> BatchMotion:
    """A regulated mechanism's motion, for questions that do not involve its pivot."""
    return BatchMotion.of(mechanism, {**values, "pivot_x": 0.0, "pivot_y": 0.0, "screw_travel": 0.0})


def pivot_inside(mechanism: Mechanism, values: Mapping[str, Any], across: Array, up: Array) -> tuple[Array, Array]:
    """Map the unit square onto the inside of each design's curve; (0, 0) where it has none.

    `up` picks a height. The line at that height is inside wherever the curve's crossings so far do
    not cancel, and `across` picks a share of those stretches laid end to end.
    """
    motion = curve_motion(mechanism, {**values, "screw_angle": np.zeros_like(up)})
    height = motion.extremes(_Y)
    y = height.low + up * height.span
    angles = motion.roots(_Y, y)[:, 0]
    xs, rising = motion.sample([_X, Signal("trace.y", 1)], np.column_stack([angles, np.full_like(y, np.nan)]))
    order = np.argsort(xs, axis=1)
    xs, rising = np.take_along_axis(xs, order, 1), np.take_along_axis(rising, order, 1)
    winds = np.cumsum(np.sign(rising), axis=1)[:, :-1] != 0
    widths = np.nan_to_num(np.diff(xs, axis=1)) * winds
    ends = np.cumsum(widths, axis=1)
    wanted = across * ends[:, -1]
    stretch = np.argmax(ends >= wanted[:, None], axis=1)
    designs = np.arange(len(y))
    x = xs[designs, stretch + 1] - (ends[designs, stretch] - wanted)
    return np.nan_to_num(x), np.nan_to_num(y)
