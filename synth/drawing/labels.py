"""Labels that keep clear of each other."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.text import Annotation
from mpl_toolkits.mplot3d.proj3d import proj_transform

from objectives.motion import Array

_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1.5, 0), (-1.5, 0), (0, 1.5), (0, -1.5)])
_GAPS = (0.4, 1.2, 2.2)  # in heights of the label
_BAR = 2.5  # points: a thinner line hides no label


def box_round(point: Array, half: float) -> Array:
    return np.array([point - half, point + half])


def free_box(point: Array, size: Array, taken: Sequence[Array], lines: Sequence[Array], gaps: Sequence[float]) -> Array:
    """The nearest box beside the point that covers the least of the boxes taken, and then of those along lines.

    A box is its low and its high corner.
    """
    lows = np.vstack([point + _SIDES * gap * size[1] + (np.sign(_SIDES) - 1) * size / 2 for gap in gaps])[:, None]

    def covered(boxes: Sequence[Array]) -> Array:
        others = np.reshape(boxes, (-1, 2, 2))
        shared = np.minimum(lows + size, others[:, 1]) - np.maximum(lows, others[:, 0])
        return np.asarray(shared.clip(0).prod(axis=2).sum(axis=1))

    low = lows[np.lexsort([covered(lines), covered(taken)])[0], 0]
    return np.array([low, low + size])


def boxes_along(line: Array, half: float) -> list[Array]:
    """Small boxes that cover a polyline."""
    steps = (np.linspace(a, b, int(np.linalg.norm(b - a) / half / 2) + 2) for a, b in itertools.pairwise(line))
    return [box for step in steps for box in box_round(step, half).swapaxes(0, 1)]


class _Label(Annotation):
    """Finds its place as it is drawn, when the layout and the projection are settled."""

    def __init__(self, text: str, point: Array, **style: Any) -> None:
        super().__init__(text, (point[0], point[1]), (0, 0), textcoords="offset points", va="bottom", **style)
        self.point, self.box = point, np.zeros((2, 2))
        self.set_in_layout(False)
        self.set_annotation_clip(False)

    def _flat(self, axes: Any) -> tuple[float, float]:
        x, y, *_ = proj_transform(*self.point, axes.M) if len(self.point) == 3 else self.point
        return float(x), float(y)

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        self.xy, pixels = self._flat(axes), renderer.points_to_pixels(1.0)
        labels = [text for text in axes.texts if isinstance(text, _Label)]
        fixed = [text for text in axes.texts if text.get_text() and not isinstance(text, _Label)]
        taken = [box_round(axes.transData.transform(label._flat(axes)), 4 * pixels) for label in labels]
        taken += [label.box for label in labels[: labels.index(self)]]
        taken += [text.get_window_extent(renderer).get_points() for text in fixed]
        at = axes.transData.transform(self.xy)
        bars = [line.get_xydata() for line in axes.lines if line.get_linewidth() >= _BAR and len(line.get_xydata())]
        lines = [box for bar in bars for box in boxes_along(axes.transData.transform(bar), 2 * pixels)]
        self.box = free_box(at, self.get_window_extent(renderer).size + pixels, taken, lines, _GAPS)
        self.xyann = tuple((self.box[0] - at) / pixels)
        super().draw(renderer)


def add_label(axes: Any, text: str, point: Array, **style: Any) -> list[Any]:
    """Beside a point of two or three coordinates. Returns what was drawn."""
    return [axes.add_artist(_Label(text, point, zorder=8, clip_on=False, **style))] if text else []
