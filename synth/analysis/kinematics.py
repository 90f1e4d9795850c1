"""A design's motion at any inputs, as named columns with units. Places and directions are in the user's axes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from objectives.motion import Array, Signal
from synth.analysis.clock import BY_TIME, by_time, clock_of, pace_of
from synth.analysis.design import Design
from synth.analysis.scene import input_axis_of, placed
from synth.mechanisms.model import BY_LENGTH
from synth.reading.values import unit_label

_TRANSMISSION = "margin.transmission."
_SURE_STEP = 0.5  # radians: an angle that moves less between two samples has not gone round unseen
_MOST_HALVINGS = 40


class Curve(NamedTuple):
    name: str
    unit: str
    values: Array

    @property
    def label(self) -> str:
        return f"{self.name.replace('_', ' ')} ({self.unit})" if self.unit else self.name.replace("_", " ")


def kinematics_at(design: Design, inputs: Array) -> list[Curve]:
    """The inputs, in degrees or as lengths and in any order, are the first column.

    Rates are by time if there is a speed, and else by the input.
    """
    at = input_axis_of(design).for_kernel(inputs)
    curves = [*input_curves(design, inputs), *output_curves(design, at), *traced_curves(design, at)]
    if design.mechanism.has("linkage"):
        curves += [*_joint_curves(design, at), *_body_curves(design, at), *transmission_curves(design, at)]
    return list({curve.name: curve for curve in curves}.values())


def input_curves(design: Design, inputs: Array) -> list[Curve]:
    axis, clock = input_axis_of(design), clock_of(design)
    return [Curve(axis.column, axis.unit, inputs), *([Curve("time", "s", clock.time(inputs))] if clock else [])]


def _rate(design: Design, name: str, kind: str, by_input: Array) -> Curve:
    if pace_of(design):
        return Curve(name, BY_TIME[kind], by_time(design, kind, by_input) + 0.0)
    return Curve(name, input_axis_of(design).rate_unit(kind), by_input + 0.0)  # no negative zero


def output_curves(design: Design, at: Array) -> list[Curve]:
    signals = [diagram.signal for diagram in design.mechanism.model.diagrams]
    return as_diagrams(design, _continuous(design, signals, at)) if signals else []


def as_diagrams(design: Design, rows: Array) -> list[Curve]:
    """The samples of the model's diagrams, in the units that they are shown in."""
    linear = design.mechanism.has("linear-input")
    curves, rates = [], {BY_LENGTH.get(kind, kind) if linear else kind: kind for kind in BY_TIME}
    for diagram, row in zip(design.mechanism.model.diagrams, rows, strict=True):
        shown = np.sqrt(np.maximum(row, 0)) if diagram.squared else np.degrees(row) if diagram.unit == "angle" else row
        if diagram.unit in rates:
            curves.append(_rate(design, diagram.name, rates[diagram.unit], shown))
        else:
            curves.append(Curve(diagram.name, unit_label(diagram.unit, design.setup.length_unit), shown))
    return curves


def traced_curves(design: Design, at: Array) -> list[Curve]:
    """Where a planar linkage's traced point is, and its speed."""
    if not (design.mechanism.has("planar") and design.mechanism.model.traced):
        return []
    signals = [Signal(f"trace.{axis}", order) for order in (0, 1) for axis in "xy"]
    x, y, *velocity = design.motion().sample(signals, at)[:, 0]
    x, y, _ = placed(np.column_stack([x, y, 0 * x]), design.values).T
    unit, speed = design.setup.length_unit, _rate(design, "path_speed", "length/rad", np.hypot(*velocity))
    return [Curve("path_x", unit, x), Curve("path_y", unit, y), speed._replace(values=np.abs(speed.values))]


def transmission_signals(design: Design) -> list[Signal]:
    """Each is the squared sine of a transmission angle."""
    return [Signal(name) for name in design.motion().channels(_TRANSMISSION) if design.mechanism.has("transmission")]


def transmission_curves(design: Design, at: Array) -> list[Curve]:
    """The acute angles, whose least is the metric."""
    signals = transmission_signals(design)
    squares = design.motion().sample(signals, at)[:, 0] if signals else np.empty(0)
    return [
        Curve(f"{signal.channel.removeprefix(_TRANSMISSION)}.transmission_angle", "°", angles)
        for signal, angles in zip(signals, np.degrees(np.arcsin(np.sqrt(np.clip(squares, 0, 1)))), strict=True)
    ]


def _joint_curves(design: Design, at: Array) -> list[Curve]:
    joints, axes = design.mechanism.model.joints, "xyz" if design.mechanism.has("spatial") else "xy"
    signals = [Signal(f"point.{name}.{axis}", order) for name in joints for order in range(3) for axis in "xyz"]
    found = design.motion().sample(signals, at).reshape(len(joints), 3, 3, -1)
    turned_only = {**design.values, "origin_x": 0.0, "origin_y": 0.0, "origin_z": 0.0}
    return [
        _rate(design, f"{name}.{prefix}{axis}", kind, values)
        if prefix
        else Curve(f"{name}.{axis}", design.setup.length_unit, values + 0.0)
        for name, orders in zip(joints, found, strict=True)
        for prefix, kind, vectors in zip(("", "v", "a"), ("", "length/rad", "length/rad²"), orders, strict=True)
        for axis, values in zip(axes, placed(vectors.T, turned_only if prefix else design.values).T, strict=False)
    ]


def _body_curves(design: Design, at: Array) -> list[Curve]:
    structure = design.mechanism.model.structure
    if structure is None:
        return []
    bodies, cranks = structure.bodies[1:], [drive.driven for drive in structure.drives]
    signals = [Signal(f"body.{body.name}.angle", order) for body in bodies for order in range(3)]
    found, curves = _continuous(design, signals, at).reshape(len(bodies), 3, -1), []
    for body, (angle, omega, alpha) in zip(bodies, found, strict=True):
        if body in cranks:  # it counts its turns as the input does
            angle = angle - math.tau * np.rint(np.round((angle - omega * at)[0] / math.tau, 9))
        curves += [
            Curve(f"{body.name}.angle", "°", np.degrees(angle) + design.values.get("rotation", 0.0)),
            _rate(design, f"{body.name}.omega", "rad/rad", omega),
            _rate(design, f"{body.name}.alpha", "rad/rad²", alpha),
        ]
    return curves


def _continuous(design: Design, signals: Sequence[Signal], at: Array) -> Array:
    """(signal, input). Angles are followed from the input's start, so that they do not depend on what else is asked."""
    motion = design.motion()
    values = motion.sample(signals, at)[:, 0]
    wraps = [signal.order == 0 and signal.channel in design.mechanism.model.angles for signal in signals]
    if not any(wraps):
        return values
    way = np.union1d(at, motion.start)
    steps = 360 if input_axis_of(design).linear else math.ceil(np.ptp(way) / 0.02)
    way = np.union1d(way, np.linspace(way[0], way[-1], steps + 1))
    for _ in range(_MOST_HALVINGS):
        seen, angles = way, np.unwrap(np.nan_to_num(motion.sample(signals, way)[wraps, 0]))
        unsure = (np.abs(np.diff(angles)) > _SURE_STEP).any(axis=0)
        if not unsure.any():
            break
        way = np.union1d(way, (way[:-1] + way[1:])[unsure] / 2)
    first = motion.sample(signals, motion.start)[wraps, 0]
    followed = angles[:, np.searchsorted(seen, at)] - angles[:, np.searchsorted(seen, motion.start)] + first
    values[wraps] += math.tau * np.rint((followed - values[wraps]) / math.tau)
    return values
