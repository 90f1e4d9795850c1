"""Isolines whose every vertex lies on its level: the grid only says where to look."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import contourpy
import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array

Field = Callable[[Array, Array], Array]
_ON_LEVEL = 1e-9


class Isoline(NamedTuple):
    level: float
    points: Array


def trace(field: Field, xs: Array, ys: Array, grid: Array, levels: Sequence[float]) -> list[Isoline]:
    """`grid[j, i]` is the field at (xs[i], ys[j]), and NaN where it has no value."""
    # In grid units each vertex has one whole coordinate, which names the cell edge it lies on.
    contours = contourpy.contour_generator(z=np.ma.masked_invalid(grid), corner_mask=False, line_type="Separate")
    rough = [(level, np.asarray(line)) for level in levels for line in contours.lines(level)]
    if not rough:
        return []
    vertices = np.vstack([line for _, line in rough])
    wanted = np.concatenate([np.full(len(line), level) for level, line in rough])
    first, last = (np.column_stack([xs[e[:, 0]], ys[e[:, 1]]]) for e in _edge_ends(vertices))
    exact = settle(field, first, last, wanted, float(np.nanmedian(np.abs(grid))))
    lines = []
    for (level, _), points in zip(rough, np.split(exact, np.cumsum([len(line) for _, line in rough])), strict=False):
        # A vertex that did not settle marks a jump in the field, where the line must break.
        for run in np.split(points, np.flatnonzero(np.isnan(points[:, 0]))):
            kept = run[~np.isnan(run[:, 0])]
            if len(kept) > 1:
                lines.append(Isoline(level, kept))
    return lines


def trace_soaring(field: Field, xs: Array, ys: Array, grid: Array, levels: Sequence[float]) -> list[Isoline]:
    """For a positive field that soars at the edge of its region, where a high isoline hugs the edge.

    1 / (1 + field) falls to 0 there, so it can be followed through cells that are partly outside.
    """

    def tamed(values: Array) -> Array:
        return np.nan_to_num(1 / (1 + values))

    by_tamed = {1 / (1 + level): level for level in levels if level > 0}
    lines = trace(lambda x, y: tamed(field(x, y)), xs, ys, tamed(grid), list(by_tamed))
    return [Isoline(by_tamed[line.level], line.points) for line in lines]


def settle(field: Field, first: Array, last: Array, levels: Array, typical: float) -> Array:
    """On each segment, the point where the field has its level; NaN where there is none."""
    from scipy.optimize.elementwise import find_root

    def gap(share: Array, x: Array, y: Array, dx: Array, dy: Array, level: Array) -> Array:
        return (field(x + share * dx, y + share * dy) - level) / np.where(level == 0, typical, np.abs(level))

    segment = (*first.T, *(last - first).T, levels)
    with np.errstate(all="ignore"):
        found = find_root(gap, (0.0, 1.0), args=segment, tolerances={"fatol": 1e-12, "xatol": 1e-14}, maxiter=60)
    share = np.nan_to_num(found.x)
    on_level = np.abs(gap(share, *segment)) <= _ON_LEVEL
    return np.where(on_level[:, None], first + share[:, None] * (last - first), np.nan)


def _edge_ends(vertices: Array) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    return np.floor(vertices + 1e-9).astype(int), np.ceil(vertices - 1e-9).astype(int)
