"""Splits a front into single-objective searches: lower one loss while the others stay under a cap."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array
from synth.search.population import Population, evenly_spread, extent, proper

_TIE_BREAK = 1e-4
_NO_CAP = 1e3
_END_ROOM = 1e-6
_CAP_PRICE = 30.0
_CHORD = 0.1  # of the front, to each side: a rough front has no slope of its own


@dataclass(frozen=True)
class Anchors:
    """A row of `weights` and of `caps` for each search, on losses scaled by `low` and `size`."""

    weights: Array
    caps: Array
    low: Array
    size: Array

    def __len__(self) -> int:
        return len(self.caps)

    def __getitem__(self, rows: NDArray[Any] | slice) -> Anchors:
        return Anchors(self.weights[rows], self.caps[rows], self.low, self.size)

    def __add__(self, other: Anchors) -> Anchors:
        return Anchors(
            np.vstack([self.weights, other.weights]), np.vstack([self.caps, other.caps]), self.low, self.size
        )

    def split(self, losses: Array) -> tuple[Array, Array]:
        """For losses as (search, candidate, objective): what to lower, and the excess over each cap."""
        if losses.shape[-1] == 1:
            return losses[..., 0], losses[..., :0]
        scaled = np.minimum((losses - self.low) / self.size, _NO_CAP / 2)
        return (scaled @ self.weights[:, :, None])[..., 0], scaled - self.caps[:, None]

    def merit(self, losses: Array) -> Array:
        loss, excess = self.split(losses)
        return np.asarray(loss + _CAP_PRICE * np.maximum(excess, 0).sum(axis=-1))

    def best_of(self, candidates: Population) -> Population:
        """For each anchor, the design that serves it best."""
        front = candidates.front()
        losses = np.broadcast_to(front.losses, (len(self), *front.losses.shape))
        return front[self.merit(losses).argmin(axis=1)]

    def just_past(self, candidates: Population) -> Population:
        """For each anchor, the nearest design beyond its caps: it may lie in another basin."""
        front = candidates.front()
        _, excess = self.split(np.broadcast_to(front.losses, (len(self), *front.losses.shape)))
        over = np.maximum(excess, 0).sum(axis=-1)
        return front[np.where(over > 1e-3, over, _NO_CAP - excess.sum(axis=-1)).argmin(axis=1)]


def anchors_along(front: Population, count: int, push_ends: bool = True, shift: float = 0.0) -> Anchors:
    """About `count` anchors evenly along a front. To push the ends, one more lowers each loss uncapped.

    `shift` moves those between the ends by a share of their spacing.
    """
    objectives = front.losses.shape[1]
    points, low, size = _scaled(front)
    if objectives == 1 or len(points) == 1:
        caps, lowered = np.full((count, objectives), _NO_CAP), np.arange(count) % objectives
    elif objectives == 2:
        caps, lowered = _stations(points[np.argsort(points[:, 0])], max(count, 2), shift)
    else:
        while len(points) < 3 * count:
            points = _with_midpoints(points)
        caps = points[evenly_spread(points, count)] + _END_ROOM
        lowered = caps.argmax(axis=1)
    caps[np.arange(len(caps)), lowered] = _NO_CAP
    if push_ends and objectives > 1:
        caps = np.vstack([caps, np.full((objectives, objectives), _NO_CAP)])
        lowered = np.append(lowered, np.arange(objectives))
    return Anchors(np.eye(objectives)[lowered] + _TIE_BREAK, caps, low, size)


def trades_along(front: Population, count: int, random: np.random.Generator) -> Anchors:
    """Weighted sums at the rates at which the front trades one loss for another.

    With no cap to hold it, such a search slides along its own basin to where that bulges most.
    """
    objectives = front.losses.shape[1]
    points, low, size = _scaled(front)
    weights = random.dirichlet(np.full(objectives, 3.0), count)
    if objectives == 2 and len(points) > 2:
        points = points[np.argsort(points[:, 0])]
        along = _distances_along(points)
        middles = along[-1] * (np.arange(count) + random.random()) / count
        before, after = (_at(points, along, middles + side * _CHORD * along[-1]) for side in (-1, 1))
        weights = np.abs(after - before)[:, ::-1] + _TIE_BREAK
    return Anchors(weights / weights.sum(axis=1, keepdims=True), np.full_like(weights, _NO_CAP), low, size)


def _scaled(front: Population) -> tuple[Array, Array, Array]:
    """Its proper points, each loss as a share of its range; and that range's start and size."""
    kept = front.losses[proper(front.losses)]
    low, size = front.losses.min(axis=0), extent(kept)[1]
    return (kept - low) / size, low, size


def _distances_along(points: Array) -> Array:
    return np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))


def _at(points: Array, along: Array, steps: Array) -> Array:
    return np.column_stack([np.interp(steps, along, column) for column in points.T])


def _with_midpoints(points: Array) -> Array:
    neighbours = np.argsort(np.linalg.norm(points[:, None] - points, axis=2), axis=1, kind="stable")[:, 1:5]
    return np.unique(np.vstack([points, *((points[:, None] + points[neighbours]) / 2)]), axis=0)


def _stations(points: Array, count: int, shift: float) -> tuple[Array, NDArray[np.intp]]:
    """Equal steps along a two-objective front. Each caps the loss that changes faster there."""
    along = _distances_along(points)
    steps = np.linspace(0, along[-1], count)
    steps[1:-1] += shift * steps[1]
    caps = _at(points, along, steps)
    change = np.abs(np.gradient(caps, axis=0))
    lowered = (change[:, 1] < 3 * change[:, 0]).astype(np.intp)
    caps[0, 0] = caps[-1, 1] = _END_ROOM
    lowered[[0, -1]] = 1, 0
    return caps, lowered
