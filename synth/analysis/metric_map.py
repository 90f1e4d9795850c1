"""A metric over two parameters: its grid, its isolines and its least point."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from objectives.motion import Array, Signal
from synth.analysis import isolines
from synth.analysis.design import Design
from synth.analysis.isolines import Field, Isoline
from synth.analysis.nominal import nominal_setup
from synth.analysis.scene import path_of
from synth.errors import NoAnswerError
from synth.parallel.workers import Workers
from synth.scoring.batches import Columns, score_many
from synth.scoring.inside import PIVOT, curve_motion
from synth.scoring.score import score
from synth.study.setup import Setup

Ranges = Mapping[str, tuple[float, float]]
_PATENT_LEVELS = (1.5, 2.0, 2.5, 3.0, 3.5, 4.0)


@dataclass
class Plane:
    """The designs that differ from `fixed` in the two parameters that `ranges` names."""

    setup: Setup
    fixed: Mapping[str, float]
    ranges: Ranges
    workers: Workers

    @property
    def axes(self) -> tuple[str, ...]:
        return tuple(self.ranges)

    def score(self, x: Array, y: Array, metrics: Sequence[str]) -> Columns:
        values = {**self.fixed, **dict(zip(self.axes, (x, y), strict=True))}
        return score_many(self.setup.mechanism, values, metrics, self.workers)

    def field(self, metric: str) -> Field:
        def values(x: Array, y: Array) -> Array:
            scores = self.score(x, y, [metric])
            return np.asarray(scores[metric], float)

        return values


@dataclass
class MetricMap:
    plane: Plane
    metric: str
    xs: Array
    ys: Array
    grids: dict[str, Array]
    """The mapped metric, an overlaid one, and omega_min where the output rotates."""
    lines: dict[str, list[Isoline]]
    levels: list[float]
    least: tuple[float, float, float]
    curve: Array | None = None
    marks: dict[str, Array] = field(default_factory=dict)
    """Labelled points and lines to draw on top."""

    def mark_design(self, values: Mapping[str, Any]) -> None:
        """Mark the design's own place, if it has one; and over the pivot, its screw."""
        x, y = (values.get(name) for name in self.plane.axes)
        if not (isinstance(x, float) and isinstance(y, float)):
            return
        if self.curve is not None:
            self.marks["this design's pivot D"] = np.array([[x, y]])
            travel, turn = values.get("screw_travel"), math.radians(values.get("screw_angle", 0.0))
            if travel:
                self.marks["screw"] = np.array([[x, y], [x + travel * math.cos(turn), y + travel * math.sin(turn)]])
        elif self.xs[0] <= x <= self.xs[-1] and self.ys[0] <= y <= self.ys[-1]:
            self.marks["this design"] = np.array([[x, y]])


def pivot_plane(setup: Setup, values: Mapping[str, float], workers: Workers) -> Plane:
    """The pivots in the box round a regulated mechanism's coupler curve."""
    motion = curve_motion(setup.mechanism, values)
    scores = score(nominal_setup(setup).mechanism, motion.values, ["dead_margin"])
    if not scores.metrics["dead_margin"][0] > 0:
        raise NoAnswerError(f"this linkage has no coupler curve to map: {scores.reason()[0]}.")
    box = motion.survey([Signal("trace.x"), Signal("trace.y")])
    ranges = {name: (float(side.low[0]), float(side.high[0])) for name, side in zip(PIVOT, box, strict=True)}
    return Plane(setup, {**{k: v for k, v in values.items() if k not in PIVOT}, "screw_travel": 0.0}, ranges, workers)


def metric_map(
    plane: Plane,
    metric: str,
    levels: Sequence[float] | None,
    points: int,
    overlay: str | None = None,
    also: Sequence[float] = (),
) -> MetricMap:
    """`also` are levels wanted beside the given or default ones."""
    mechanism = plane.setup.mechanism
    xs, ys = (np.linspace(*ends, points) for ends in plane.ranges.values())
    may_back_up = mechanism.has("regulated") and not mechanism.is_users("omega_min")
    names = list(dict.fromkeys([metric, overlay or metric, "omega_min" if may_back_up else metric]))
    scores = plane.score(xs[None, :], ys[:, None], names)
    grid = scores[metric]
    if np.isnan(grid).all():
        nearest = scores["reason"].flat[scores["violation"].argmin()] or f"its kind of motion has no {metric}"
        raise NoAnswerError(f"no design on this map has a value of {metric}. The nearest fails because {nearest}.")
    chosen = sorted({*(levels or _default_levels(metric, grid, plane.axes == PIVOT)), *also})
    least = _least(plane.field(metric), xs, ys, grid)
    lines = {metric: _isolines(plane, metric, (xs, ys, grid), chosen, least)}
    if overlay and overlay != metric:
        shown = np.where(grid <= max([*chosen, np.nanmin(grid)]), scores[overlay], np.nan)
        lines[overlay] = _isolines(plane, overlay, (xs, ys, scores[overlay]), round_levels(shown, 0.8))
    curve = None
    if plane.axes == PIVOT and mechanism.model.traced:
        curve = path_of(curve_motion(mechanism, plane.fixed), mechanism.model.traced)[:, :2]
    return MetricMap(plane, metric, xs, ys, {name: scores[name] for name in names}, lines, chosen, least, curve)


