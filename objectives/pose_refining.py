"""Slides the inputs that answer to poses, and the linkage's placement, to the nearest least-squares fit.

A miss of the angle counts as the arc it makes at the end of a `lever`. A placement is (x, y, turn, scale).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array, Motion, Signal
from objectives.targets import TRACE, Points

BODY = (*TRACE, Signal("trace.cos"), Signal("trace.sin"))
"""The traced point, and the direction of its body's x axis."""
_WITH_RATES = (*BODY, *(Signal(signal.channel, 1) for signal in BODY))
_MOST_STEPS = 24
_SETTLED = 1e-8  # a change in the cost, as a share of it
_ROUNDING = 1e-15  # of the lever


class Guesses(NamedTuple):
    """Several for each design. `ways` is 1 where the input rises from pose to pose, and -1 where it falls."""

    designs: NDArray[np.intp]
    inputs: Array
    ways: Array
    placements: Array


class _Misses(NamedTuple):
    """(guess, pose). `arms` run from the origin to the traced point at scale 1, and the rates are by the input."""

    gaps: Points
    gap_rates: Points
    arcs: Array
    arc_rates: Array
    arms: Points

    @property
    def cost(self) -> Array:
        cost = (self.gaps.real**2 + self.gaps.imag**2 + self.arcs**2).sum(axis=1)
        return np.where(np.isnan(cost), np.inf, cost)


