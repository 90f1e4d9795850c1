"""How hard the output is accelerated."""

from __future__ import annotations

import numpy as np

from objectives.motion import ACCELERATION, POSITION, VELOCITY, Array, Metric, Motion
from objectives.stroke import if_rocking


def _peak(motion: Motion) -> Array:
    return motion.extremes(ACCELERATION).peak


def rotary_dynamics(motion: Motion) -> Array:
    return _peak(motion) / np.where(np.abs(motion["turns"]) > 0, motion["turns"] ** 2, 1.0)


def sliding_dynamics(motion: Motion) -> Array:
    return _peak(motion) / (motion["stroke"] / 2)


_PEAK = "Greatest output acceleration for each radian of input, squared."

METRICS = (
    Metric(
        "dynamics",
        "",
        "Dynamics coefficient ε_d: greatest angular acceleration over the mean speed squared.",
        rotary_dynamics,
        ("rotary",),
        (VELOCITY, ACCELERATION),
    ),
    Metric(
        "dynamics",
        "",
        "Peak acceleration over half the stroke: 1 for a pure sine.",
        sliding_dynamics,
        ("sliding",),
        (POSITION, ACCELERATION),
    ),
    Metric("peak_acceleration", "length/rad²", _PEAK, _peak, ("sliding",), (ACCELERATION,)),
    Metric(
        "peak_acceleration",
        "",
        _PEAK,
        lambda m: if_rocking(m, _peak(m)),
        ("rotary", "swings"),
        (VELOCITY, ACCELERATION),
    ),
)
