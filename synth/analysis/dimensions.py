"""What a drawing is annotated with: dimension lines, and the screw's scale."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from objectives.motion import Array
from synth.analysis.design import Design
from synth.analysis.regulation import Setting
from synth.analysis.scene import Scene, Shape, placed


class Dimension(NamedTuple):
    """The distance from `first` to `second` along `direction`, written on a line through `through`."""

    label: str
    first: Array
    second: Array
    direction: Array
    through: Array

    @property
    def length(self) -> float:
        return abs(float((self.second - self.first) @ self.direction))

    @property
    def text(self) -> str:
        return f"{self.label} {self.length:.6g}"

    def line(self) -> Array:
        return np.array([self.through + ((end - self.through) @ self.direction) * self.direction for end in self[1:3]])


def dimensions_of(scene: Scene, frame: int) -> list[Dimension]:
    low, high = scene.bounds(frame)
    gap = 0.045 * float(np.linalg.norm(high - low))
    centre = np.mean([path[frame] for path in scene.joints.values()], axis=0)
    found: list[Dimension] = []
    for shape in scene.dimensions:
        first, second = shape.at(frame)[[0, -1]]
        direction = (second - first) / np.linalg.norm(second - first)
        aside = np.cross([0, 0, 1], direction) * (not scene.spatial)
        aside *= -gap if (first - centre) @ aside < 0 else gap
        # One that lies along an earlier one goes a row farther out.
        stacked = sum(
            np.linalg.norm(np.cross([other.direction, other.first - first], direction)) < 1e-6 for other in found
        )
        found.append(Dimension(shape.label, first, second, direction, first + aside * (1 + stacked)))
    if scene.spatial or not scene.grounds:
        return found
    datum = scene.joints[scene.grounds[0]][frame]
    for axis, direction in enumerate(np.eye(3)[:2]):
        pivots = sorted(scene.grounds[1:], key=lambda name: abs(scene.joints[name][frame, axis] - datum[axis]))
        apart = [name for name in pivots if abs(scene.joints[name][frame, axis] - datum[axis]) > 1e-8 * gap]
        for row, name in enumerate(apart):
            through = low - gap * (2.2 + row)
            found.append(Dimension(f"{name} {'xy'[axis]}", datum, scene.joints[name][frame], direction, through))
    return found


def scale_ticks(design: Design, settings: Sequence[Setting]) -> list[Shape]:
    angle, length = np.radians(design.values["screw_angle"]), 0.06 * design.values["screw_travel"]
    aside = np.array([-np.sin(angle), np.cos(angle), 0]) * length
    places = [np.array([setting.pivot_x, setting.pivot_y, 0]) for setting in settings]
    return [
        Shape("tick", placed(np.array([[place, place + aside]]), design.values), f"{setting.delta:.4g}")
        for place, setting in zip(places, settings, strict=True)
    ]
