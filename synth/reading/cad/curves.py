"""Curves in space, made of straight and bent pieces."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

_STEPS = np.linspace(0, 1, 65)
_ENDS = np.array([0.0, 1.0])


@dataclass(frozen=True)
class Piece:
    """A stretch with no corner in it."""

    at: Callable[[Array], Array]
    """Exact points, as rows, for parameters from 0 to 1."""
    straight: bool = False

    @property
    def steps(self) -> Array:
        return _ENDS if self.straight else _STEPS

    @cached_property
    def outline(self) -> Array:
        return self.at(self.steps)

    @cached_property
    def distances(self) -> Array:
        return distances_along(self.outline)

    def point_after(self, distance: float) -> Array:
        return self.at(np.interp([distance], self.distances, self.steps))[0]

    def heading(self, end: int) -> Array:
        """The unit tangent at the start (0) or the end (1)."""
        before, after = self.outline if self.straight else self.at(np.array([0, 1e-4]) + end * (1 - 1e-4))
        return (after - before) / (np.linalg.norm(after - before) or 1.0)

    def backward(self) -> Piece:
        return Piece(lambda t: self.at(1 - t), self.straight)

    def moved(self, matrix: Array) -> Piece:
        return Piece(lambda t: transformed(self.at(t), matrix), self.straight)


@dataclass(frozen=True, eq=False)
class Curve:
    """Pieces end to end."""

    pieces: list[Piece]
    kind: str
    layers: tuple[str, ...] = ()
    """The names that it goes by: its layer, or its own id and those of its groups."""
    faint: bool = False
    """Dashed or unpainted, as construction lines are."""

    @cached_property
    def outline(self) -> Array:
        return np.vstack([self.pieces[0].outline[:1], *(piece.outline[1:] for piece in self.pieces)])

    @cached_property
    def length(self) -> float:
        return float(distances_along(self.outline)[-1])

    @cached_property
    def size(self) -> float:
        return size_of(self.outline)

    @property
    def straight(self) -> bool:
        return all(piece.straight for piece in self.pieces)

    @property
    def closed(self) -> bool:
        return bool(np.linalg.norm(self.outline[-1] - self.outline[0]) <= 1e-4 * self.size)

    @property
    def middle(self) -> Array:
        return (self.outline.min(axis=0) + self.outline.max(axis=0)) / 2

    def turns(self) -> Array:
        """In degrees, at each joint of two pieces."""
        cosines = [before.heading(1) @ after.heading(0) for before, after in pairwise(self.pieces)]
        return np.degrees(np.arccos(np.clip(cosines, -1, 1)))

    def backward(self) -> Curve:
        return replace(self, pieces=[piece.backward() for piece in reversed(self.pieces)])


def line(start: ArrayLike, end: ArrayLike) -> Piece:
    first, last = np.array(start, float), np.array(end, float)
    return Piece(lambda t: (1 - t[:, None]) * first + t[:, None] * last, straight=True)


def lines(vertices: Iterable[ArrayLike]) -> list[Piece]:
    return [line(start, end) for start, end in pairwise(vertices)]


def arc(centre: ArrayLike, first_axis: ArrayLike, second_axis: ArrayLike, start: float, sweep: float) -> Piece:
    """Of the ellipse with these half axes. Angles are in radians."""

    def at(t: Array) -> Array:
        angles = start + sweep * t
        return np.array(centre) + np.column_stack([np.cos(angles), np.sin(angles)]) @ np.array(
            [first_axis, second_axis]
        )

    return Piece(at)


def transformed(points: Array, matrix: Array) -> Array:
    """The matrix is 4 by 4 and acts on rows, so its last row is the shift."""
    return points @ matrix[:3, :3] + matrix[3, :3]


def distances_along(points: Array) -> Array:
    return np.concatenate([[0.0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])


def size_of(points: Array) -> float:
    """The diagonal of their box."""
    return float(np.linalg.norm(np.ptp(points, axis=0)))