@dataclass(frozen=True, eq=False)
class PoseFit:
    """`points` have a row a design. `low` and `high` bound each design's placement; without them it is held."""

    motion: Motion
    points: Points
    directions: Points
    lever: float
    low: Array | None = None
    high: Array | None = None

    def best(self, guesses: Guesses) -> tuple[Array, Array]:
        """Each design's inputs and placement, from its guess that ends best; NaN if it has none."""
        costs, inputs, placements = self._refined(guesses)
        ranked = np.lexsort((costs, guesses.designs))
        ranked = ranked[np.isfinite(costs[ranked])]
        designs, firsts = np.unique(guesses.designs[ranked], return_index=True)
        found = np.full(self.points.shape, np.nan), np.full((len(self.points), 4), np.nan)
        found[0][designs], found[1][designs] = inputs[ranked[firsts]], placements[ranked[firsts]]
        return found

    def _refined(self, guesses: Guesses) -> tuple[Array, Array, Array]:
        """Levenberg-Marquardt. Each guess stops for itself, so that no design depends on its batch."""
        designs, ways = guesses.designs, guesses.ways[:, None]
        inputs, placements = guesses.inputs.copy(), guesses.placements.copy()
        misses = self._misses(designs, inputs, placements)
        costs, damping = misses.cost, np.full(len(designs), 1e-5)
        rows = np.flatnonzero(np.isfinite(costs))
        for _ in range(_MOST_STEPS):
            if not len(rows):
                break
            at_rows = _Misses(*(each[rows] for each in misses))
            moved, placed = self._step(designs[rows], at_rows, inputs[rows], placements[rows], damping[rows])
            moved = self._in_order(designs[rows], moved, ways[rows])
            trial = self._misses(designs[rows], moved, placed)
            gain = costs[rows] - trial.cost
            better = gain > 0
            for kept, new in zip(
                (costs, inputs, placements, *misses), (trial.cost, moved, placed, *trial), strict=True
            ):
                kept[rows[better]] = new[better]
            damping[rows] = np.where(better, damping[rows] / 10, np.maximum(damping[rows] * 30, 1e-2))
            unsettled = np.abs(gain) > _SETTLED * costs[rows] + (_ROUNDING * self.lever) ** 2
            rows = rows[unsettled & (damping[rows] < 1e3)]
        return costs, inputs, placements

    def _misses(self, designs: NDArray[np.intp], inputs: Array, placements: Array) -> _Misses:
        x, y, cos, sin, x_rate, y_rate, cos_rate, sin_rate = self.motion.select(designs).sample(_WITH_RATES, inputs)
        origin_x, origin_y, turn, scale = placements.T[:, :, None]
        unit = np.exp(1j * turn)
        arms, zeros = unit * (x + 1j * y), (cos + 1j * sin) * self.directions.conj()
        angles = np.angle(zeros * zeros.sum(axis=1, keepdims=True).conj())
        return _Misses(
            origin_x + 1j * origin_y + scale * arms - self.points[designs],
            scale * unit * (x_rate + 1j * y_rate),
            self.lever * (angles - angles.mean(axis=1, keepdims=True)),
            self.lever * (cos * sin_rate - sin * cos_rate),
            arms,
        )

    def _step(
        self, designs: NDArray[np.intp], misses: _Misses, inputs: Array, placements: Array, damping: Array
    ) -> tuple[Array, Array]:
        """The inputs are eliminated first, which leaves a small system for the angle's zero and the placement."""
        gaps, gap_rates, arcs, arc_rates, arms = misses
        slopes = (gaps * gap_rates.conj()).real + arcs * arc_rates
        start, stop = self.motion.start[designs, None], self.motion.stop[designs, None]
        stopped = np.where(slopes > 0, inputs <= start, inputs >= stop) & ~self.motion.full_turn[designs, None]
        stiffness = (gap_rates.real**2 + gap_rates.imag**2 + arc_rates**2) * (1 + damping[:, None])
        give = np.where(stopped | (stiffness == 0), 0.0, 1 / stiffness)
        if self.low is None or self.high is None:
            own = inputs.shape[1] * (1 + damping) - (arc_rates**2 * give).sum(axis=1)
            zero = (arc_rates * give * slopes).sum(axis=1) / np.maximum(own, 1e-12)
            return inputs - give * (slopes + arc_rates * zero[:, None]), placements
        low, high, ones = self.low[designs], self.high[designs], np.ones_like(arms)
        columns = np.stack([ones, 1j * ones, 1j * placements[:, 3:] * arms, arms, 0 * ones], axis=1)
        coupling = (columns * gap_rates.conj()[:, None]).real
        coupling[:, 4] = arc_rates
        system = (columns.conj() @ columns.transpose(0, 2, 1)).real
        system[:, 4, 4] = inputs.shape[1]
        system = system * (1 + np.eye(5) * (damping[:, None, None] + 1e-12))
        system -= (coupling * give[:, None]) @ coupling.transpose(0, 2, 1)
        pull = (coupling * (give * slopes)[:, None] - (columns * gaps.conj()[:, None]).real).sum(axis=2)
        free = np.ones(pull.shape, bool)
        free[:, :4] = np.where(pull[:, :4] > 0, placements < high, placements > low)
        step = _solved(system, pull, free)
        free[:, :4] &= np.where(step[:, :4] > 0, placements < high, placements > low)
        step = _solved(system, pull, free)
        placed = np.clip(placements + step[:, :4], low, high)
        step[:, :4] = placed - placements
        return inputs - give * (slopes + (coupling * step[:, :, None]).sum(axis=1)), placed

    def _in_order(self, designs: NDArray[np.intp], inputs: Array, ways: Array) -> Array:
        """Neighbours out of order meet half way. All stay within the input's range, or one lap of it."""
        rising = inputs * ways
        least_ahead = np.minimum.accumulate(rising[:, ::-1], axis=1)[:, ::-1]
        inputs = ways * (np.maximum.accumulate(rising, axis=1) + least_ahead) / 2
        start, stop = self.motion.start[designs, None], self.motion.stop[designs, None]
        shift = self.motion.full_turn[designs, None] * (inputs[:, :1] + inputs[:, -1:] - start - stop) / 2
        return np.asarray(np.clip(inputs, start + shift, stop + shift))


def _solved(system: Array, right: Array, free: NDArray[Any]) -> Array:
    """For the free unknowns; the others, and any that change nothing, are 0."""
    free = free & (np.diagonal(system, axis1=1, axis2=2) > 0)
    system = np.where(free[:, :, None] & free[:, None], system, np.eye(free.shape[1]))
    return np.asarray(np.linalg.solve(system, np.where(free, right, 0.0)[:, :, None])[:, :, 0], float)
