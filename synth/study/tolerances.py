"""Metrics over the box of a design's tolerances."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array, Condition, Metric, Motion
from synth.errors import InputError, Mistakes
from synth.mechanisms.mechanism import Mechanism
from synth.reading import limits
from synth.reading.text import known_keys
from synth.reading.values import read_value
from synth.scoring.score import Scores, score

WORST = {-1.0: "lowest", 1.0: "highest"}
_FIRST_LOOK_INSIDE = 1e-3  # of a tolerance
_FINEST_STEP = 1e-7
_AT_ONCE = 1 << 15
# A search that falls this low has met a dead position, or the coupler curve (in crank lengths).
_MARGINS = {"dead_margin": 1e-12, "clearance": 1e-5}


def read_tolerances(table: object, mechanism: Mechanism, length_unit: str, mistakes: Mistakes) -> dict[str, float]:
    found = {}
    for name, value in known_keys(table, mechanism.parameters, "tolerances", mistakes, "parameter").items():
        with mistakes.at(f"tolerances.{name}"):
            parameter = mechanism.parameters[name]
            found[name] = read_value(
                value.lstrip(" ±") if isinstance(value, str) else value, parameter.unit, length_unit
            )
            if parameter.discrete or found[name] < 0:
                raise InputError("a tolerance is a plus-or-minus amount, 0 or more, on a continuous parameter.")
    if len(found) > limits.TOLERANCES:
        mistakes.add(
            "tolerances", f"there are more than the limit of {limits.TOLERANCES}. Keep those that matter most."
        )
        return {}
    return {name: amount for name, amount in found.items() if amount > 0}


def with_tolerances(mechanism: Mechanism, tolerances: Mapping[str, float]) -> Mechanism:
    """Adds NAME_spread for each metric, and the unlisted NAME_lowest and NAME_highest that constraints use."""
    if not tolerances:
        return mechanism
    box, metrics = Box(mechanism, tolerances), []
    points = len(box.corners) + 2 * len(tolerances)
    for name, metric in mechanism.metrics.items():
        unit, cost = metric.unit, points * metric.cost
        lowest, highest = (functools.partial(box.extreme, name, sign) for sign in WORST)
        metrics += [
            Metric(
                f"{name}_lowest",
                unit,
                f"Least {name} within the tolerances.",
                lowest,
                classes=metric.classes,
                cost=cost,
                listed=False,
            ),
            Metric(
                f"{name}_highest",
                unit,
                f"Greatest {name} within the tolerances.",
                highest,
                classes=metric.classes,
                cost=cost,
                listed=False,
            ),
            Metric(
                f"{name}_spread",
                unit,
                f"Range of {name} within the tolerances.",
                lambda m, low=lowest, high=highest: m.once(high) - m.once(low),  # type: ignore[misc]
                cost=cost,
                listed=not metric.classes,
            ),
        ]
    return mechanism.extended(
        metrics, (), [Condition("within its tolerances the design becomes infeasible", box.violation)]
    )


@dataclass(frozen=True, eq=False)
class Box:
    """Places in the box are shares of each tolerance, from -1 to 1."""

    mechanism: Mechanism
    tolerances: Mapping[str, float]

    @property
    def corners(self) -> Array:
        """With the centre."""
        return np.array([*itertools.product((-1.0, 1.0), repeat=len(self.tolerances)), [0.0] * len(self.tolerances)])

    @property
    def _margins(self) -> dict[str, float]:
        metrics = self.mechanism.metrics  # a five-bar may have dead positions, and its margin is static
        return {name: floor for name, floor in _MARGINS.items() if name in metrics and not metrics[name].static}

    def _score(self, motion: Motion, rows: Any, places: Array, metrics: list[str]) -> Scores:
        values = {name: motion[name][rows].repeat(places.shape[1]) for name in self.mechanism.parameters}
        for (name, amount), shares in zip(self.tolerances.items(), places.reshape(-1, places.shape[2]).T, strict=True):
            parameter = self.mechanism.parameters[name]
            values[name] = np.clip(values[name] + amount * shares, parameter.low, parameter.high)
        return score(self.mechanism, values, metrics)

    def _at_corners(self, motion: Motion) -> list[tuple[Any, Scores]]:
        alive, corners = np.flatnonzero(~np.isnan(motion.start)), self.corners
        margins = list(self._margins)
        groups = np.array_split(alive, len(alive) * len(corners) // _AT_ONCE + 1)
        return [
            (rows, self._score(motion, rows, np.tile(corners, (len(rows), 1, 1)), margins))
            for rows in groups
            if len(rows)
        ]

    def violation(self, motion: Motion) -> Array:
        worst = np.zeros_like(motion.start)
        for rows, scores in motion.once(self._at_corners):
            worst[rows] = scores.violation.reshape(len(rows), -1).max(axis=1)
        for name, floor in self._margins.items():
            rows = self._close_calls(name, motion, worst)
            if len(rows):
                close = motion.select(rows)
                unit = close.constant("scale") if self.mechanism.unit_of(name) else 1.0
                lowest = self.extreme(name, -1.0, close) / unit
                worst[rows] = np.where(lowest > floor, 0.0, floor - lowest + 1e-9)
        return worst

    def _close_calls(self, name: str, motion: Motion, worst: Array) -> NDArray[np.intp]:
        """The designs that are sound at every corner, but by so little that they might not be between them."""
        play = sum(amount for each, amount in self.tolerances.items() if self.mechanism.unit_of(each) == "length")
        close = np.zeros(len(worst), bool)
        for rows, scores in motion.once(self._at_corners):
            values = scores.motion[name].reshape(len(rows), -1)
            close[rows] = values.min(axis=1) < 2 * (np.ptp(values, axis=1) + play * bool(self.mechanism.unit_of(name)))
        return np.flatnonzero(close & (worst == 0))

    def extreme(self, name: str, sign: float, motion: Motion) -> Array:
        """The best corner; and where the metric improves inward from there, a pattern search follows it."""
        count = len(self.tolerances)
        best, places = np.full_like(motion.start, np.nan), np.zeros((len(motion.start), count))
        for rows, scores in motion.once(self._at_corners):
            values = sign * scores.motion[name].reshape(len(rows), -1)
            best[rows], places[rows] = values.max(axis=1), self.corners[np.nan_to_num(values).argmax(axis=1)]
        rows = np.flatnonzero(~np.isnan(best + motion.start))
        inward = np.where(places[rows] > 0, -1.0, 1.0)[:, None] * np.eye(count)
        moved = self._try(motion, name, sign, rows, _FIRST_LOOK_INSIDE * inward, best, places)
        rows = rows[moved | ~places[rows].any(axis=1)]
        axes = np.vstack([np.eye(count), -np.eye(count)])
        moves = np.vstack([axes, *(a + b for a, b in itertools.combinations(axes, 2) if (a + b).any())])
        steps = np.full(len(rows), 0.5)
        for _ in range(60):
            if not len(rows):
                break
            steps = np.where(
                self._try(motion, name, sign, rows, steps[:, None, None] * moves, best, places), steps, steps / 4
            )
            rows, steps = rows[steps > _FINEST_STEP], steps[steps > _FINEST_STEP]
        return sign * best

    def _try(self, motion: Motion, name: str, sign: float, rows: Any, moves: Array, best: Array, places: Array) -> Any:
        """Take each design's best move if it gains anything. Returns which did."""
        if not len(rows):
            return np.zeros(0, bool)
        trials = np.clip(places[rows, None] + moves, -1, 1)
        values = np.nan_to_num(
            sign * self._score(motion, rows, trials, [name]).metrics[name].reshape(len(rows), -1), nan=-np.inf
        )
        top = values.argmax(axis=1)
        gained = values.max(axis=1) > best[rows] + 1e-11 * np.abs(best[rows])
        best[rows[gained]], places[rows[gained]] = values.max(axis=1)[gained], trials[gained, top[gained]]
        return gained
