"""What a drawing is annotated with: dimension lines, and the screw's scale."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from objectives.motion import Array
from synth.analysis.design import Design
from synth.analysis.regulation import Setting
from synth.analysis.scene import Scene, Shape, placed

_ROW, _LETTER = 0.042, 0.0115  # of the drawing's diagonal: from one row of dimensions to the next, and a letter's width


class Dimension(NamedTuple):
    """The distance from `first` to `second` along `direction`, written on a line through `through`."""

    label: str
    first: Array
    second: Array
    direction: Array
    through: Array
    text_ends: Array

    @property
    def text_at(self) -> Array:
        return np.asarray(self.text_ends.mean(axis=0))

    @property
    def length(self) -> float:
        return abs(float((self.second - self.first) @ self.direction))

    @property
    def text(self) -> str:
        return f"{self.label} {self.length:.6g}"

    def line(self) -> Array:
        return np.array([self.through + ((end - self.through) @ self.direction) * self.direction for end in self[1:3]])


def dimensions_of(design: Design, scene: Scene, frame: int) -> list[Dimension]:
    spans = [(shape.label, shape.at(frame)[0], shape.at(frame)[-1]) for shape in scene.dimensions]
    if scene.spatial:
        return [Dimension(label, a, b, (b - a) / np.linalg.norm(b - a), a, np.array([a, b])) for label, a, b in spans]
    layout = _Layout(scene, frame)
    for label, first, second in sorted(spans, key=lambda span: np.linalg.norm(span[2] - span[1])):
        layout.add(label, first, second, (second - first) / np.linalg.norm(second - first))
    # Pivots are measured in the mechanism's own axes, in which they were designed and rounded.
    axes = placed(np.eye(3)[:2], {"rotation": design.values.get("rotation", 0.0)})
    datum = scene.joints[scene.grounds[0]][frame]
    for name in scene.grounds[1:]:
        for axis, direction in zip("xy", axes, strict=True):
            if abs((scene.joints[name][frame] - datum) @ direction) > 1e-8 * layout.row:
                layout.add(f"{name} {axis}", datum, scene.joints[name][frame], direction)
    return layout.dimensions


class _Layout:
    """Puts each dimension where its line and its text cover the least of what is drawn already."""

    def __init__(self, scene: Scene, frame: int) -> None:
        self._size = float(np.linalg.norm(np.subtract(*scene.bounds(frame))))
        self.row = _ROW * self._size
        self.dimensions: list[Dimension] = []
        solid = [shape.at(frame) for shape in scene.shapes if shape.kind not in ("curve", "target", "profile", "axis")]
        self._lines = np.vstack(
            [np.empty((0, 3)), *(self._dots(a, b) for line in solid for a, b in itertools.pairwise(line))]
        )
        joints = np.array([path[frame] for path in scene.joints.values()])
        self._texts = np.vstack([joints, joints + [0.4 * self.row, 0.3 * self.row, 0], joints - [0, 0.3 * self.row, 0]])
        self._texts = np.vstack([self._texts, *(shape.at(frame) for shape in scene.shapes if shape.kind == "target")])

    def add(self, label: str, first: Array, second: Array, direction: Array) -> None:
        aside, options = np.cross([0, 0, 1], direction), []
        plain = Dimension(label, first, second, direction, first, first)
        half = 0.5 * _LETTER * self._size * len(plain.text)
        spare = plain.length / 2 - half
        shifts = (
            [0.0, -0.6 * spare, 0.6 * spare]
            if spare > 0
            else [s * (plain.length / 2 + half + 0.2 * self.row) for s in (-1, 1)]
        )
        for side, rows, shift in itertools.product((aside, -aside), np.arange(1, 7, 0.5), shifts):
            tried = plain._replace(through=max(first, second, key=lambda end: end @ side) + side * rows * self.row)
            centre = tried.line().mean(axis=0) + shift * direction + 0.3 * self.row * side
            text, line = self._dots(centre - half * direction, centre + half * direction), self._dots(*tried.line())
            cover = 8.0 * self._near(text, self._texts, 0.5) + 2 * self._near(text, self._lines, 0.33)
            cover += 2 * self._near(line, self._texts, 0.3) + 0.5 * self._near(line, self._lines, 0.4)
            options.append((cover + 2 * rows + (shift != 0), tried._replace(text_ends=text[[0, -1]]), text, line))
        _, best, text, line = min(options, key=lambda option: option[0])
        self.dimensions.append(best)
        extensions = (self._dots(*ends)[::2] for ends in zip((first, second), best.line(), strict=True))
        self._texts, self._lines = np.vstack([self._texts, text]), np.vstack([self._lines, line, *extensions])

    def _dots(self, start: Array, stop: Array) -> Array:
        return np.asarray(np.linspace(start, stop, int(4 * np.linalg.norm(stop - start) / self.row) + 2))

    def _near(self, dots: Array, others: Array, rows: float) -> int:
        squares = (dots[:, None, 0] - others[:, 0]) ** 2 + (dots[:, None, 1] - others[:, 1]) ** 2
        return int((squares < (rows * self.row) ** 2).any(axis=1).sum())


def scale_ticks(design: Design, settings: Sequence[Setting]) -> list[Shape]:
    angle, length = np.radians(design.values["screw_angle"]), 0.06 * design.values["screw_travel"]
    aside = np.array([-np.sin(angle), np.cos(angle), 0]) * length
    places = [np.array([setting.pivot_x, setting.pivot_y, 0]) for setting in settings]
    return [
        Shape("tick", placed(np.array([[place, place + aside]]), design.values), f"{setting.delta:.4g}")
        for place, setting in zip(places, settings, strict=True)
    ]
