"""How unevenly a rotating output turns."""

from __future__ import annotations

import math

import numpy as np

from objectives.motion import VELOCITY, Array, Metric, Motion


def turns(motion: Motion) -> Array:
    whole = np.rint(motion.extremes(VELOCITY).integral / math.tau) + 0.0  # no negative zero
    return np.where(motion.full_turn, whole / np.rint(motion.cycle / math.tau), np.nan)


def per_turn(motion: Motion) -> Array:
    """1 / turns, and NaN for an output that does not rotate."""
    count = motion["turns"]
    return 1 / np.where(count == 0, np.nan, count)


def omega_min(motion: Motion) -> Array:
    speed, scale = motion.extremes(VELOCITY), per_turn(motion)
    return np.minimum(speed.low * scale, speed.high * scale)


def omega_max(motion: Motion) -> Array:
    speed, scale = motion.extremes(VELOCITY), per_turn(motion)
    return np.maximum(speed.low * scale, speed.high * scale)


def delta(motion: Motion) -> Array:
    return motion.extremes(VELOCITY).span * np.abs(per_turn(motion))


METRICS = tuple(
    Metric(compute.__name__, "", meaning, compute, requires=("rotary",), needs=(VELOCITY,))
    for compute, meaning in (
        (delta, "Irregularity coefficient δ: omega_max - omega_min."),
        (omega_min, "Least output speed over its mean. Below 0 the output backs up."),
        (omega_max, "Greatest output speed over its mean."),
        (turns, "Output turns for each input turn, signed; 0 for a rocker."),
    )
)
