"""The order of a target's rows: points that were shuffled, and input angles that wrap round."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array
from objectives.targets import Points

Order = NDArray[np.intp]


def unwrapped(angles: Array) -> Array:
    """350, 0, 10 as 350, 360, 370, and likewise downward. Angles that follow no one way round stay as they are."""
    steps = np.diff(angles)
    if (steps >= 0).all() or (steps <= 0).all() or np.abs(steps).max() > 360:
        return angles
    rising, falling = 360.0 * (steps < -180), -360.0 * (steps > 180)
    readings = []
    for turns, way in ((rising, 1), (falling, -1), (rising + falling, 0)):
        mended = steps + turns
        one_way = way and (way * mended >= 0).all() and abs(mended.sum()) <= 360 + 1e-6
        if one_way or np.abs(mended).max() <= 90:
            readings.append(angles + np.concatenate([[0], np.cumsum(turns)]))
    return min(readings, key=lambda each: float(np.ptp(each)), default=angles)


def lone_gap(angles: Array) -> tuple[float, float] | None:
    """The ends of a gap of over half a turn among close angles, which suggests that they run through 0 instead."""
    ordered = np.unique(angles)
    gaps = np.diff(ordered)
    if len(gaps) < 3 or np.ptp(ordered) > 360 or gaps.max() <= max(180, 3 * np.sort(gaps)[-2]):
        return None
    return float(ordered[gaps.argmax()]), float(ordered[gaps.argmax() + 1])


def seems_out_of_order(points: Points) -> bool:
    """Whether the path zigzags: it turns back at both ends of a step or often, or is jagged and needlessly long."""
    turns = np.degrees(_turns(points))
    if len(points) <= 4 or not len(turns):
        return False
    sharp = turns > 125
    if (sharp[1:] & sharp[:-1]).any() or sharp.mean() > 1 / 3:
        return True
    return bool(sharp.any() and _length(points) > 1.5 * _length(points[_by_nearest(points)]))


def curve_order(points: Points) -> Order:
    """The order along a curve through distinct points: the shortest loop or open line, whichever bends less."""
    distances, start = np.abs(points[:, None] - points), _by_nearest(points)
    loop = _shortened(start, distances)
    # An open line is a loop through one more point, which is at no distance from any other.
    line = _shortened(np.append(len(points), start), np.pad(distances, (0, 1)))[1:]
    if (points[loop].conj() * points[np.roll(loop, -1)]).imag.sum() < 0:
        loop = loop[::-1]  # counter-clockwise
    loop = np.roll(loop, -int(distances[loop, np.roll(loop, 1)].argmax()))
    return min(loop, line, key=lambda order: round(float((_turns(points[order]) ** 2).sum()), 9))


def _by_nearest(points: Points) -> Order:
    """From the outermost point, always on to the nearest that is left."""
    order, left = [int(np.abs(points - points.mean()).argmax())], np.ones(len(points), bool)
    for _ in points[1:]:
        left[order[-1]] = False
        order.append(int(np.where(left, np.abs(points - points[order[-1]]), np.inf).argmin()))
    return np.array(order)


def _shortened(loop: Order, distances: Array) -> Order:
    """Reverses stretches of the loop while that shortens it (2-opt). Its first point stays first."""
    loop, least_gain = np.append(loop, loop[0]), 1e-12 * distances.max()
    improved = True
    while improved:
        improved = False
        for start in range(1, len(loop) - 2):
            before, first, lasts, afters = loop[start - 1], loop[start], loop[start + 1 : -1], loop[start + 2 :]
            gains = (
                distances[before, first]
                + distances[lasts, afters]
                - distances[before, lasts]
                - distances[first, afters]
            )
            if gains.max() > least_gain:
                stop = start + 2 + int(gains.argmax())
                loop[start:stop], improved = loop[start:stop][::-1].copy(), True
    return loop[:-1]


def _turns(points: Points) -> Array:
    steps = np.diff(points)
    steps = steps[steps != 0]
    return np.abs(np.angle(steps[1:] / steps[:-1]))


def _length(points: Points) -> float:
    return float(np.abs(np.diff(points)).sum())
