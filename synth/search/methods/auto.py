"""The default: islands that screen widely, evolve and try many basins; then a polish of each front point."""

from __future__ import annotations

import numpy as np

from synth.search.anchors import Anchors, anchors_along
from synth.search.evolution import evolve
from synth.search.method import Method
from synth.search.polish import polish
from synth.search.population import Population, join
from synth.search.problem import Problem
from synth.search.runner import Runner
from synth.search.sampling import screen

_ISLANDS = 4
_ISLANDS_SHARE = 0.6
_TEAMS = 2  # tasks in a round of polishing; each needs a large batch to keep the kernel busy
_DESCENT = 2400  # evaluations that one polish needs to get near the bottom
_TOUCH_UP = 400  # and to finish a design that starts near it
_STARTS_AT_AN_ANCHOR = 4


def _search(runner: Runner, evaluations: int, size: int) -> Population:
    islands = int(np.clip(evaluations // 50_000, 1, max(_ISLANDS, evaluations // 400_000)))
    found = join(runner.stage(_island, [(int(_ISLANDS_SHARE * evaluations / islands),)] * islands))
    budget = int((1 - _ISLANDS_SHARE) * evaluations / 2)
    if runner.problem.objective_count == 1 or not len(found.usable):
        leaders = found.fittest(int(np.clip(budget // (4 * _DESCENT), 1, 16)))
        for step in (0.02, 0.001):
            leaders = _polish_round(runner, leaders, anchors_along(leaders, len(leaders), False), step, budget)
        return join([found, leaders])
    front = found.front()
    anchors = anchors_along(front, max(min(size // 3, budget // (2 * _DESCENT)), 2))
    starts = join([anchors.best_of(front), anchors.just_past(front)])
    front = join(
        [front, _polish_round(runner, starts, anchors[np.tile(np.arange(len(anchors)), 2)], 0.01, budget)]
    ).front()
    anchors = anchors_along(front, max(min(size, budget // _TOUCH_UP), 2))
    polished = _polish_round(runner, anchors.best_of(front), anchors, 0.005, budget)
    return anchors.best_of(join([front, polished])) if len(anchors) >= size // 2 else join([front, polished])


def _polish_round(runner: Runner, starts: Population, anchors: Anchors, step: float, budget: int) -> Population:
    teams = [slice(first, None, _TEAMS) for first in range(min(_TEAMS, len(starts)))]
    return join(runner.stage(polish, [(starts[t], anchors[t], step, budget // len(teams)) for t in teams]))


def _island(problem: Problem, random: np.random.Generator, budget: int) -> Population:
    descents = int(0.6 * budget) // _DESCENT
    budget -= descents * _DESCENT
    size = int(np.clip(budget // 100, min(20, budget), 400))
    screened = screen(problem, random, max(budget // 4, size), max(budget // 16, size))
    evolved = evolve(problem, random, screened[:size], (budget - max(budget // 4, size)) // size)
    front = evolved.front()
    if not descents:
        return front
    anchors = anchors_along(front, max(descents // _STARTS_AT_AN_ANCHOR - 2, 1))
    # The evolved front has settled into few basins. The best of separate slices of the screen have not.
    repeats = min(max(descents // len(anchors), 1), len(screened))
    slices = [screened[first::repeats] for first in range(1, repeats)]
    starts = join(anchors.best_of(candidates) for candidates in (front, *slices))
    anchors = anchors[np.tile(np.arange(len(anchors)), repeats)]
    return join([front, polish(problem, random, starts, anchors, 0.03, descents * _DESCENT)])


METHOD = Method("auto", "Screens, evolves on islands, then polishes each front point.", _search, 1_000_000, 80)
