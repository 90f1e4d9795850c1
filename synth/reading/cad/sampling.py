"""Turns one curve into as many points as suit a search, each exactly on it."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from synth.reading.cad.curves import Array, Curve

_COUNT = 48
_MOST_VERTICES = 200
_FEW_VERTICES = 4
_CORNER_DEGREES = 25


def sampled(curve: Curve, notes: list[str]) -> Array:
    if not curve.straight:
        points = _spread(curve)
        notes.append(f"the {curve.kind} is sampled at {len(points)} points.")
        return points
    vertices = curve.outline[:-1] if curve.closed else curve.outline
    if len(vertices) > _MOST_VERTICES:
        points = _spread(curve, prefer_joints=True)
        notes.append(f"the {len(vertices):,} vertices of the {curve.kind} are thinned to {len(points)} points.")
        return points
    if len(vertices) <= _FEW_VERTICES or _has_bare_side(curve) or _is_squared(curve):
        points = _spread(curve, keep_joints=True)
        notes.append(
            f"the {len(vertices)} vertices of the {curve.kind} would leave long sides bare, so points are added along "
            f"them, to make {len(points)}. To fit the vertices alone, draw them as points."
        )
        return points
    if np.median(curve.turns()) > _CORNER_DEGREES * 1.5:
        notes.append(
            f"the target is the {len(vertices)} vertices of the {curve.kind}, not its sides. "
            "To hold a side too, add vertices along it."
        )
    return vertices


def _is_squared(curve: Curve) -> bool:
    """Right angles are drawn on purpose; points taken from a smooth path seldom make them."""
    return len(curve.pieces) < _COUNT / 2 and bool(np.mean(np.abs(curve.turns() - 90) < 0.5) >= 0.5)


def _has_bare_side(curve: Curve) -> bool:
    """As in the letter D, when its bow is exported as many short lines."""
    sides = np.array([piece.distances[-1] for piece in curve.pieces])
    return bool(sides.max() > max(5 * np.median(sides), curve.length / 8))


def _spread(curve: Curve, keep_joints: bool = False, prefer_joints: bool = False) -> Array:
    """Points at the ends and corners, and evenly between them."""
    joints = np.cumsum([0.0, *(piece.distances[-1] for piece in curve.pieces)])
    spacing = joints[-1] / _COUNT
    corners = joints[1:-1]
    if not keep_joints:
        corners = corners[curve.turns() > _CORNER_DEGREES]
        if len(corners) > _COUNT:  # noise, not shape
            corners = corners[:0]
    runs = pairwise([0.0, *corners, joints[-1]])
    stations = np.concatenate(
        [np.linspace(start, end, max(1, round((end - start) / spacing)), endpoint=False) for start, end in runs]
    )
    if prefer_joints:
        nearest = joints[np.round(np.interp(stations, joints, np.arange(len(joints)))).astype(int)]
        stations = np.unique(np.where(np.abs(nearest - stations) < spacing / 2, nearest, stations))
    indices = np.searchsorted(joints[:-1], stations, side="right") - 1
    points = [curve.pieces[i].point_after(station - joints[i]) for i, station in zip(indices, stations, strict=True)]
    return np.array(points if curve.closed else [*points, curve.outline[-1]])