def map_round(design: Design, levels: Sequence[float] | None, workers: Workers) -> MetricMap:
    """δ inside a regulated design's coupler curve, with its pivot marked."""
    found = metric_map(pivot_plane(nominal_setup(design.setup), design.values, workers), "delta", levels, 201)
    found.mark_design(design.values)
    return found


def _isolines(
    plane: Plane,
    metric: str,
    sampled: tuple[Array, Array, Array],
    levels: Sequence[float],
    least: tuple[float, float, float] | None = None,
) -> list[Isoline]:
    values, (xs, ys, grid) = plane.field(metric), sampled
    if least and any(least[2] < level <= np.nanmin(grid) for level in levels):
        # An isoline smaller than a cell: draw a grid line each way through the least point.
        xs, ys = np.union1d(xs, least[0]), np.union1d(ys, least[1])
        grid = values(xs[None, :], ys[:, None])
    soars = (
        plane.axes == PIVOT
        and metric in ("delta", "dynamics", "omega_max", "joint_force")
        and not plane.setup.mechanism.is_users(metric)
    )
    return (isolines.trace_soaring if soars else isolines.trace)(values, xs, ys, grid, levels)


def _default_levels(metric: str, grid: Array, over_pivots: bool) -> list[float]:
    least = np.nanmin(grid)
    if metric == "delta" and over_pivots and least < 2.5:
        return [level for level in (0.5, 1.0, *_PATENT_LEVELS) if level > least]
    return round_levels(grid, 0.55 if over_pivots and metric != "clearance" else 0.97)


def round_levels(grid: Array, top_share: float, multiples: Sequence[float] = (1, 2, 2.5, 5, 10)) -> list[float]:
    """About seven round numbers. A metric that soars toward a dead position gets them in ratios."""
    if np.isnan(grid).all():
        return []
    low, middle, high = np.nanquantile(grid, [0, top_share / 2, top_share])
    if high - low <= 1e-9 * abs(high):
        return []
    if 0 <= 4 * low < high and high - low > 5 * (middle - low) > 0:
        return sorted({float(f"{level:.2g}") for level in np.nanquantile(grid, np.linspace(0.08, 0.92, 7))})
    unit = 10 ** math.floor(math.log10((high - low) / 8))
    step = next(unit * k for k in multiples if unit * k >= (high - low) / 8)
    return [float(f"{k * step:.12g}") for k in range(math.floor(low / step) + 1, math.floor(high / step) + 1)]


def _least(values: Field, xs: Array, ys: Array, grid: Array) -> tuple[float, float, float]:
    """Nested searches, one along each axis: unlike a shrinking grid, they cannot lose a creased valley."""
    row, column = divmod(int(np.nanargmin(grid)), len(xs))
    best = float(xs[column]), float(ys[row]), float(grid[row, column])
    shares = np.linspace(0, 1, 17)
    left, right = xs[max(column - 8, 0)], xs[min(column + 8, len(xs) - 1)]
    for _ in range(9):
        x = left + (right - left) * shares
        low, high = np.full(17, ys[max(row - 8, 0)]), np.full(17, ys[min(row + 8, len(ys) - 1)])
        for _ in range(10):
            y = low[:, None] + (high - low)[:, None] * shares
            found = np.nan_to_num(values(x[:, None], y), nan=np.inf)
            lowest = found.argmin(axis=1)
            low, high = (y[np.arange(17), np.clip(lowest + side, 0, 16)] for side in (-1, 1))
        i, j = divmod(int(found.argmin()), 17)
        best = min(best, (float(x[i]), float(y[i, j]), float(found[i, j])), key=lambda point: point[2])
        left, right = x[max(i - 1, 0)], x[min(i + 1, 16)]
    return best
