"""Scored points of the unit cube, and the ways to choose among them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import moocore
import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array

Rows = NDArray[np.intp]
_WORST_TRADE = 2e-3
_ALIKE = 1e-6


@dataclass(frozen=True)
class Population:
    """Losses are minimised. `excess` has a column for each limit; `violation` is 0 for a usable design."""

    genes: Array
    losses: Array
    excess: Array
    violation: Array

    def __len__(self) -> int:
        return len(self.genes)

    def __getitem__(self, rows: NDArray[Any] | slice) -> Population:
        return Population(*(column[rows] for column in vars(self).values()))

    def overwritten(self, rows: NDArray[Any], other: Population) -> Population:
        columns = {name: column.copy() for name, column in vars(self).items()}
        for name, column in columns.items():
            column[rows] = getattr(other, name)
        return replace(self, **columns)

    @property
    def usable(self) -> Population:
        return self[self.violation == 0]

    def front(self) -> Population:
        """The usable designs that no other beats, by their first loss; failing that, the nearest miss."""
        usable = self.usable
        if not len(usable):
            return self[np.argsort(self.violation, kind="stable")[:1]]
        best = usable[undominated(usable.losses)]
        return best[np.lexsort(best.losses.T[::-1])]

    def fittest(self, count: int, slack: float = 0.0) -> Population:
        """By violation beyond `slack`, then Pareto rank, then room from the neighbours."""
        violation = np.where(self.violation <= slack, 0.0, self.violation)
        rank, room = np.zeros(len(self)), np.zeros(len(self))
        usable = np.flatnonzero(violation == 0)
        if self.losses.shape[1] == 1:
            rank[usable] = self.losses[usable, 0]
        elif len(usable):
            rank[usable] = moocore.pareto_rank(self.losses[usable])
            last = usable[rank[usable] == np.sort(rank[usable])[min(count, len(usable)) - 1]]
            room[last] = _crowding(self.losses[last])
        return self[np.lexsort((-room, rank, violation))[:count]]


def join(populations: Iterable[Population]) -> Population:
    return Population(*map(np.concatenate, zip(*(vars(each).values() for each in populations), strict=True)))


def undominated(losses: Array) -> Rows:
    if losses.shape[1] == 1:
        return np.argmin(losses[:, 0], keepdims=True)
    return np.flatnonzero(moocore.is_nondominated(losses))


def proper(losses: Array) -> Rows:
    """The undominated rows, less those that gain a hair in one loss at a great cost in another."""
    if losses.shape[1] == 1:
        return undominated(losses)
    points = normalised(losses)
    return undominated(points + _WORST_TRADE * points.sum(axis=1, keepdims=True))


def distinct(losses: Array) -> Rows:
    """The rows that differ from every one kept before them by more than a search's last digits."""
    kept = np.ones(len(losses), bool)
    for row, mine in enumerate(losses):
        if kept[row]:
            kept[row + 1 :] &= (np.abs(losses[row + 1 :] - mine) > _ALIKE * np.abs(mine) + 1e-12).any(axis=1)
    return np.flatnonzero(kept)


def extent(losses: Array) -> tuple[Array, Array]:
    """The best of each loss, and a size for its range that is never 0."""
    low, high = losses.min(axis=0), losses.max(axis=0)
    return low, np.where(high - low > 1e-9 * np.abs(low), high - low, np.where(low == 0, 1.0, np.abs(low)))


def normalised(losses: Array) -> Array:
    low, size = extent(losses)
    return (losses - low) / size


def evenly_spread(losses: Array, count: int) -> Rows:
    """Rows of a front that cover it evenly, its ends among them."""
    if len(losses) <= count:
        return np.arange(len(losses))
    points = normalised(losses)
    if points.shape[1] == 2:
        order = np.argsort(points[:, 0], kind="stable")
        along = np.append(0, np.cumsum(np.linalg.norm(np.diff(points[order], axis=0), axis=1)))
        nearest = np.rint(np.interp(np.linspace(0, along[-1], count), along, np.arange(len(along))))
        return order[np.unique(nearest.astype(int))]
    chosen = list(dict.fromkeys(points.argmin(axis=0)))[:count]
    distance = np.min([np.linalg.norm(points - points[row], axis=1) for row in chosen], axis=0)
    while len(chosen) < count:
        chosen.append(distance.argmax())
        distance = np.minimum(distance, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return np.unique(chosen)


def knee(losses: Array) -> int:
    """The row where giving up a little of one objective gains the least of the others."""
    ranking = losses.any(axis=0)  # an error that is 0 throughout ranks nothing
    points = normalised(losses[:, ranking] if ranking.any() else losses)
    sums = points.sum(axis=1)
    bulges = points.shape[1] == 2 and sums.min() < 0.95  # a straight or hollow front has no knee: take its middle
    return int(np.argmin(sums if bulges else np.linalg.norm(points, ord=4, axis=1)))


def _crowding(losses: Array) -> Array:
    room = np.zeros(len(losses))
    for column in normalised(losses).T:
        order = np.argsort(column, kind="stable")
        room[order[1:-1]] += column[order[2:]] - column[order[:-2]]
        room[order[[0, -1]]] = np.inf
    return room
