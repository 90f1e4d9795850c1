"""How far each point of a planar mechanism goes in the placed axes."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence

import numpy as np

from objectives.motion import Array, Metric, Motion, Signal
from objectives.travel import worst_over_travel
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.mechanisms.model import Model


def is_planar(model: Model) -> bool:
    return bool(model.joints) and "spatial" not in model.features


def add_placed_channels(model: Model, values: Mapping[str, Jet]) -> None:
    """Like any channel, these are compiled only if a metric asks for them."""
    sin, cos = jets.sin_cos_degrees(values.get("rotation", jets.as_jet(0)))
    for name in model.joints:
        point = model.points[name]
        model.channels[f"placed.{name}.x"] = point.x * cos - point.y * sin + values.get("origin_x", 0.0)
        model.channels[f"placed.{name}.y"] = point.x * sin + point.y * cos + values.get("origin_y", 0.0)
    for guide in model.structure.guides if model.structure else ():
        model.channels[f"slide.{guide.block.name}"] = guide.travel


def _farthest(signals: Sequence[Signal], sign: float, motion: Motion) -> Array:
    return np.asarray(np.max([found.high if sign > 0 else -found.low for found in motion.survey(signals)], axis=0))


def _end(signals: Sequence[Signal], sign: float, motion: Motion) -> Array:
    return sign * worst_over_travel(functools.partial(_farthest, signals, sign), np.positive, motion)


def _extent(signals: Sequence[Signal], motion: Motion) -> Array:
    return _end(signals, 1.0, motion) - _end(signals, -1.0, motion)


def reach_metrics(model: Model) -> list[Metric]:
    found = []
    for axis in "xy" if is_planar(model) else "":
        signals = tuple(Signal(f"placed.{name}.{axis}") for name in model.joints)
        meaning = f"The range of {axis} that the points sweep, in the placed axes."
        extent = functools.partial(_extent, signals)
        found.append(Metric(f"extent_{axis}", "length", meaning, extent, needs=signals, listed=False))
        for name, signal in zip(model.joints, signals, strict=True):
            for end, word, sign in (("min", "least", -1.0), ("max", "greatest", 1.0)):
                meaning = f"The {word} {axis} of {name}, in the placed axes."
                compute = functools.partial(_end, (signal,), sign)
                found.append(Metric(f"{name}.{axis}_{end}", "length", meaning, compute, needs=(signal,), listed=False))
    return found
