"""Asks the compiled search how deep a batch's shapes get past one polygon."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from objectives.motion import Array, Signal
from objectives.targets import Points
from synth.kernel.solids.overstep import find_oversteps
from synth.kernel.sweep import workspace

_CELLS = 24  # in a turn, before any is halved
_MOST_TURNS = 500


class Probe:
    """`signals` has six for each carrier: its x, y and angle, then their rates. `corners` are in the placed axes."""

    def __init__(self, motion: Any, signals: Sequence[Signal], corners: Points) -> None:
        values, zero = motion.values, np.zeros(len(motion.start))
        origin = zero + values.get("origin_x", 0.0) + 1j * values.get("origin_y", 0.0)
        turn = np.exp(-1j * np.radians(zero + values.get("rotation", 0.0)))
        self._rings = (corners - origin[:, None]) * turn[:, None]
        self._program, self._constants = motion.prepared(signals, 1)
        self._start, self._stop = np.array(motion.start), np.array(motion.stop)
        span = 0.0 if motion.has("linear-input") else np.nan_to_num(self._stop - self._start).max(initial=0)
        self._cells = _CELLS * int(np.clip(math.ceil(span / math.tau - 1e-9), 1, _MOST_TURNS))
        self._scale = zero + (np.abs(motion.constant("scale")) if motion.channels("scale") else 1.0)

    def deepest(self, carrier: int, turns: bool, core: Points, keep_in: bool, floor: Array) -> Array:
        """The greatest depth of the hull of `core` on the wrong side, or `floor` if that is more."""
        program, depths = self._program, np.array(floor)
        code, nodes = program.address, workspace(program)[0]
        shape = 6 * carrier, turns, np.array(core, order="C"), self._rings, keep_in
        find_oversteps(code, self._constants, self._start, self._stop, *shape, self._scale, self._cells, nodes, depths)
        return depths
