"""Metrics over the box of a design's tolerances."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array, Condition, Metric, Motion
from synth.errors import InputError, Mistakes
from synth.mechanisms.mechanism import Mechanism
from synth.reading import limits, names
from synth.reading.text import as_table, known_keys
from synth.reading.values import read_value
from synth.scoring.score import Scores, score

WORST = {-1.0: "lowest", 1.0: "highest"}
_FIRST_LOOK_INSIDE = 1e-3  # of a tolerance
_FINEST_STEP = 1e-7
_AT_ONCE = 1 << 15  # places in the box, of all designs together; each takes a few kilobytes
_MOST_KEPT = 1 << 16
_ASKED_SINGLY = 6  # a batch that is asked for more metrics than this is taken to want them all
# A search that falls this low has met a dead position, or the coupler curve (in crank lengths).
_MARGINS = {"dead_margin": 1e-12, "clearance": 1e-5}


def read_tolerances(table: object, mechanism: Mechanism, length_unit: str, mistakes: Mistakes) -> dict[str, float]:
    found, given = {}, {}
    for key, value in as_table(table, "tolerances", mistakes).items():
        with mistakes.at(f"tolerances.{key}"):
            mechanism.check_machine_has(key)
            given[key] = value
    for name, value in known_keys(given, mechanism.parameters, "tolerances", mistakes, "parameter").items():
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
    """Adds NAME_spread for each metric, and the unlisted worst cases that constraints use."""
    if not tolerances:
        return mechanism
    box, metrics = Box(mechanism, tolerances), []
    points = len(box.corners) + 2 * len(tolerances)
    for name, metric in mechanism.metrics.items():
        cost = points * metric.cost
        extremes = [functools.partial(box.extreme, name, sign) for sign in WORST]
        for sign, word, extreme in zip(WORST, ("Least", "Greatest"), extremes, strict=True):
            meaning = f"{word} {name} within the tolerances."
            worst = box.worst_case_name(name, sign)
            metrics.append(
                Metric(worst, metric.unit, meaning, extreme, classes=metric.classes, cost=cost, listed=False)
            )
        if not box.is_taken(f"{name}_spread"):
            meaning, spread = (
                f"Range of {name} within the tolerances.",
                functools.partial(_spread, extremes[0], extremes[1]),
            )
            listed = metric.listed and not metric.classes
            metrics.append(Metric(f"{name}_spread", metric.unit, meaning, spread, cost=cost, listed=listed))
    return mechanism.extended(metrics, (), [Condition("within its tolerances the design becomes infeasible", box)])


def without_tolerances(mechanism: Mechanism) -> Mechanism:
    box = _box_of(mechanism)
    return box.mechanism if box else mechanism


def worst_case_name(mechanism: Mechanism, name: str, sign: float) -> str:
    """The metric that is this one's least (-1) or greatest (1) within the tolerances; its own name if there is none."""
    box = _box_of(mechanism)
    return box.worst_case_name(name, sign) if box and name in box.mechanism.metrics else name


def _box_of(mechanism: Mechanism) -> Box | None:
    return next((each.violation for each in mechanism.own_conditions if isinstance(each.violation, Box)), None)


def _spread(lowest: Any, highest: Any, motion: Motion) -> Array:
    return np.asarray(motion.once(highest) - motion.once(lowest))


@functools.cache
def _corners(count: int) -> Array:
    return np.array([*itertools.product((-1.0, 1.0), repeat=count), [0.0] * count])


