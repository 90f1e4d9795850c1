"""A path of x, y and z for a spherical four-bar: its points, the parameters that it adds, and doubts about it."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from objectives.motion import Array
from objectives.sphere_path import SpherePath
from objectives.targets import Points
from synth.errors import InputError
from synth.mechanisms.parameter import Parameter
from synth.reading.points import Columns
from synth.reading.remarks import warn
from synth.study.input_axis import InputAxis
from synth.study.ordering import curve_order, seems_out_of_order
from synth.study.space import Space
from synth.study.sphere_fit import misses, nearest_sphere
from synth.study.sphere_placement import sphere_bounds

PARAMETERS = (
    *(Parameter(f"origin_{axis}", "length", f"The {axis} of the sphere's centre.", 0.0) for axis in "xyz"),
    Parameter("rotation", "angle", "The direction that the input's axis leans in, about z from +x.", 0.0),
    Parameter("tilt", "angle", "How far the input's axis leans from +z.", 0.0),
    Parameter("spin", "angle", "Turns the whole mechanism about the input's axis.", 0.0),
)
STAND_IN = SpherePath(np.eye(3), None)
_ON_SPHERE = 1e-3  # of the path's size


def tidied(columns: Columns, axis: InputAxis, order: str | None, source: Path) -> Columns:
    """Without a last point that repeats the first, and in order."""
    points, timing = _points(columns), columns.get(axis.column)
    returns = len(points) > 2 and np.abs(points[-1] - points[0]).max() <= 1e-9 * np.ptp(points, axis=0).max()
    if returns and (timing is None or (timing[-1] - timing[0]) % axis.cycle == 0):
        columns, points = {name: column[:-1] for name, column in columns.items()}, points[:-1]
    if order == "nearest":
        if timing is not None:
            raise InputError(f"the {axis.name}s of {source} already order its points. Remove order from [target].")
        distinct = np.unique(points, axis=0)
        if 1 < len(distinct) < len(points):
            warn(source, f"points that repeat are used once, which leaves {len(distinct)} of {len(points)}.")
        return dict(zip("xyz", distinct[curve_order(_mapped(distinct))].T, strict=True))
    if order is None and timing is None and seems_out_of_order(_mapped(points)):
        warnings.warn(
            f"the points of {source} seem out of order: the path doubles back. They are followed as listed. "
            'To order them along a curve, add order = "nearest" to [target]; order = "listed" keeps them so.',
            stacklevel=1,
        )
    return columns


def sphere_path(columns: Columns, axis: InputAxis, source: Path) -> SpherePath:
    points = _points(columns)
    if (points == points[0]).all():
        raise InputError(f"all the points of {source} are the same. Give a path.")
    return SpherePath(points, columns.get(axis.column))


def _points(columns: Columns) -> Array:
    return np.column_stack([columns[axis] for axis in "xyz"])


def _mapped(points: Array) -> Points:
    """Seen along the normal of their nearest plane, which keeps neighbours together."""
    centred = points - points.mean(axis=0)
    return np.asarray(centred @ np.linalg.eigh(centred.T @ centred)[1] @ [0, 1j, 1])


def sphere_doubts(target: SpherePath, space: Space, unit: str) -> Iterator[str]:
    if {"point_along", "point_across"}.isdisjoint([*space.searched, *space.fixed]):
        yield "the coupler point is the crank's pin, which draws a circle. Search point_along and point_across."
    low, high = sphere_bounds(space)
    sphere = nearest_sphere(target.points, low, high)
    off = np.abs(misses(sphere, target.points))
    if off.max() > _ON_SPHERE * np.linalg.norm(np.ptp(target.points, axis=0)):
        held = bool(np.isfinite(high).any())
        centre = ", ".join(f"{each:z.5g}" for each in sphere[:3].round(9))
        yield (
            f"the path's points lie on no sphere{' that radius and the origin allow' * held}: point "
            f"{off.argmax() + 1} is {off.max():.3g} {unit} off the nearest, of radius {sphere[3]:.5g} {unit} about "
            f"({centre}). On it, path_error cannot fall below {np.sqrt((off**2).mean()):.3g} {unit}. "
            + ("Leave those parameters out to have the sphere fitted." if held else "Check the points.")
        )
