"""Checks on polygons whose corners are x + iy."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array
from objectives.targets import Points

Edge = tuple[complex, complex]


def holds(polygon: Points, point: complex) -> bool:
    rays = polygon - point
    return bool(abs(np.angle(np.roll(rays, -1) * rays.conj()).sum()) > np.pi)


def touch(first: Points, second: Points) -> bool:
    """Whether their outlines have a point in common."""
    return bool(_meetings(first, second).any())


def crossing_edges(polygon: Points) -> tuple[Edge, Edge] | None:
    """Two edges that meet although they are not neighbours."""
    meet = np.triu(_meetings(polygon, polygon), 2)
    meet[0, -1] = False
    edges = list(zip(polygon, np.roll(polygon, -1), strict=True))
    return next(((edges[first], edges[second]) for first, second in np.argwhere(meet)), None)


def _meetings(first: Points, second: Points) -> NDArray[np.bool_]:
    """(edge of the first, edge of the second)."""
    p, q, a, b = first[:, None], np.roll(first, -1)[:, None], second, np.roll(second, -1)
    meet = (_side(p, q, a) * _side(p, q, b) <= 0) & (_side(a, b, p) * _side(a, b, q) <= 0)
    for part in (np.real, np.imag):  # edges in one line meet only if their spans do
        meet &= np.maximum(part(p), part(q)) >= np.minimum(part(a), part(b))
        meet &= np.minimum(part(p), part(q)) <= np.maximum(part(a), part(b))
    return np.asarray(meet)


def _side(start: Points, end: Points, point: Points) -> Array:
    return np.asarray(np.sign(((end - start).conj() * (point - start)).imag))
