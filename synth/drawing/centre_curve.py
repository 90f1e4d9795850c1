"""The centre-point curve of four poses, with a run's designs on it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from synth.drawing.style import BLUE, GREEN, GREY, INK, ORANGE, figure
from synth.results.front import Front
from synth.study.exact.burmester import Poses
from synth.study.exact.centre_curve import traced

_MARGIN = 0.35  # of the linkage's size


def draw_centre_curve(front: Front, poses: Poses, front_is_exact: bool, *paths: Path) -> None:
    knee, unit = front.knee(), front.study.setup.length_unit
    o = front.column("origin_x") + 1j * front.column("origin_y")
    q = o + front.column("frame") * np.exp(1j * np.radians(front.column("rotation")))
    pivots = np.array([o[knee], q[knee]])
    a, b = poses.points[0] + poses.pins(pivots)
    shown = np.concatenate([o, q, poses.points, [a, b] * front_is_exact])
    margin = _MARGIN * max(np.ptp(shown.real), np.ptp(shown.imag))
    x, y = ((float(part.min() - margin), float(part.max() + margin)) for part in (shown.real, shown.imag))
    with figure(*paths, size=(7.5, 6)) as canvas:
        axes = canvas.add_subplot(xlabel=f"x ({unit})", ylabel=f"y ({unit})", xlim=x, ylim=y, aspect="equal")
        curve = np.concatenate([[], *(np.append(line, np.nan) for line in traced(poses, x, y))])
        _plot(axes, curve, "-", color=BLUE, label="centre-point curve")
        _plot(axes, poses.points, "s", color=GREEN, label="poses")
        if front_is_exact:
            _plot(axes, [o[knee], a, poses.points[0], b, a, b, q[knee]], "o-", color=GREY, markerfacecolor="white")
        _plot(axes, np.append(o, q), ".", color=INK, label="pivots of the front")
        _plot(axes, pivots, "*", color=ORANGE, markersize=15, label=f"recommended: row {knee + 1}")
        for name, point in zip("1234OQ", [*poses.points, *pivots], strict=True):
            axes.annotate(name, (point.real, point.imag), (7, 7), textcoords="offset points")
        axes.grid()
        axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1))
        axes.set_title(f"{front.study.name}: where a fixed pivot may lie")


def _plot(axes: Any, points: Any, style: str, **options: Any) -> None:
    axes.plot(np.real(points), np.imag(points), style, **options)
