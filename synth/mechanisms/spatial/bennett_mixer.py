"""The two-input spatial 5R: a Bennett loop whose frame link turns about the crank's axis.

Seen from the crank, everything depends on one angle, the crank's from the frame link. So one turn of
that angle holds every speed and acceleration, whatever the ratio of the two inputs.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from objectives.motion import Array, Metric, Motion, Signal
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms import freed
from synth.mechanisms.mechanism import Jets, Mechanism
from synth.mechanisms.model import Diagram, Lack, Part
from synth.mechanisms.parameter import Parameter
from synth.mechanisms.spatial import bennett
from synth.mechanisms.spatial.linkage import SpatialLinkage, world

_MAGNITUDES = {
    "point_speed": ("length/s", "speed of the drum's point N"),
    "point_acceleration": ("length/s²", "acceleration of N"),
    "drum_speed": ("rad/s", "angular speed of the drum"),
    "drum_acceleration": ("rad/s²", "angular acceleration of the drum"),
}
_SQUARES = [Signal(f"{name}²") for name in _MAGNITUDES]
_LOCKED = 1e-13  # speeds that cancel to this share of themselves are opposite, but for rounding
_MOST_TURNS_DRAWN = 9
_OF_ONE_MOTOR = (
    Lack("machine.speed", "The mixer's speeds are crank_speed and frame_speed, so it has no machine.speed."),
    Lack(
        "energy_swing|(machine.)?(flywheel|fluctuation)|input_fluctuation|delta_running",
        "The mixer's two motors trade energy through the loop, so it has no energy swing, flywheel or true running.",
    ),
)


def is_locked(crank_speed: Any, frame_speed: Any) -> Any:
    """With speeds that sum to zero the loop spins as one body, in its starting pose."""
    return abs(crank_speed + frame_speed) <= _LOCKED * abs(crank_speed)


def unless_locked(p: Jets, moving: jets.Number, locked: jets.Number) -> Jet:
    return jets.where_less(_LOCKED * abs(p["crank_speed"]), abs(p["crank_speed"] + p["frame_speed"]), moving, locked)


def _build(p: Jets, input_angle: Jet) -> SpatialLinkage:
    loop, spin = bennett.Bennett(p), p["crank_speed"]
    relative = spin + p["frame_speed"]
    gamma, (sine, cosine) = loop.driven(input_angle)
    driven = unless_locked(p, sine, 0.0), unless_locked(p, cosine, 1.0)
    carried = (p["point_along"], p["point_across"], p["point_axial"])
    crank_angle = unless_locked(p, spin / relative, 1.0) * input_angle
    crank = world().turned(jets.sin_cos(crank_angle))
    frame = world().turned(jets.sin_cos(crank_angle - unless_locked(p, input_angle, 0.0)))
    linkage = loop.linkage(input_angle, crank, frame, driven)
    linkage.add_point("N", loop.coupler(crank, driven).point(*carried))
    linkage.parts += [Part("plate", ("B", "C", "N"))]
    linkage.trace("N")
    freed.add_workspace(
        linkage, loop.coupler(world().turned(jets.sin_cos(input_angle)), (sine, cosine)).point(*carried)
    )
    linkage.drawn_range = _drawn_range
    linkage.features.add("two-motors")
    linkage.lacks += _OF_ONE_MOTOR

    def by_time(vector: Vector) -> Vector:
        return vector.rate() * relative + Vector(0, 0, spin).cross(vector)

    drum = loop.coupler(world(), driven)
    velocity = by_time(drum.point(*carried))
    turning = Vector(0, 0, spin) - drum.z * (relative * gamma.rate())
    for name, vector in zip(_MAGNITUDES, (velocity, by_time(velocity), turning, by_time(turning)), strict=True):
        linkage.channels[f"{name}²"] = vector.squared()
        linkage.diagrams.append(Diagram(name, _MAGNITUDES[name][0], Signal(f"{name}²"), squared=True))
    for name, point in (("C", drum.point(p["frame"], 0, 0)), ("N", drum.point(*carried))):
        linkage.channels |= {
            f"envelope.radius².{name}": point.x * point.x + point.y * point.y,
            f"envelope.z.{name}": point.z,
        }
    return linkage


def _drawn_range(values: Mapping[str, float]) -> float:
    """Enough relative turns for the path to close, if a few will do."""
    relative = values["crank_speed"] + values["frame_speed"]
    if is_locked(values["crank_speed"], values["frame_speed"]):
        return math.tau
    share = values["crank_speed"] / relative
    near = Fraction(share).limit_denominator(_MOST_TURNS_DRAWN)
    turns = near.denominator if abs(near - share) < 1e-9 else _MOST_TURNS_DRAWN
    return math.tau * turns / max(abs(share) * turns / 20, 1)


def _size(motion: Motion) -> Array:
    found = motion.survey([Signal(f"envelope.{kind}.{point}") for kind in ("radius²", "z") for point in "CN"])
    radius = np.max([found[0].high, found[1].high, motion["frame"] ** 2, motion["crank"] ** 2], axis=0)
    top, bottom = np.maximum(found[2].high, found[3].high), np.minimum(found[2].low, found[3].low)
    return np.asarray(np.sqrt(8 * radius + (np.maximum(top, 0) - np.minimum(bottom, 0)) ** 2))


def _means(motion: Motion) -> Array:
    return motion.mean_roots(_SQUARES)


def _magnitude_metrics(index: int, name: str) -> Iterator[Metric]:
    (unit, what), square = _MAGNITUDES[name], _SQUARES[index]
    yield Metric(
        f"{name}_min", unit, f"Least {what}.", lambda m: np.sqrt(np.abs(m.extremes(square).low)), needs=(square,)
    )
    yield Metric(f"{name}_mean", unit, f"Mean {what}, over time.", lambda m: m.once(_means)[index], cost=3)
    yield Metric(f"{name}_max", unit, f"Greatest {what}.", lambda m: np.sqrt(m.extremes(square).high), needs=(square,))


BENNETT_MIXER = Mechanism(
    "bennett-mixer",
    "A Bennett loop with a turning frame: two motors shake a drum on the coupler.",
    (
        *bennett.PARAMETERS,
        Parameter("crank_speed", "rad/s", "The crank's speed."),
        Parameter("frame_speed", "rad/s", "The frame link's speed; positive against the crank's sense."),
        Parameter(
            "point_along", "length", "Drum point N: from B toward C; halfway by default.", lambda v: v["frame"] / 2
        ),
        Parameter("point_across", "length", "N: square to BC and to B's axis.", 0.0),
        Parameter("point_axial", "length", "N: along B's axis.", 0.0),
    ),
    _build,
    (
        *bennett.METRICS,
        *freed.METRICS,
        *(metric for index, name in enumerate(_MAGNITUDES) for metric in _magnitude_metrics(index, name)),
        Metric(
            "shake_rate",
            "1/s",
            "Jolts a second: one for each turn of the crank relative to the frame link.",
            lambda m: np.abs(m["crank_speed"] + m["frame_speed"]) / math.tau,
        ),
        Metric("size", "length", "Diagonal of the box round the joints' surfaces of revolution.", _size),
    ),
    example={
        "frame": 200,
        "crank_twist": 30,
        "frame_twist": 90,
        "crank_speed": 3,
        "frame_speed": 2,
        "point_across": 50,
    },
)
