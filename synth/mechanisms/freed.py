"""Frees a mechanism's frame to turn about the input's axis, which gives it a second input."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from objectives.motion import Array, Metric, Motion, Signal
from synth.errors import InputError
from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.mechanism import Build, Jets, Mechanism
from synth.mechanisms.model import Model, Part

POINT = [Signal(f"freed.{axis}") for axis in "xyz"]
_RADIUS, _HEIGHT, _FROM_ORIGIN, _BAND = (Signal(f"freed.{name}") for name in ("radius²", "z", "distance²", "band²"))


def add_workspace(model: Model, point: Vector) -> None:
    """`point` is seen from the frame link. Its workspace is its path revolved about z."""
    radius_squared = point.x * point.x + point.y * point.y
    outward = radius_squared.rate() * 0.5
    model.features.add("freed")
    model.channels |= {signal.channel: value for signal, value in zip(POINT, point, strict=True)} | {
        _RADIUS.channel: radius_squared,
        _FROM_ORIGIN.channel: point.squared(),
        _BAND.channel: outward * outward + radius_squared * point.z.rate() * point.z.rate(),
    }
    model.parts.append(Part("revolution", (model.traced or "",)))


def _area(motion: Motion) -> Array:
    """A ring or a spherical zone is crossed more than once in a turn, so those have their own formulas."""
    radius, height, distance = motion.survey([_RADIUS, _HEIGHT, _FROM_ORIGIN])
    swept = math.tau * motion.mean_roots([_BAND])[0] * (motion.stop - motion.start)
    swept = np.where(distance.span <= 1e-9 * distance.high, math.tau * np.sqrt(distance.high) * height.span, swept)
    return np.where(height.span <= 1e-9 * np.sqrt(distance.high), math.pi * radius.span, swept)


METRICS = (
    Metric("workspace_area", "length²", "The area that the traced point can reach with both inputs.", _area, cost=4),
    Metric(
        "workspace_radius_min",
        "length",
        "How near it comes to the input's axis.",
        lambda m: np.sqrt(np.abs(m.extremes(_RADIUS).low)),
    ),
    Metric("workspace_radius_max", "length", "How far it gets from it.", lambda m: np.sqrt(m.extremes(_RADIUS).high)),
)


@dataclass(frozen=True)
class _Freed:
    base: Build

    def __call__(self, p: Jets, input_angle: Jet) -> Model:
        model = self.base(p, input_angle).copy()
        add_workspace(model, model.points[model.traced or ""])
        return model


def freed(base: Mechanism) -> Mechanism:
    if base.has("freed") or base.has("regulated") or not (base.has("about-z") and base.model.traced):
        raise InputError(
            f"{base.name} cannot be freed. Free a four-bar, a loop, or a planar file whose crank is at (0, 0)."
        )
    declared = list(base.declared)
    if {"point_along", "coupler"} <= set(base.parameters) and base.parameters["point_along"].default == 0:
        # At the crank's pin the point would reach only a circle; the joint B is what is usually meant.
        declared = [replace(each, default=_at_b) if each.name == "point_along" else each for each in declared]
    summary = f"{base.name} with its frame freed to turn about the input's axis: two inputs."
    changed = replace(base, name=f"freed-{base.name}", summary=summary, declared=declared, build=_Freed(base.build))
    return changed.extended(METRICS)


def _at_b(values: Jets) -> Jet:
    return values["coupler"]
