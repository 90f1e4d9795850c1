"""Lays points in space flat, in the plane that they share."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from synth.errors import InputError
from synth.reading.remarks import warn

_ROUNDING = 1e-9  # of the path's size
_FLAT = 2e-3  # of its size: above the noise of a measured path, and below what shows in a drawing


def has_constant_z(points: NDArray[np.float64]) -> bool:
    return bool(np.ptp(points[:, 2]) / 2 <= _FLAT * _size(points))


def lies_in_a_plane(points: NDArray[np.float64]) -> bool:
    return bool(np.ptp(points @ _normal(points)) / 2 <= _FLAT * _size(points))


def flattened(points: NDArray[np.float64], source: object, length_unit: str) -> NDArray[np.float64]:
    """(n, 3) points as (n, 2), at their true distances from each other."""
    size, spans = _size(points), np.ptp(points, axis=0)
    if np.abs(points[:, 2]).max() <= _ROUNDING * size:
        return points[:, :2]
    constant = 2 if spans[2] <= _ROUNDING * size else int(spans.argmin())
    if spans[constant] / 2 <= _FLAT * size:
        normal, axes = np.eye(3)[constant], np.delete(np.eye(3), constant, axis=0)
        first, second = (axis for axis in "xyz" if axis != "xyz"[constant])
        plane = f"the plane {'xyz'[constant]} = {points[:, constant].mean():.6g} {length_unit}"
        reading = f"their {first} and {second} are read" + ("" if constant == 2 else " as x and y")
    else:
        normal = _normal(points)
        axes = _axes_across(normal)
        plane = "a tilted plane"
        reading = f"they are read in it, with x along {_shown(axes[0])} and y along {_shown(axes[1])}"
    off = np.ptp(points @ normal) / 2
    if off > _FLAT * size:
        raise InputError(
            f"the points of {source} lie in no one plane: they are up to {off:.3g} {length_unit} off the nearest. "
            "Give a planar path. For the view from above, remove z."
        )
    within = f", to within {off:.2g} {length_unit}" if off > _ROUNDING * size else ""
    warn(source, f"the points lie in {plane}{within}; {reading}.")
    return points @ axes.T


def _size(points: NDArray[np.float64]) -> float:
    return float(np.linalg.norm(np.ptp(points, axis=0)))


def _normal(points: NDArray[np.float64]) -> NDArray[np.float64]:
    centred = points - points.mean(axis=0)
    return np.asarray(np.linalg.eigh(centred.T @ centred)[1][:, 0])


def _axes_across(normal: NDArray[np.float64]) -> NDArray[np.float64]:
    """The plane's own x and y: as near as they can be to those of the coordinate plane that it is closest to."""
    facing = 2 - int(np.abs(normal).round(3)[::-1].argmax())
    first, second = np.delete(np.eye(3), facing, axis=0)
    along = first - (first @ normal) * normal
    along /= np.linalg.norm(along)
    across = np.cross(normal, along)
    return np.array([along, across * np.sign(across @ second)])


def _shown(direction: NDArray[np.float64]) -> str:
    return f"({', '.join(f'{each:g}' for each in direction.round(3) + 0.0)})"
