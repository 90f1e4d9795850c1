"""How far and how evenly a rocking or sliding output travels."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from objectives.motion import POSITION, VELOCITY, Array, Metric, Motion

_TIE = 1e-11  # of the stroke
_ALIKE = 1e-8  # radians


def if_rocking(motion: Motion, values: Array) -> Array:
    """The values, but NaN where a rotary output goes right round."""
    return np.where(np.abs(motion["turns"]) > 0, np.nan, values)


class _Strokes(NamedTuple):
    """The input angle at which each begins, and how much input it takes. NaN if there is no such stroke."""

    rise_from: Array
    rise: Array
    fall_from: Array
    fall: Array


def _strokes(motion: Motion) -> _Strokes:
    """From leaving one end to reaching the other.

    A six-bar often touches one end twice, with a dip between. That pause belongs to neither stroke.
    """
    position = motion.extremes(POSITION)
    moves = motion["stroke"] > 1e-12 * position.peak
    lows, highs = (np.where(moves, at, np.nan)[:, None] for at in (position.at_low, position.at_high))
    if not motion.has("single-swing") and moves.any():
        turning = motion.between(np.where(moves, motion.start, np.nan), motion.stop).roots(VELOCITY, 0.0)[:, 0]
        places = np.hstack([lows, highs, turning])
        heights, tie = motion.sample([POSITION], places)[0], _TIE * position.span[:, None]
        lows, highs = (np.where(np.abs(heights - heights[:, [end]]) <= tie, places, np.nan) for end in (0, 1))
    return _Strokes(*_shortest(motion, lows, highs), *_shortest(motion, highs, lows))


def _shortest(motion: Motion, begins: Array, ends: Array) -> tuple[Array, Array]:
    begin, least = begins[:, 0], np.full_like(motion.start, np.nan)
    for first, last in itertools.product(begins.T, ends.T):
        length = np.where(last >= first, last - first, np.where(motion.full_turn, last - first + motion.cycle, np.nan))
        least = np.fmin(least, length)
        begin = np.where(length == least, first, begin)
    return begin, least


def time_ratio(motion: Motion) -> Array:
    _, rise, _, fall = motion.once(_strokes)
    return np.where(motion.full_turn, np.maximum(rise, fall) / np.minimum(rise, fall), np.nan)


def slow_stroke(motion: Motion) -> Array:
    _, rise, _, fall = motion.once(_strokes)
    return np.where(motion.full_turn, 1 + np.sign(rise - fall) * (np.abs(rise - fall) > _ALIKE), np.nan)


def working_delta(motion: Motion) -> Array:
    position, strokes = motion.extremes(POSITION), motion.once(_strokes)
    rising = (strokes.rise > strokes.fall - _ALIKE) | np.isnan(strokes.fall)
    begin = np.where(rising, strokes.rise_from, strokes.fall_from)
    end = begin + np.where(rising, strokes.rise, strokes.fall)
    travel = np.where(rising, position.span, -position.span)
    margin = travel * (1 - motion["working_fraction"]) / 2
    first = motion.sample([POSITION], begin[:, None])[0, :, 0]
    crossings = motion.between(begin, end).roots(POSITION, first + margin, first + travel - margin)
    whole = motion["working_fraction"] > 1 - 1e-12  # the ends are touched, not crossed
    enter = np.where(whole, begin, crossings[:, 0, 0])
    leave = np.where(whole, end, np.fmax.reduce(crossings[:, 1], axis=1))
    mean_speed = np.abs(travel - 2 * margin) / (leave - enter)
    return np.asarray(motion.between(enter, leave).extremes(VELOCITY).span / mean_speed)


_STROKE = "The output's travel from one end to the other."
_VELOCITY = "Greatest output speed for each radian of input."
_BOTH = (POSITION, VELOCITY)

METRICS = (
    Metric("stroke", "length", _STROKE, lambda m: m.extremes(POSITION).span, ("sliding",), (POSITION,)),
    Metric(
        "stroke",
        "angle",
        _STROKE,
        lambda m: if_rocking(m, np.degrees(m.extremes(POSITION).span)),
        ("rotary", "swings"),
        _BOTH,
    ),
    Metric("time_ratio", "", "The slow stroke's input angle over the fast one's.", time_ratio, ("swings",), _BOTH),
    Metric(
        "slow_stroke",
        "",
        "Whether the output falls or rises in its slow stroke.",
        slow_stroke,
        ("swings",),
        _BOTH,
        classes=("falling", "neither", "rising"),
    ),
    Metric(
        "working_delta",
        "",
        "Range of the speed over its mean, in the middle working_fraction of the slow stroke.",
        working_delta,
        ("swings",),
        _BOTH,
    ),
    Metric("peak_velocity", "length/rad", _VELOCITY, lambda m: m.extremes(VELOCITY).peak, ("sliding",), (VELOCITY,)),
    Metric(
        "peak_velocity",
        "",
        _VELOCITY,
        lambda m: if_rocking(m, m.extremes(VELOCITY).peak),
        ("rotary", "swings"),
        (VELOCITY,),
    ),
)
