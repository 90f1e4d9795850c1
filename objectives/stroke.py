"""How far and how evenly a rocking or sliding output travels."""

from __future__ import annotations

import math

import numpy as np

from objectives.motion import POSITION, VELOCITY, Array, Metric, Motion


def if_rocking(motion: Motion, values: Array) -> Array:
    """The values, but NaN where a rotary output goes right round."""
    return np.where(np.abs(motion["turns"]) > 0, np.nan, values)


def _rise(motion: Motion) -> Array:
    """The input angle from the lowest position on to the highest; NaN if the output stands still."""
    position = motion.extremes(POSITION)
    moves = motion["stroke"] > 1e-12 * position.peak
    return np.where(moves, (position.at_high - position.at_low) % math.tau, np.nan)


def time_ratio(motion: Motion) -> Array:
    rise = _rise(motion)
    return np.where(motion.full_turn, np.maximum(rise, math.tau - rise) / np.minimum(rise, math.tau - rise), np.nan)


def slow_stroke(motion: Motion) -> Array:
    rise = np.where(motion.full_turn, _rise(motion), np.nan)
    return 1 + np.sign(rise - math.pi) * (np.abs(rise - math.pi) > 1e-7)


def working_delta(motion: Motion) -> Array:
    position, rise = motion.extremes(POSITION), _rise(motion)
    rising = np.where(motion.full_turn, rise > math.pi - 1e-9, position.at_low < position.at_high)
    begin = np.where(rising, position.at_low, position.at_high)
    end = begin + np.where(rising, rise, math.tau - rise)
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
