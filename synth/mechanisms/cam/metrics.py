"""What is measured on an elastic cam."""

from __future__ import annotations

from typing import Any

import numpy as np

from objectives.motion import ACCELERATION, VELOCITY, Array, Metric, Motion, Signal

DEVIATION, STEEPNESS = Signal("deviation"), Signal("flank.steepness")
CURVATURES = (Signal("flank.rise_curvature"), Signal("flank.return_curvature"))
STRETCH = 2000.0  # radians of vibration that one mesh can hold


def tuning_of(values: Any) -> Array:
    """N: the radians that the free vibration passes through during the rise."""
    return np.asarray(
        np.sqrt(values["stiffness"] / values["mass"]) / values["speed"] * np.radians(values["rise_angle"])
    )


def _residual(motion: Motion) -> Array:
    start, crest = motion.sample([Signal("residual.start"), Signal("residual.crest²")], np.zeros(1))[:, :, 0]
    return np.asarray(motion["lift"] * np.fmax(np.abs(start), np.sqrt(crest)))


def _residual_over_band(motion: Motion) -> Array:
    fast, slow = (tuning_of(motion) / (1 + sign * motion["speed_band"]) for sign in (1, -1))
    # The lobes shrink as the tuning grows, so the worst is among the first few hundred.
    band = motion.between(fast, np.minimum(slow, fast + STRETCH))
    start, crest = band.survey([Signal("band.start"), Signal("band.crest²")])
    return np.asarray(motion["lift"] * np.maximum(start.peak, np.sqrt(crest.high)))


def _quiet_stiffnesses(motion: Motion, near: Array) -> Array:
    """Those within a few lobes of a tuning."""
    roots = motion.between(np.maximum(near - 30, 1.0), near + 30).roots(Signal("spectrum"), 0.0)[:, 0]
    return np.asarray(motion["stiffness"][:, None] * (roots / tuning_of(motion)[:, None]) ** 2)


def _nearest_quiet(motion: Motion) -> tuple[Array, Array]:
    quiet = _quiet_stiffnesses(motion, tuning_of(motion))
    softer = quiet <= motion["stiffness"][:, None] * (1 + 1e-9)
    return np.fmax.reduce(np.where(softer, quiet, np.nan), axis=1), np.fmin.reduce(
        np.where(softer, np.nan, quiet), axis=1
    )


def _peak(name: str, unit: str, meaning: str, signal: Signal, factor: Any = lambda _: 1.0) -> Metric:
    return Metric(name, unit, meaning, lambda m: m.extremes(signal).peak * factor(m), needs=(signal,), cost=5)


METRICS = (
    Metric("residual_vibration", "length", "The follower's greatest deviation in the dwell.", _residual),
    Metric(
        "residual_vibration_max", "length", "The worst of that over the band of speeds.", _residual_over_band, cost=15
    ),
    _peak("tracking_error", "length", "The follower's greatest deviation from the cam, in rise and dwell.", DEVIATION),
    Metric("stroke", "length", "The cam's lift.", lambda m: m["lift"]),
    _peak("peak_velocity", "length/rad", "The follower's greatest speed for each radian of the cam.", VELOCITY),
    _peak("peak_acceleration", "length/rad²", "Its greatest acceleration for each radian, squared.", ACCELERATION),
    _peak("follower_acceleration", "length/s²", "The same by time.", ACCELERATION, lambda m: m["speed"] ** 2),
    _peak("dynamics", "", "Peak acceleration over half the lift.", ACCELERATION, lambda m: 2 / m["lift"]),
    _peak(
        "velocity_factor",
        "",
        "The law's own peak speed, for a unit lift and angle.",
        Signal("law", 1),
        lambda m: np.radians(m["rise_angle"]) / m["lift"],
    ),
    _peak(
        "acceleration_factor",
        "",
        "The law's own peak acceleration, likewise.",
        Signal("law", 2),
        lambda m: np.radians(m["rise_angle"]) ** 2 / m["lift"],
    ),
    Metric(
        "quiet_stiffness",
        "N/m",
        "The least stiffness that leaves no vibration without damping.",
        lambda m: _quiet_stiffnesses(m, 0 * m["lift"])[:, 0],
        cost=10,
    ),
    Metric(
        "quiet_stiffness_below",
        "N/m",
        "The nearest such stiffness at or below this one.",
        lambda m: m.once(_nearest_quiet)[0],
        cost=10,
    ),
    Metric(
        "quiet_stiffness_above",
        "N/m",
        "The nearest such stiffness above it.",
        lambda m: m.once(_nearest_quiet)[1],
        cost=10,
    ),
    Metric(
        "pressure_angle",
        "angle",
        "The greatest, for a follower in line with the shaft.",
        lambda m: np.degrees(np.arctan(m.extremes(STEEPNESS).peak)),
        needs=(STEEPNESS,),
    ),
    Metric(
        "curvature_radius",
        "length",
        "The profile's least convex radius. At 0 the roller undercuts it, which is infeasible.",
        lambda m: (
            1
            / np.max(
                [*(found.high for found in m.survey(CURVATURES)), 1 / (m["base_radius"] + m["roller_radius"])], axis=0
            )
            - m["roller_radius"]
        ),
        needs=CURVATURES,
    ),
    Metric("size", "length", "The cam's outer diameter.", lambda m: 2 * (m["base_radius"] + m["lift"])),
)
