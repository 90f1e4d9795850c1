"""Finds the inputs at which a body best takes up untimed poses, in their order and either way round.

The first pose is tried wherever the traced point comes near it. That fixes the angle's zero, and dynamic
programming then gives the other poses their stations. The best of these guesses are refined.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array, Motion
from objectives.pose_refining import BODY, Guesses, PoseFit
from objectives.targets import Points

_CELLS_A_TURN = 64
_MOST_TURNS = 8
_ANCHORS = 3
_BATCH = 200_000  # stations times poses times designs: it bounds the memory


class Stations(NamedTuple):
    """(design, station): the body's poses at nearly equal steps, from the input's start to its stop."""

    inputs: Array
    places: Points
    directions: Points

    @classmethod
    def of(cls, motion: Motion, lever: float | None = None) -> Stations:
        """Without a lever, the traced curve's own size serves."""
        turns = 1 if motion.has("linear-input") else min(round(float(np.max(motion.cycle)) / math.tau), _MOST_TURNS)
        shares = np.linspace(0, 1, _CELLS_A_TURN * max(turns, 1) + 1)
        stations = cls._at(motion, motion.start[:, None] + (motion.stop - motion.start)[:, None] * shares)
        arm = lever or np.abs(stations.places - stations.places[:, :1]).max(axis=1, keepdims=True)
        for _ in range(2):  # near a dead position, one pass leaves the steps uneven
            steps = np.nan_to_num(stations.steps(arm))
            steps += 0.1 * steps.mean(axis=1, keepdims=True) + 1e-300
            stations = cls._at(motion, _evenly(stations.inputs, steps))
        return stations

    @classmethod
    def _at(cls, motion: Motion, inputs: Array) -> Stations:
        x, y, cos, sin = motion.sample(BODY, inputs)
        return cls(inputs, x + 1j * y, cos + 1j * sin)

    def steps(self, lever: Array | float) -> Array:
        return np.sqrt(squared(np.diff(self.places)) + lever**2 * squared(np.diff(self.directions)))

    def inputs_at(self, designs: NDArray[np.intp], stations: NDArray[np.intp]) -> Array:
        """Stations beyond either end lie in another lap."""
        laps, within = np.divmod(stations, self.inputs.shape[1] - 1)
        ends = self.inputs[designs, :1], self.inputs[designs, -1:]
        return np.asarray(self.inputs[designs[:, None], within] + laps * (ends[1] - ends[0]))


def squared(numbers: Points) -> Array:
    return numbers.real**2 + numbers.imag**2


def moving_batches(motion: Motion, poses: int) -> Iterator[tuple[NDArray[np.intp], Motion]]:
    """The designs that can move, some at a time."""
    moving, size = np.flatnonzero(motion.stop > motion.start), max(_BATCH // (_CELLS_A_TURN * poses), 1)
    for first in range(0, len(moving), size):
        yield moving[first : first + size], motion.select(moving[first : first + size])


def matching_inputs(motion: Motion, points: Points, directions: Points, lever: float) -> Array:
    """(design, pose), for a row of points a design, in its own axes."""
    inputs = np.full(points.shape, np.nan)
    with np.errstate(all="ignore"):
        for rows, part in moving_batches(motion, len(directions)):
            fit = PoseFit(part, points[rows], directions, lever)
            inputs[rows] = fit.best(_guesses(fit, Stations.of(part, lever)))[0]
    return inputs


def _evenly(inputs: Array, steps: Array) -> Array:
    """As many inputs again, that share each row's steps out equally."""
    count, cells = steps.shape
    along = np.cumsum(np.column_stack([np.zeros(count), steps]), axis=1)
    along *= cells / along[:, -1:]
    rows, wanted = np.arange(count)[:, None], np.arange(cells + 1)
    passed = np.ceil(along[:, 1:-1]).astype(np.intp).clip(0, cells) + rows * (cells + 1)
    cell = np.bincount(passed.ravel(), minlength=along.size).reshape(along.shape).cumsum(axis=1)
    share = (wanted - along[rows, cell]) / (along[rows, cell + 1] - along[rows, cell])
    return np.asarray(inputs[rows, cell] + share.clip(0, 1) * np.diff(inputs)[rows, cell])


def _anchors(distances: Array, closed: NDArray[np.bool_]) -> tuple[NDArray[np.intp], ...]:
    """Designs, first stations and ways: from the nearest dips of the distance, and from the range's ends."""
    count, cells = len(distances), distances.shape[1] - 1
    before, after = (np.where(closed, distances[:, k], np.inf) for k in (-2, 1))
    padded = np.column_stack([before, distances, after])
    dips = np.where((distances <= padded[:, :-2]) & (distances <= padded[:, 2:]), distances, np.inf)
    dips[closed, -1] = np.inf
    nearest = np.argsort(dips, axis=1, kind="stable")[:, :_ANCHORS]
    real = np.isfinite(np.take_along_axis(dips, nearest, axis=1))
    firsts = np.column_stack([nearest, np.zeros(count, np.intp), nearest, np.full(count, cells)])
    ends = [~closed & ~(real & (nearest == end)).any(axis=1) for end in (0, cells)]
    designs, column = np.nonzero(np.column_stack([real, ends[0], real, ends[1]]))
    return designs, firsts[designs, column], np.where(column <= _ANCHORS, 1, -1)


def _guesses(fit: PoseFit, stations: Stations) -> Guesses:
    closed, cells, count = fit.motion.full_turn, stations.inputs.shape[1] - 1, len(fit.directions)
    designs, firsts, ways = _anchors(squared(stations.places - fit.points[:, :1]), closed)
    ahead = firsts[:, None] + ways[:, None] * np.arange(cells + 1)
    ahead = np.where(closed[designs, None], ahead, ahead.clip(0, cells))
    at = designs[:, None], np.where(closed[designs, None], ahead % cells, ahead)
    places, directions, points = stations.places[at], stations.directions[at], fit.points[designs]
    turned = directions * (directions[:, :1].conj() * fit.directions[0])
    totals = [squared(places[:, :1] - points[:, :1]) + np.where(np.arange(cells + 1), np.inf, 0.0)]
    for pose in range(1, count):
        cost = squared(places - points[:, pose, None]) + fit.lever**2 * squared(turned - fit.directions[pose])
        totals.append(np.minimum.accumulate(totals[-1], axis=1) + cost)
    # A guess is kept if the stations' spacing could account for all that it lags behind its design's best.
    misses, least = np.sqrt(totals[-1].min(axis=1)), np.full(len(closed), np.inf)
    np.fmin.at(least, designs, misses)
    kept = np.flatnonzero(misses <= (least + math.sqrt(count) * stations.steps(fit.lever).max(axis=1))[designs])
    chosen = np.full((len(kept), count + 1), cells)
    for pose in reversed(range(count)):
        allowed = np.arange(cells + 1) <= chosen[:, pose + 1, None]
        chosen[:, pose] = np.where(allowed, totals[pose][kept], np.inf).argmin(axis=1)
    inputs = stations.inputs_at(designs[kept], ahead[kept[:, None], chosen[:, :-1]])
    return Guesses(designs[kept], inputs, ways[kept].astype(float), np.tile([0.0, 0.0, 0.0, 1.0], (len(kept), 1)))
