"""Finds the placement that lays a body's motion best over untimed poses.

The poses are spread along the motion by their own spacing, from many starts and over several extents. Each such
guess has its best placement in closed form; the best guesses are refined.
"""

from __future__ import annotations

import math

import numpy as np

from objectives.motion import Array, Motion
from objectives.pose_matching import Stations, moving_batches, squared
from objectives.pose_refining import Guesses, PoseFit
from objectives.poses import PoseTarget
from objectives.targets import Points

_EXTENTS = (0.1, 0.2, 0.33, 0.5, 0.67, 0.84, 1.0)  # shares of the motion that the poses may cover
_STARTS = 16
_SCOUTS = 6  # the poses that judge a guess
_REFINED = 2


def best_placements(motion: Motion, target: PoseTarget, low: Array, high: Array) -> Array:
    """(design, x y turn scale), within the bounds. A design that cannot move is left as it is, if they allow."""
    found = np.full(low.shape, np.nan)
    with np.errstate(all="ignore"):
        for rows, part in moving_batches(motion, len(target.points)):
            points = np.broadcast_to(target.points, (len(rows), len(target.points)))
            fit = PoseFit(part, points, target.directions, target.lever, low[rows], high[rows])
            found[rows] = fit.best(_guesses(fit, Stations.of(part), low[rows], high[rows]))[1]
    return np.where(np.isnan(found), np.clip([0.0, 0.0, 0.0, 1.0], low, high), found)


def _guesses(fit: PoseFit, stations: Stations, low: Array, high: Array) -> Guesses:
    points, cells = fit.points[0], stations.inputs.shape[1] - 1
    along = np.append(0, np.cumsum(np.hypot(np.abs(np.diff(points)), fit.lever * np.abs(np.diff(fit.directions)))))
    spreads = np.rint(np.outer(_EXTENTS, along / along[-1]) * cells).astype(np.intp)
    spreads = np.concatenate([spreads, spreads[:, -1:] - spreads])
    tried = (np.arange(0, cells, cells // _STARTS)[:, None, None] + spreads).reshape(-1, len(points))
    wraps = tried.max(axis=1) > cells
    scouts = np.unique(np.linspace(0, len(points) - 1, _SCOUTS).round().astype(np.intp))
    at = np.where(tried > cells, tried - cells, tried)[:, scouts].T
    costs, placements = _laid_over(stations.places[:, at], points[scouts], low, high)
    agreement = np.abs((stations.directions[:, at] * fit.directions[scouts, None].conj()).sum(axis=1))
    costs += 2 * fit.lever**2 * (len(scouts) - agreement)
    costs[~fit.motion.full_turn[:, None] & wraps] = np.inf
    best = np.argsort(costs, axis=1, kind="stable")[:, :_REFINED].ravel()
    designs = np.repeat(np.arange(len(low)), _REFINED)
    ways = np.sign(tried[best, -1] - tried[best, 0]).astype(float)
    return Guesses(designs, stations.inputs_at(designs, tried[best]), ways, placements[designs, best])


def _laid_over(places: Points, points: Points, low: Array, high: Array) -> tuple[Array, Array]:
    """For places by (design, pose, guess): the sum of squared distances less a constant, and the placement."""
    low, high = low.T[:, :, None], high.T[:, :, None]
    mean, centre = places.mean(axis=1), points.mean()
    match = (places.conj() * (points - centre)[:, None]).sum(axis=1)
    spread = squared(places - mean[:, None]).sum(axis=1) + 1e-300
    middle = (low[2] + high[2]) / 2
    angle = np.clip((np.angle(match) - middle + math.pi) % math.tau - math.pi + middle, low[2], high[2])
    unit = np.exp(1j * angle)
    agreement = (match * unit.conj()).real
    scale = np.clip(agreement / spread, low[3], high[3])
    wanted = centre - scale * unit * mean
    x, y = np.clip(wanted.real, low[0], high[0]), np.clip(wanted.imag, low[1], high[1])
    costs = scale * (scale * spread - 2 * agreement) + len(points) * squared(x + 1j * y - wanted)
    return costs, np.stack([x, y, angle, scale], axis=2)
