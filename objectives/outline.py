"""How like a closed outline the whole traced curve is."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from objectives.motion import Array, Metric, Motion
from objectives.targets import TRACE, PathTarget, Points

_STATIONS, _SAMPLES = 200, 720


def at_equal_arcs(loops: Points, count: int, start: Array | float = 0.0) -> Points:
    """(loop, station) along closed polygons, from the share `start` of each one's length."""
    closed, rows = np.hstack([loops, loops[:, :1]]), 2.0 * np.arange(len(loops))[:, None]
    arcs = np.cumsum(np.abs(np.diff(closed, axis=1, prepend=closed[:, :1])) + 1e-300, axis=1)
    wanted = (np.reshape(start, (-1, 1)) + np.arange(count) / count) % 1
    return np.asarray(np.interp(wanted + rows, (arcs / arcs[:, -1:] + rows).ravel(), closed.ravel()))


@dataclass(frozen=True, eq=False)
class Outline:
    target: PathTarget

    def error(self, motion: Motion) -> Array:
        found, rows = np.full(len(motion.start), np.nan), np.flatnonzero(motion.full_turn)
        if len(rows):
            found[rows] = self._of_whole_turns(motion.select(rows))
        return found

    def _of_whole_turns(self, motion: Motion) -> Array:
        inputs = motion.start[:, None] + np.outer(motion.stop - motion.start, np.arange(_SAMPLES) / _SAMPLES)
        x, y = np.nan_to_num(motion.sample(TRACE, inputs))
        outline = PathTarget(at_equal_arcs(self.target.points[None], _STATIONS)[0], None).in_own_axes(motion)
        curve, errors = at_equal_arcs(x + 1j * y, _STATIONS), []
        for wanted in (outline, outline[:, ::-1]):
            traced = at_equal_arcs(x + 1j * y, _STATIONS, _best_start(curve, wanted))
            errors.append(np.abs(traced - wanted).mean(axis=1))
        return np.asarray(np.minimum(*errors))

    def metrics(self) -> list[Metric]:
        meaning = "Mean distance of the whole curve from the closed target, between points at equal shares of each."
        return [Metric("outline_error", "length", meaning, self.error, cost=120, listed=False)]


def _best_start(curve: Points, wanted: Points) -> Array:
    """The share of its length from which the curve has the least squared distances."""
    likeness = np.fft.ifft(np.fft.fft(curve) * np.fft.fft(wanted).conj()).real
    best, rows = likeness.argmax(axis=1), np.arange(len(curve))
    before, at, after = (likeness[rows, (best + step) % _STATIONS] for step in (-1, 0, 1))
    between = (after - before) / (2 * (2 * at - before - after) + math.ulp(0.0))
    return np.asarray((best + np.clip(between, -1, 1)) / _STATIONS)
