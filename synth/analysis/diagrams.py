"""A design's kinematic diagrams, sampled closely enough to show every peak at its true height."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from objectives.motion import Array, Signal
from synth.analysis.design import Design
from synth.analysis.scene import placed
from synth.reading.values import unit_label

_SAG = 2e-3  # of a curve's range: how far it may stray from the line between two samples
_MOST_POINTS = 20_000


class Curve(NamedTuple):
    name: str
    unit: str
    values: Array

    @property
    def label(self) -> str:
        return f"{self.name.replace('_', ' ')} ({self.unit})" if self.unit else self.name.replace("_", " ")


@dataclass(frozen=True)
class Diagrams:
    angles: Array
    """The input, in degrees."""
    curves: list[Curve]
    target: tuple[Array, Array] | None = None
    """A wanted output, as input angles and values, with its zero chosen to suit the first curve."""


def diagrams_of(design: Design, steps: int = 360) -> Diagrams:
    model, motion = design.mechanism.model, design.motion()
    if not model.diagrams:
        degrees = np.degrees(np.linspace(motion.start[0], motion.stop[0], steps + 1)).round(10)
        return Diagrams(degrees, traced_curves(design, degrees))
    signals = [diagram.signal for diagram in model.diagrams]
    wraps = [signal.order == 0 and signal.channel in model.angles for signal in signals]
    peaks = [place for found in motion.survey(signals) for place in (found.at_low, found.at_high)]
    angles = np.union1d(np.linspace(motion.start[0], motion.stop[0], steps + 1), peaks)
    angles = angles[np.diff(angles, prepend=-np.inf) > 1e-10]
    while True:
        fine = np.insert(angles, range(1, len(angles)), (angles[:-1] + angles[1:]) / 2)
        values = motion.sample(signals, fine)[:, 0]
        values[wraps] = np.unwrap(values[wraps])
        sag = np.abs(values[:, 1::2] - (values[:, :-1:2] + values[:, 2::2]) / 2)
        allowed = _SAG * np.ptp(values, axis=1) + 1e-9 * (1 + np.abs(values).max(axis=1))
        coarse = (sag > allowed[:, None]).any(axis=0) & (np.diff(angles) > 1e-9)
        if not coarse.any() or len(angles) > _MOST_POINTS:
            break
        angles = np.union1d(angles, fine[1::2][coarse])
    curves = []
    for diagram, row in zip(model.diagrams, values[:, ::2], strict=True):
        shown = np.sqrt(np.maximum(row, 0)) if diagram.squared else np.degrees(row) if diagram.unit == "angle" else row
        curves.append(Curve(diagram.name, unit_label(diagram.unit, design.setup.length_unit), shown))
    degrees = np.degrees(angles).round(10)
    return Diagrams(degrees, curves, _target(design, degrees, curves[0].values))


def _target(design: Design, degrees: Array, outputs: Array) -> tuple[Array, Array] | None:
    wanted = design.setup.targets.function
    if wanted is None:
        return None
    angles = (wanted.timing + design.values["phase"] - degrees[0] + 1e-7) % 360 + degrees[0] - 1e-7
    deviations = wanted.deviations(design.motion())[0]
    return angles, np.interp(angles, degrees, outputs) - deviations + (deviations.min() + deviations.max()) / 2


def traced_curves(design: Design, degrees: Array) -> list[Curve]:
    """Where a planar linkage's traced point is, in the user's axes, and its speed."""
    if not (design.mechanism.has("planar") and design.mechanism.model.traced):
        return []
    signals = [Signal(f"trace.{axis}", order) for order in (0, 1) for axis in "xy"]
    x, y, *velocity = design.motion().sample(signals, np.radians(degrees))[:, 0]
    x, y, _ = placed(np.column_stack([x, y, 0 * x]), design.values).T
    unit = design.setup.length_unit
    return [Curve("path_x", unit, x), Curve("path_y", unit, y), Curve("path_speed", f"{unit}/rad", np.hypot(*velocity))]
