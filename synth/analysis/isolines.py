"""Isolines whose every vertex lies on its level: the grid only says where to look."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import contourpy
import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array

Field = Callable[[Array, Array], Array]
_ON_LEVEL, _SETTLED = 1e-9, 1e-12
_MOST_STEPS = 60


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
    scale = np.where(levels == 0, typical, np.abs(levels))

    def gap(rows: Any, share: Array) -> Array:
        x, y = (first[rows] + share[:, None] * (last[rows] - first[rows])).T
        return np.asarray((field(x, y) - levels[rows]) / scale[rows])

    # The Anderson-Björck rule of false position. SciPy's would take longer to import than a map does to trace.
    rows, old, new = np.arange(len(levels)), np.zeros(len(levels)), np.ones(len(levels))
    old_gap, new_gap = gap(rows, old), gap(rows, new)
    best, miss = 1.0 * (np.abs(new_gap) < np.abs(old_gap)), np.fmin(np.abs(old_gap), np.abs(new_gap))
    for step in range(_MOST_STEPS):
        live = (old_gap * new_gap < 0) & (miss[rows] > _SETTLED) & (np.abs(new - old) > 1e-15)
        if not live.any():
            break
        rows, old, new, old_gap, new_gap = rows[live], old[live], new[live], old_gap[live], new_gap[live]
        share = (old + new) / 2 if step % 4 == 3 else new - new_gap * (new - old) / (new_gap - old_gap)
        found = gap(rows, share)
        closer = np.abs(found) < miss[rows]
        best[rows[closer]], miss[rows[closer]] = share[closer], np.abs(found[closer])
        crossed, shrink = found * new_gap < 0, 1 - found / new_gap
        old, old_gap = (
            np.where(crossed, new, old),
            np.where(crossed, new_gap, old_gap * np.where(shrink > 0, shrink, 0.5)),
        )
        new, new_gap = share, found
    return np.where((miss <= _ON_LEVEL)[:, None], first + best[:, None] * (last - first), np.nan)


def _edge_ends(vertices: Array) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    return np.floor(vertices + 1e-9).astype(int), np.ceil(vertices - 1e-9).astype(int)
