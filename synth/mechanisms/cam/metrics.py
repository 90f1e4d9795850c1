"""What is measured on a whole cam."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from objectives import irregularity
from objectives.motion import ACCELERATION, VELOCITY, Array, Metric, Motion, Signal
from synth.mechanisms.cam import speeds
from synth.mechanisms.cam.disc import Disc
from synth.mechanisms.cam.machine import quiet_dwells
from synth.mechanisms.cam.quiet import Quiet

Measure = Callable[[Motion], Array]
DEVIATION = Signal("deviation")
_CURVATURE, _FORCE, _TORQUE = Signal("curvature.pitch"), Signal("force"), Signal("torque")


def peak(
    name: str, unit: str, meaning: str, signal: Signal, factor: Callable[[Motion], Array | float] = lambda _: 1.0
) -> Metric:
    return Metric(name, unit, meaning, lambda m: m.extremes(signal).peak * factor(m), needs=(signal,), cost=5)


def motion_metrics(of: str, stroke: Measure) -> list[Metric]:
    """`of` is the lift's unit in rates: "length" or "rad"."""
    return [
        peak("peak_velocity", f"{of}/rad", "The follower's greatest speed for each radian of the cam.", VELOCITY),
        peak("peak_acceleration", f"{of}/rad²", "Its greatest acceleration for each radian, squared.", ACCELERATION),
        peak("dynamics", "", "Peak acceleration over half the lift.", ACCELERATION, lambda m: 2 / stroke(m)),
    ]


def acceleration_by_time(of: str, speed: str) -> Metric:
    meaning = "The follower's greatest acceleration by time."
    return peak("follower_acceleration", f"{of}/s²", meaning, ACCELERATION, lambda m: m[speed] ** 2)


def _unless_shocked(metric: Metric) -> Metric:
    """Where the velocity jumps, a rigid follower's acceleration has no bound."""
    return replace(metric, compute=lambda m: np.where(m.constant("shock") > 0, np.nan, metric.compute(m)))


def _in_degrees(_: Motion) -> float:
    return 180 / math.pi


def _least_convex_radius(motion: Motion) -> Array:
    if motion.channels("face"):
        return motion.extremes(Signal("radius.convex")).low
    radius = 1 / motion.extremes(_CURVATURE).high - motion.constant("roller")
    return np.where(motion.constant("shock") > 0, 0.0, radius)


def _least_concave_radius(motion: Motion) -> Array:
    hollow = -motion.extremes(_CURVATURE).low
    return np.where(
        motion.constant("shock") > 0, 0.0, np.where(hollow > 0, 1 / hollow + motion.constant("roller"), np.nan)
    )


def geometry_metrics(disc: Disc) -> list[Metric]:
    swings, flat = "rotary" in disc.features, "face" in disc.channels
    kind, shown = ("angle", 180 / math.pi) if swings else ("length", 1.0)
    velocity, *accelerations = motion_metrics("rad" if swings else "length", lambda m: m.constant("stroke"))
    accelerations.append(
        peak("acceleration_factor", "", "The same for its acceleration.", Signal("factor.acceleration"))
    )
    face = Metric(
        "face_width",
        "length",
        "How far the contact travels across the face.",
        lambda m: m.extremes(Signal("face")).span,
    )
    hollow = Metric(
        "concave_radius",
        "length",
        "The least radius of any hollow: no cutter may be larger.",
        _least_concave_radius,
        needs=(_CURVATURE,),
    )
    return [
        Metric("stroke", kind, "From the least lift to the greatest.", lambda m: m.constant("stroke") * shown),
        velocity,
        *map(_unless_shocked, accelerations[:2]),
        peak(
            "velocity_factor",
            "",
            "The greatest speed of any move's law, for a unit lift and angle.",
            Signal("factor.velocity"),
        ),
        _unless_shocked(accelerations[2]),
        peak("pressure_angle", "angle", "The greatest over the turn.", Signal("pressure"), _in_degrees),
        peak(
            "pressure_angle_rise",
            "angle",
            "The greatest while the follower rises.",
            Signal("pressure.rise"),
            _in_degrees,
        ),
        peak(
            "pressure_angle_return", "angle", "The greatest while it returns.", Signal("pressure.return"), _in_degrees
        ),
        Metric(
            "curvature_radius",
            "length",
            "The profile's least convex radius. Below 0 it is undercut, which is infeasible.",
            _least_convex_radius,
        ),
        face if flat else hollow,
        Metric(
            "size",
            "length",
            "The diameter that the cam sweeps.",
            lambda m: 2 * np.sqrt(m.extremes(Signal("reach²")).high),
            needs=(Signal("reach²"),),
        ),
        *(replace(metric, listed=False) for metric in irregularity.METRICS if swings),
    ]


