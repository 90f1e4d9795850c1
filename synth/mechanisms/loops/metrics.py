"""What the survey of a loop reports."""

from __future__ import annotations

import math

import numpy as np

from objectives.motion import Array, Metric, Motion


def _reported(name: str, channel: str, unit: str, meaning: str) -> Metric:
    def compute(motion: Motion) -> Array:
        return np.asarray(motion.constant(f"loop.{channel}") * (180 / math.pi if unit == "angle" else 1))

    return Metric(name, unit, meaning, compute, static=True, cost=0)


REPORTED = ("mobility", "counted", "assemblies", "gap", "lowest", "highest", "crossings", "first_crossing")
METRICS = (
    _reported("mobility", "mobility", "", "The loop's true number of freedoms, without a rod's idle spin."),
    _reported(
        "counted_mobility", "counted", "", "Chebyshev's count if it is planar or spherical, else Somov and Malyshev's."
    ),
    _reported("assemblies", "assemblies", "", "The ways it was found to assemble; branch chooses one."),
    _reported("closure_gap", "gap", "", "How far it is from closing, as a share of its longest dimension."),
    _reported(
        "input_lowest", "lowest", "angle", "The dead position at which the input's range begins; 0 if it turns fully."
    ),
    _reported("input_highest", "highest", "angle", "The one at which it ends; 360 if it turns fully."),
    _reported("bifurcations", "crossings", "", "How many other motions cross this one within that range."),
    _reported("first_bifurcation", "first_crossing", "angle", "The input angle at the first of them, from 0."),
)
