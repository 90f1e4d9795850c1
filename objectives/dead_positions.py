"""How far a linkage stays from locking."""

from __future__ import annotations

import numpy as np

from objectives.motion import Array, Metric, Motion, Signal


def _least(motion: Motion, prefix: str) -> Array:
    found = motion.survey([Signal(name) for name in motion.channels(prefix)])
    return np.min([extremes.low for extremes in found], axis=0)


def transmission_angle(motion: Motion) -> Array:
    # These dyads' margin is the squared sine of their transmission angle.
    return np.degrees(np.arcsin(np.sqrt(np.clip(_least(motion, "margin.transmission."), 0, 1))))


DEAD_MARGIN = Metric(
    "dead_margin",
    "",
    "Distance from a dead position: 0 at one, below 0 where the motion cannot be completed.",
    lambda motion: _least(motion, "margin."),
    needs=(Signal("margin."),),
)
METRICS = (
    Metric(
        "transmission_angle",
        "angle",
        "Least acute transmission angle. For a slider, 90° less the rod's greatest angle to the guide.",
        transmission_angle,
        ("transmission",),
        (Signal("margin.transmission."),),
    ),
    DEAD_MARGIN,
)