def machine_metrics(disc: Disc, given: Collection[str]) -> list[Metric]:
    """For the dotted names that are `given`."""
    swings, elastic = "rotary" in disc.features, "follower.stiffness" in given
    metrics = [acceleration_by_time("rad" if swings else "length", "machine.speed")] * ("machine.speed" in given)
    if any(name.startswith(("load.", "follower.")) for name in given):
        metrics += _force_metrics(elastic)
    metrics = list(map(_unless_shocked, metrics))
    if "machine.speed" in given and {"follower.mass", "follower.inertia"} & {*given}:
        metrics += _quiet_metrics(disc, "N·m/rad" if swings else "N/m", elastic)
    return metrics + (_vibration_metrics(disc, swings) if elastic else [])


def _force_metrics(elastic: bool) -> list[Metric]:
    def stress(motion: Motion) -> Array:
        return np.asarray(np.sqrt(motion.extremes(Signal("stress²")).high / motion.constant("contact.scale")) / 1e6)

    def mean(motion: Motion, channel: str = "torque") -> Array:
        return np.asarray(motion.extremes(Signal(channel)).integral / math.tau)

    return [
        Metric(
            "contact_force_min",
            "N",
            "Least force square to the profile. Below 0 the follower jumps.",
            lambda m: m.extremes(_FORCE).low,
            needs=(_FORCE,),
            cost=10,
        ),
        Metric("contact_force_max", "N", "The greatest.", lambda m: m.extremes(_FORCE).high, needs=(_FORCE,)),
        Metric("contact_stress", "MPa", "The greatest Hertz pressure. A knife edge has no bound.", stress, cost=20),
        Metric(
            "jump_speed",
            "rad/s",
            "The lowest speed at which the follower leaves the cam.",
            speeds.jump_speed,
            cost=2e4 if elastic else 1e3,
        ),
        Metric(
            "torque_max",
            "N·m",
            "Greatest torque on the cam, counter-clockwise positive.",
            lambda m: m.extremes(_TORQUE).high,
            needs=(_TORQUE,),
            cost=10,
        ),
        Metric("torque_min", "N·m", "The least.", lambda m: m.extremes(_TORQUE).low, needs=(_TORQUE,)),
        Metric("torque_mean", "N·m", "Its mean.", mean, needs=(_TORQUE,)),
        Metric("torque_rms", "N·m", "Its root mean square.", lambda m: np.sqrt(mean(m, "torque²")), cost=20),
        Metric("power", "W", "The drive's mean power.", lambda m: mean(m) * m["machine.speed"], needs=(_TORQUE,)),
    ]


def _quiet_metrics(disc: Disc, unit: str, elastic: bool) -> list[Metric]:
    """The names without a number are those of the first dwell that follows a single move."""

    def quiet(dwell: int) -> Quiet:
        def at_a_tuning_of_one(m: Motion) -> Array:
            return np.asarray(m.constant("follower.mass") * (m["machine.speed"] / m.constant(f"move.{dwell}")) ** 2)

        return Quiet(
            f"spectrum.{dwell}", at_a_tuning_of_one, lambda m: m.constant("follower.spring"), "follower.stiffness"
        )

    def named(dwell: int, name: str) -> list[Metric]:
        return quiet(dwell).metrics(name, unit, f" in dwell {dwell}")[: 3 if elastic else 1]

    dwells = list(quiet_dwells(disc))
    numbered = [replace(each, listed=k != dwells[0]) for k in dwells for each in named(k, f"quiet_stiffness_{k}")]
    return [*named(dwells[0], "quiet_stiffness"), *numbered] if dwells else []


def _vibration_metrics(disc: Disc, swings: bool) -> list[Metric]:
    kind, shown = ("angle", 180 / math.pi) if swings else ("length", 1.0)
    in_dwells = [
        Metric(
            "residual_vibration",
            kind,
            "The follower's greatest swing about its rest in any dwell.",
            lambda m: speeds.residual(m) * shown,
            cost=5,
        ),
        Metric(
            "residual_vibration_max",
            kind,
            "The worst of that over the band of speeds.",
            lambda m: speeds.worst_residual(m) * shown,
            cost=800,
        ),
    ]
    tracking = peak(
        "tracking_error", kind, "The follower's greatest deviation from the cam.", DEVIATION, lambda _: shown
    )
    return [*in_dwells * bool(disc.programme.dwells), tracking]
