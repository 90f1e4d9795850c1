"""δ and dynamics along the adjusting screw, read in both directions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from objectives.clearance import free_travel, screwed
from objectives.motion import Array
from synth.analysis.design import Design
from synth.analysis.isolines import settle
from synth.analysis.metric_map import round_levels
from synth.errors import NoAnswerError
from synth.scoring.motion import BatchMotion
from synth.scoring.score import score

REGULATED = ("delta", "dynamics")
OF_A_MACHINE = ("torque_max", "torque_min", "torque_mean", "joint_force", "delta_running")
_LONGEST_STEP = 0.01  # of the pivot's distance from the curve, the scale on which δ can change course
_SAME = 1e-9


class Setting(NamedTuple):
    delta: float
    dynamics: float
    travel: float
    pivot_x: float
    pivot_y: float


@dataclass(frozen=True)
class Screw:
    """`travel` includes every turning point, so each metric is monotonic from one entry to the next."""

    design: Design
    travel: Array
    values: dict[str, Array]

    @classmethod
    def of(cls, design: Design) -> Screw:
        travel = np.unique(np.linspace(0, design.values["screw_travel"], 401))
        while True:
            gap = _measure(design, travel)["clearance"]
            coarse = np.diff(travel) > _LONGEST_STEP * np.minimum(gap[:-1], gap[1:])
            if not coarse.any() or len(travel) > 200_000:
                break
            travel = np.union1d(travel, (travel[:-1] + travel[1:])[coarse] / 2)
        travel = np.union1d(travel, np.concatenate([_turning_points(design, travel, name) for name in REGULATED]))
        return cls(design, travel, _measure(design, travel))

    def reach(self, metric: str) -> tuple[float, float]:
        return float(self.values[metric].min()), float(self.values[metric].max())

    def reversals(self, metric: str = "delta") -> list[float]:
        """The travels at which the metric stops rising and falls, or the reverse."""
        change = np.diff(self.values[metric])
        real = np.flatnonzero(np.abs(change) > 1e-12 * self.values[metric].max())
        return [float(self.travel[step + 1]) for step in real[:-1][np.diff(np.sign(change[real])) != 0]]

    def settings_at(self, travel: Array) -> list[Setting]:
        found = _measure(self.design, travel) | {"travel": travel}
        return [Setting(*(float(found[name][row]) for name in Setting._fields)) for row in range(len(travel))]

    def table(self, settings: Sequence[Setting]) -> dict[str, list[float | None]]:
        """The settings as columns; a machine's have its forces too, and None for one that it lacks."""
        columns = {name: [getattr(setting, name) for setting in settings] for name in Setting._fields}
        if self.design.mechanism.loading:
            names = [name for name in OF_A_MACHINE if name in self.design.mechanism.metrics]
            moved = _moved(self.design, np.array(columns["travel"]))
            found = {name: moved.column(name) for name in names}
            for name in OF_A_MACHINE:
                columns[name] = [
                    float(v) if math.isfinite(v) else None for v in found.get(name, [math.nan] * len(settings))
                ]
        return columns

    def settings_for(self, metric: str, wanted: float) -> list[Setting]:
        """Every setting at which the metric has the wanted value."""
        gap = self.values[metric] - wanted
        side = np.where(np.abs(gap) <= _SAME * max(abs(wanted), 1e-3), 0, np.sign(gap))
        on_value = np.flatnonzero(side == 0)
        runs = np.split(on_value, np.flatnonzero(np.diff(on_value) > 1) + 1)
        travel = [self.travel[run[np.abs(gap[run]).argmin()]] for run in runs if len(run)]
        steps = np.flatnonzero(side[:-1] * side[1:] < 0)
        if len(steps):
            first, last = (np.column_stack([self.travel[steps + k], 0 * steps]) for k in (0, 1))
            found = settle(lambda s, _: _measure(self.design, s)[metric], first, last, np.full(len(steps), wanted), 1.0)
            travel += list(found[~np.isnan(found[:, 0]), 0])
        if not travel:
            low, high = self.reach(metric)
            raise NoAnswerError(
                f"{metric} = {wanted:g} is out of reach: along this screw it runs from {low:.7g} to {high:.7g}. "
                "Give screw_travel=0 to have a screw proposed."
            )
        return self.settings_at(np.sort(travel))

    def scale(self) -> list[Setting]:
        """Settings at round values of δ, to engrave beside the screw."""
        low, high = self.reach("delta")
        if math.isnan(low):
            return []
        levels = round_levels(
            np.linspace(low * (1 - _SAME / 2), min(high * (1 + _SAME / 2), 8 * low + 8), 50), 1.0, (1, 2.5, 5, 10)
        )
        marks = [setting for level in levels for setting in self.settings_for("delta", level)]
        return sorted(marks or self.settings_at(self.travel[:1]), key=lambda setting: setting.travel)


@dataclass(frozen=True)
class _AtSetting(Design):
    """It has the parts of the whole design, whose slot is cut for all of the screw's travel."""

    whole: Design
    travel: float

    def motion(self) -> BatchMotion:
        return _moved(self.whole, np.array([self.travel]))


def at_setting(design: Design, setting: Setting) -> Design:
    moved = {"pivot_x": setting.pivot_x, "pivot_y": setting.pivot_y, "screw_travel": 0.0}
    numbers = {name: getattr(setting, name) for name in REGULATED}
    return _AtSetting(design.setup, {**design.values, **moved}, numbers, design.reason, design, setting.travel)


def with_trial_screw(design: Design) -> Design:
    """A design that has no screw, given one that goes most of the way to the curve."""
    travel = float(np.fmin(0.7 * free_travel(design.motion()), design.motion().constant("scale"))[0])
    while not (trial := Design.of(design.setup, {**design.values, "screw_travel": travel})).feasible:
        travel /= 2
    return trial


def _moved(design: Design, travel: Array) -> BatchMotion:
    return cast(BatchMotion, screwed(design.motion(), np.zeros(len(travel), np.intp), travel))


def _measure(design: Design, travel: Array) -> dict[str, Array]:
    angle, values = math.radians(design.values["screw_angle"]), design.values
    pivot = {
        "pivot_x": values["pivot_x"] + travel * math.cos(angle),
        "pivot_y": values["pivot_y"] + travel * math.sin(angle),
    }
    return pivot | score(design.mechanism, {**values, **pivot, "screw_travel": 0.0}, [*REGULATED, "clearance"]).metrics


def _turning_points(design: Design, travel: Array, metric: str) -> Array:
    """Each sampled extreme, the two ends among them, zoomed in on."""
    values, places = _measure(design, travel)[metric], []
    for sign in (1.0, -1.0):
        padded = np.concatenate([[np.inf], sign * values, [np.inf]])
        dips = np.flatnonzero((padded[1:-1] < padded[:-2]) & (padded[1:-1] <= padded[2:]))[:50]
        low, high = travel[np.maximum(dips - 1, 0)], travel[np.minimum(dips + 1, len(travel) - 1)]
        for _ in range(9 if len(dips) else 0):
            zoom = np.linspace(low, high, 33, axis=1)
            best = (sign * _measure(design, zoom.ravel())[metric].reshape(zoom.shape)).argmin(axis=1)
            low, high = (zoom[np.arange(len(dips)), np.clip(best + k, 0, 32)] for k in (-1, 1))
        places.append((low + high)[(low > 0) & (high < travel[-1])] / 2)
    return np.concatenate(places)
