"""The sphere that points lie on, as its centre's x, y and z and its radius."""

from __future__ import annotations

import numpy as np

from objectives.motion import Array
from synth.errors import InputError
from synth.reading.planes import lies_in_a_plane


def misses(sphere: Array, points: Array) -> Array:
    return np.asarray(np.linalg.norm(points - sphere[:3], axis=1) - sphere[3])


def nearest_sphere(points: Array, low: Array, high: Array) -> Array:
    """By least squares of the points' distances from it, within the bounds."""
    middle = points.mean(axis=0)
    size, normal = float(np.linalg.norm(np.ptp(points, axis=0))), _normal(points - middle)
    starts = [_algebraic(points - middle) + np.append(middle, 0)]
    radius = np.clip(size, low[3], high[3])
    starts += [np.append(middle + side * radius * normal, radius) for side in (1, -1)]
    about_origin = np.append(np.zeros(3), np.linalg.norm(points, axis=1).mean())
    spheres = [_fitted(points, start, low, high) for start in (about_origin, *starts)]
    errors = [float(np.std(misses(each, points)) + abs(misses(each, points).mean())) for each in spheres]
    # Where many spheres fit, the earliest start wins: that about the origin.
    best = next(each for each, error in zip(spheres, errors, strict=True) if error <= min(errors) + 1e-12 * size)
    unbounded = np.isinf(high[3]) and np.isinf(high[:3][np.abs(normal) > 1e-6]).all()
    no_better_than_plane = np.std(points @ normal) <= 2 * min(errors) + 1e-9 * size
    if unbounded and no_better_than_plane and lies_in_a_plane(points):
        if about_origin[3] > 0 and np.abs(misses(about_origin, points)).max() <= 1e-4 * size:
            return spheres[0]
        raise InputError(
            "the points lie in one plane, so they settle no sphere. Give radius, or origin_x, origin_y and origin_z, "
            "under [parameters]; or use a planar mechanism such as four-bar."
        )
    return best


def _normal(centred: Array) -> Array:
    return np.asarray(np.linalg.eigh(centred.T @ centred)[1][:, 0])


def _algebraic(centred: Array) -> Array:
    squares = (centred**2).sum(axis=1)
    centre = np.linalg.lstsq(2 * centred, squares - squares.mean(), rcond=1e-9)[0]
    return np.append(centre, np.linalg.norm(centred - centre, axis=1).mean())


def _fitted(points: Array, start: Array, low: Array, high: Array) -> Array:
    """Gauss-Newton, with whatever presses against a bound held on it."""
    sphere = np.clip(start, low, high)
    for _ in range(100):
        arms, gaps = points - sphere[:3], misses(sphere, points)
        slopes = np.column_stack([arms / (np.linalg.norm(arms, axis=1)[:, None] + 1e-300), np.ones(len(points))])
        pull, step = gaps @ slopes, np.zeros(4)
        free = ((sphere > low) | (pull > 0)) & ((sphere < high) | (pull < 0)) & (low < high)
        if not free.any():
            break
        step[free] = np.linalg.lstsq(slopes[:, free], gaps, rcond=1e-9)[0]
        trials = (np.clip(sphere + step / 2**halvings, low, high) for halvings in range(20))
        better = next((each for each in trials if (misses(each, points) ** 2).sum() < gaps @ gaps), None)
        if better is None:
            break
        sphere = better
    return np.asarray(sphere)
