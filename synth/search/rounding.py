"""Rounds a design to workshop steps without leaving its study's bounds and constraints."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array
from synth.errors import NoAnswerError
from synth.scoring.score import Scores, score
from synth.search.problem import Problem
from synth.study.goals import Objective
from synth.study.study import Study

_FARTHEST = 4  # steps from the exact value
_CLIMBS = 4  # rounds about the best so far, after the widest about the exact value
_WORK = 6e5  # microseconds of scoring for each round
_GOOD_ENOUGH = 0.01  # a share of the objectives that is not worth straying farther for
_OTHERS = 0.1  # what an objective counts beside the favoured one
DECIMALS = (3, 4, 5, 6, 7, 8, 10)
_FINEST = 10.0 ** -DECIMALS[-1]
_UNNOTICED = 1e-6  # of an objective


class Rounded(NamedTuple):
    """`steps` are those that were used, by unit. `refined` has the step asked for, wherever that was too coarse."""

    values: dict[str, float]
    steps: dict[str, float]
    refined: dict[str, float]

    def notes(self, length_unit: str) -> list[str]:
        if not self.refined:
            return []
        units = {"length": f" {length_unit}", "angle": "°"}
        asked = " and ".join(f"{kind}s in steps of {_plain(step)}{units[kind]}" for kind, step in self.refined.items())
        used = " and ".join(f"{_plain(self.steps[kind])}{units[kind]}" for kind in self.refined)
        return [
            f"No design nearby meets the constraints with {asked}, so this one is rounded to the finer {used}. "
            "To keep the coarser step, widen a tight constraint or pick another design."
        ]


def minding_errors(study: Study) -> Study:
    """Rounding an exact solution must keep its errors least, even where the study only limits them."""
    named = {goal.name for goal in study.objectives}
    errors = [Objective(name) for name in study.exact_target.errors if name not in named] if study.exact_target else []
    return replace(study, objectives=[*study.objectives, *errors])


def round_design(
    problem: Problem,
    values: Mapping[str, float],
    steps: Mapping[str, float],
    metrics: list[str],
    accept: Callable[[Scores], NDArray[Any]],
    favoured: str = "",
) -> Rounded:
    """Rounded to `steps`, which go by unit. Where no such design is near, they are made only as much finer as needed.

    What the study fixes stays as it was given. `accept` may use `metrics`.
    """

    def nearby(trial: Mapping[str, float]) -> dict[str, float] | None:
        return _best_nearby(problem, values, trial, metrics, accept, favoured)

    kinds, used = {problem.mechanism.unit_of(name) for name in _free(problem, steps)}, dict(steps)
    while (found := nearby(used)) is None:
        finer = {kind: _next_finer(used[kind]) for kind in kinds if used[kind] > _FINEST}
        if not finer:
            raise NoAnswerError(
                "no rounded design near this one meets the constraints, however fine the step. "
                "Pick another design, or widen a tight constraint."
            )
        used |= finer
    # Lengths and angles were refined together, but one of them may be all that is in the way.
    for kind in sorted(kinds, reverse=True) if len(kinds) > 1 else ():
        step = steps[kind]
        while step > used[kind]:
            if coarser := nearby(used | {kind: step}):
                found, used[kind] = coarser, step
            step = _next_finer(step)
    return Rounded(found, used, {kind: step for kind, step in steps.items() if used[kind] < step})


def _next_finer(step: float) -> float:
    """In the series 5, 2, 1, 0.5, …"""
    power = math.floor(math.log10(step))
    series = (float(f"{digit}e{exponent}") for exponent in (power, power - 1) for digit in (5, 2, 1))
    return next(finer for finer in series if finer < step * (1 - 1e-9))


def _plain(step: float) -> str:
    return np.format_float_positional(step, precision=12, trim="-")


def _free(problem: Problem, steps: Mapping[str, float]) -> list[str]:
    space = problem.space
    return [name for name in space.searched if name not in space.choices and problem.mechanism.unit_of(name) in steps]


def _best_nearby(
    problem: Problem,
    values: Mapping[str, float],
    steps: Mapping[str, float],
    metrics: list[str],
    accept: Callable[[Scores], NDArray[Any]],
    favoured: str,
) -> dict[str, float] | None:
    """Of the rounded designs nearby that hold, the one that gives up least of its objectives, above all `favoured`."""
    mechanism, free = problem.mechanism, _free(problem, steps)
    if not free:
        return dict(values)
    names = list(dict.fromkeys([*problem.metrics, *metrics]))
    sizes = np.array([steps[mechanism.unit_of(name)] for name in free])
    place = np.array([values[name] for name in free]) / sizes
    exact = problem.judge(np.empty((1, 0)), score(mechanism, values, names)).losses[0]
    weights = np.array([1.0 if favoured in ("", goal.name) else _OTHERS for goal in problem.study.objectives])
    weights = weights / weights.max() / (np.abs(exact) + 1e-9)

    def rounded(counts: Array) -> dict[str, Any]:
        return {**values, **{name: _multiples(counts[:, k], sizes[k]) for k, name in enumerate(free)}}

    def sacrifice(counts: Array) -> Array:
        allowed, trial = (np.abs(counts - place) <= _FARTHEST).all(axis=1), rounded(counts)
        for name in free:
            allowed &= _within_bounds(problem, name, trial[name])
        lost = np.full(len(counts), np.inf)
        if allowed.any():
            scores = score(mechanism, rounded(counts[allowed]), names)
            judged = problem.judge(counts[allowed], scores)
            worse = np.maximum(judged.losses - exact, 0) @ weights + 1e-6 * np.abs(counts[allowed] - place).sum(axis=1)
            lost[allowed] = np.where((judged.violation == 0) & accept(scores), worse, np.inf)
        return lost

    most, best, least = int(_WORK / problem.cost), np.floor(place), np.inf
    widenings = [range(1 - reach, reach + 1) for reach in range(1, _FARTHEST + 1)]
    for round_number, options in enumerate([*widenings, *[range(-1, 2)] * _CLIMBS]):
        centre = np.floor(place) if round_number < _FARTHEST else best
        counts = centre + _offsets(options, len(free), most, round_number)
        lost = sacrifice(counts)
        if lost.min() < least:
            best, least = counts[lost.argmin()], lost.min()
        elif round_number >= _FARTHEST:
            break
        if least <= _GOOD_ENOUGH:
            break
    if least == np.inf:
        return None
    return {name: float(np.ravel(value)[0]) for name, value in rounded(best[None]).items()}


def shortened(problem: Problem, scores: Scores, choices: Sequence[int] = DECIMALS) -> dict[str, Array]:
    """Each design with the fewest decimals at which it still holds and is as good, so that it is printed whole."""
    values = {name: column.copy() for name, column in scores.motion.values.items()}
    exact = problem.judge(np.empty((len(scores.violation), 0)), scores).losses
    free, rows = [name for name in problem.space.searched if name not in problem.space.choices], np.arange(len(exact))
    for decimals in choices:
        trial = {name: column[rows] for name, column in values.items()}
        trial |= {name: np.round(trial[name], decimals) + 0.0 for name in free}
        judged = problem.judge(np.empty((len(rows), 0)), score(problem.mechanism, trial, problem.metrics))
        holds = (judged.violation == 0) & (judged.losses - exact[rows] <= _UNNOTICED * np.abs(exact[rows])).all(axis=1)
        for name in free:
            holds &= _within_bounds(problem, name, trial[name])
        for name in free:
            values[name][rows[holds]] = trial[name][holds]
        rows = rows[~holds]
        if not len(rows):
            break
    return values


def _within_bounds(problem: Problem, name: str, values: Array) -> NDArray[np.bool_]:
    low, high = problem.space.bounds.get(name, (-np.inf, np.inf))
    return problem.mechanism.parameters[name].allows(values) & (low <= values) & (values <= high)


def _offsets(options: range, count: int, most: int, seed: int) -> Array:
    if len(options) ** count <= most:
        return np.array(list(itertools.product(options, repeat=count)), float)
    return np.random.default_rng(seed).integers(options.start, options.stop, (most, count)).astype(float)


def _multiples(counts: Array, step: float) -> Array:
    """So that three steps of 0.1 read 0.3."""
    return np.round(counts * step, max(-int(Decimal(f"{step:.12g}").as_tuple().exponent), 0)) + 0.0
