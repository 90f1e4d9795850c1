"""Rounds a design to workshop steps without leaving its study's bounds and constraints."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array
from synth.errors import NoAnswerError
from synth.scoring.score import Scores, score
from synth.search.problem import Problem

_FARTHEST = 4  # steps from the exact value
_WORK = 6e5  # microseconds of scoring for each widening


def round_design(
    problem: Problem,
    values: Mapping[str, float],
    steps: Mapping[str, float],
    metrics: list[str],
    accept: Callable[[Scores], NDArray[Any]],
) -> dict[str, float]:
    """Of the nearest rounded designs that hold, the one whose objectives change least.

    `steps` go by unit. What the study fixes stays as it was given. `accept` may use `metrics`.
    """
    mechanism, space = problem.mechanism, problem.space
    free = [name for name in space.searched if name not in space.choices and mechanism.unit_of(name) in steps]
    if not free:
        return dict(values)
    names = list(dict.fromkeys([*problem.metrics, *metrics]))
    sizes = [steps[mechanism.unit_of(name)] for name in free]
    below = np.floor(np.array([values[name] for name in free]) / sizes)
    exact = problem.judge(np.empty((1, 0)), score(mechanism, values, names)).losses[0]
    for reach in range(1, _FARTHEST + 1):
        counts = below + _offsets(reach, len(free), int(_WORK / problem.cost))
        rounded = {name: _multiples(counts[:, k], sizes[k]) for k, name in enumerate(free)}
        allowed = np.ones(len(counts), bool)
        for name, column in rounded.items():
            low, high = space.ranges.get(name, (-np.inf, np.inf))
            allowed &= mechanism.parameters[name].allows(column) & (low <= column) & (column <= high)
        if not allowed.any():
            continue
        scores = score(mechanism, {**values, **{name: column[allowed] for name, column in rounded.items()}}, names)
        judged = problem.judge(counts[allowed], scores)
        holds = (judged.violation == 0) & accept(scores)
        if holds.any():
            change = (np.abs(judged.losses - exact) / (np.abs(exact) + 1e-9)).max(axis=1)
            best = np.where(holds, change, np.inf).argmin()
            return {name: float(column[best]) for name, column in scores.motion.values.items()}
    raise NoAnswerError(
        f"no design within {_FARTHEST} steps of this one is rounded and still meets the constraints. "
        "Use a finer step, pick another design, or widen a tight constraint."
    )


def _offsets(reach: int, count: int, most: int) -> Array:
    options = range(1 - reach, reach + 1)
    if len(options) ** count <= most:
        return np.array(list(itertools.product(options, repeat=count)), float)
    return np.random.default_rng(0).integers(options.start, options.stop, (most, count)).astype(float)


def _multiples(counts: Array, step: float) -> Array:
    """So that three steps of 0.1 read 0.3."""
    return np.round(counts * step, max(-int(Decimal(f"{step:.12g}").as_tuple().exponent), 0)) + 0.0