def _in_groups(rows: NDArray[np.intp], places_each: int) -> list[NDArray[np.intp]]:
    size = max(_AT_ONCE // places_each, 1)
    return [rows[start : start + size] for start in range(0, len(rows), size)]


class _Best(NamedTuple):
    """For each design, the greatest of sign × metric over the corners, and the corner that has it."""

    value: Array
    corner: NDArray[np.intp]


class _CornerSurvey:
    """A batch's results at the corners. Few corners are kept for the next question; many are scored again."""

    def __init__(self, box: Box, motion: Motion) -> None:
        self._box, self._count = box, len(motion.start)
        self._values = motion.values
        alive = np.flatnonzero(~np.isnan(motion.start))
        self._groups = _in_groups(alive, len(box.corners))
        self._kept = list(self._scored(box.margins)) if len(alive) * len(box.corners) <= _MOST_KEPT else None
        self._best: dict[str, dict[float, _Best]] = {}
        self.violation = np.zeros(self._count)
        self._survey(list(box.margins))

    def best(self, name: str, sign: float) -> _Best:
        if name not in self._best:
            wants_all = self._kept is None and len(self._best) >= _ASKED_SINGLY
            others = self._box.mechanism.listed_metrics if wants_all else []
            self._survey([each for each in dict.fromkeys([name, *others]) if each not in self._best])
        return self._best[name][sign]

    def _scored(self, metrics: Iterable[str]) -> Iterator[tuple[NDArray[np.intp], Scores]]:
        for rows in self._groups:
            places = np.tile(self._box.corners, (len(rows), 1, 1))
            yield rows, self._box.score(self._values, rows, places, list(metrics))

    def _survey(self, metrics: list[str]) -> None:
        for name in metrics:
            self._best[name] = {s: _Best(np.full(self._count, np.nan), np.zeros(self._count, np.intp)) for s in WORST}
        for rows, scores in self._scored([*self._box.margins, *metrics]) if self._kept is None else self._kept:
            self.violation[rows] = scores.violation.reshape(len(rows), -1).max(axis=1)
            for name in metrics:
                for sign, best in self._best[name].items():
                    values = sign * scores.motion.column(name).reshape(len(rows), -1)
                    best.value[rows], best.corner[rows] = values.max(axis=1), np.nan_to_num(values).argmax(axis=1)


@dataclass(frozen=True, eq=False)
class Box:
    """Places in the box are shares of each tolerance, from -1 to 1."""

    mechanism: Mechanism
    tolerances: Mapping[str, float]

    def is_taken(self, name: str) -> bool:
        return names.plain(name) in self._taken

    @functools.cached_property
    def _taken(self) -> set[str]:
        return set(map(names.plain, [*self.mechanism.parameters, *self.mechanism.metrics]))

    def worst_case_name(self, name: str, sign: float) -> str:
        """NAME_lowest or NAME_highest, made longer if the user has that name."""
        worst = f"{name}_{WORST[sign]}"
        while self.is_taken(worst):
            worst += "_within_tolerances"
        return worst

    @property
    def corners(self) -> Array:
        """With the centre."""
        return _corners(len(self.tolerances))

    @property
    def margins(self) -> dict[str, float]:
        metrics = self.mechanism.metrics  # a five-bar may have dead positions, and its margin is static
        watched = [name for name in _MARGINS if name in metrics and not self.mechanism.is_users(name)]
        return {name: _MARGINS[name] for name in watched if not metrics[name].static}

    def score(self, designs: Any, rows: Any, places: Array, metrics: list[str]) -> Scores:
        values = {name: designs[name][rows].repeat(places.shape[1]) for name in self.mechanism.parameters}
        for (name, amount), shares in zip(self.tolerances.items(), places.reshape(-1, places.shape[2]).T, strict=True):
            parameter = self.mechanism.parameters[name]
            values[name] = np.clip(values[name] + amount * shares, parameter.low, parameter.high)
        return score(self.mechanism, values, metrics)

    def _at_corners(self, motion: Motion) -> _CornerSurvey:
        return _CornerSurvey(self, motion)

    def __call__(self, motion: Motion) -> Array:
        """How far each design is from feasible, at its worst within the box."""
        worst = motion.once(self._at_corners).violation.copy()
        for name, floor in self.margins.items():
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
        low, high = (sign * motion.once(self._at_corners).best(name, sign).value for sign in WORST)
        close = low < 2 * (high - low + play * bool(self.mechanism.unit_of(name)))
        return np.flatnonzero(close & (worst == 0))

    def extreme(self, name: str, sign: float, motion: Motion) -> Array:
        """The best corner; and where the metric improves inward from there, a pattern search follows it."""
        count = len(self.tolerances)
        at_corners = motion.once(self._at_corners).best(name, sign)
        best, places = at_corners.value.copy(), self.corners[at_corners.corner]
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
        gained = np.zeros(len(rows), bool)
        for group in _in_groups(np.arange(len(rows)), moves.shape[1]):
            tried = rows[group]
            trials = np.clip(places[tried, None] + moves[group], -1, 1)
            found = self.score(motion.values, tried, trials, [name]).metrics[name]
            values = np.nan_to_num(sign * found.reshape(len(tried), -1), nan=-np.inf)
            top = values.argmax(axis=1)
            gained[group] = better = values.max(axis=1) > best[tried] + 1e-11 * np.abs(best[tried])
            best[tried[better]], places[tried[better]] = values.max(axis=1)[better], trials[better, top[better]]
        return gained
