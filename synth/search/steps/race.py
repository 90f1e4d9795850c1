"""Finds basins that evolution passes by: many short descents from unlike starts, of which the best go on."""

from __future__ import annotations

import numpy as np

from synth.search.population import Population, join
from synth.search.problem import Problem
from synth.search.steps.anchors import anchors_along, trades_along
from synth.search.steps.polish import polish

_RUNNERS = 12  # in a heat, which has one anchor
_EFFORT = 700  # evaluations for each runner, on average, in a few dimensions
_TRADES = 0.65  # the share of the heats that have no caps
_SEEDED = 0.28  # the share of the starts that are the best of a sample; the rest are any


def runner_effort(problem: Problem, budget: int) -> int:
    """A descent's length grows with the square of the dimension, as far as the budget still allows a heat."""
    return int(np.clip(budget / _RUNNERS, _EFFORT, _EFFORT * problem.breadth**2))


def race(
    problem: Problem, random: np.random.Generator, pool: Population, front: Population, runners: int, effort: int
) -> Population:
    """A basin's poor designs look no better than another's, so most starts are drawn from `pool` blindly."""
    heats = max(runners // _RUNNERS, 1)
    trades = int(heats * _TRADES)
    anchors = anchors_along(front, max(heats - trades - 2, 1), shift=random.random() - 0.5)
    anchors += trades_along(front, trades, random)
    places = np.resize(np.arange(len(anchors)), runners)
    anchors = anchors[places]
    powers = random.uniform(0, 1.15, len(places)) * (random.random(len(places)) < _SEEDED)
    sizes = np.rint(len(pool) ** powers).astype(int)
    samples = [front if count > len(pool) else pool[random.integers(len(pool), size=(count,))] for count in sizes]
    starts = join(anchors[k : k + 1].best_of(candidates) for k, candidates in enumerate(samples))
    return polish(problem, random, starts, anchors, 0.03, runners * effort, places)
