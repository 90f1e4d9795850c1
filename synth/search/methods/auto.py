"""The default: islands that screen widely, evolve and try many basins; then a polish of each front point."""

from __future__ import annotations

import numpy as np

from synth.search.method import Method
from synth.search.population import Population, evenly_spread, join
from synth.search.problem import Problem
from synth.search.runner import Runner
from synth.search.steps.anchors import Anchors, anchors_along
from synth.search.steps.evolution import evolve
from synth.search.steps.polish import bridge, polish
from synth.search.steps.sampling import screen

_ISLAND = 160_000  # evaluations at most: a longer search makes more islands, not slower ones
_ROUND = 0.15  # of the evaluations, for each of three rounds of polishing
_SHORT = 30_000  # evaluations
_TEAMS = 2  # tasks in a round of polishing; each needs a large batch to keep the kernel busy
_DESCENT = 2400  # evaluations that one polish needs to get near the bottom
_TOUCH_UP = 400  # and to finish a design that starts near it


def _search(runner: Runner, evaluations: int, size: int) -> Population:
    single = runner.problem.objective_count == 1
    if not single and evaluations < _SHORT:
        return _sketch(runner, evaluations)
    budget = int(min(0.1 * evaluations, 40 * _DESCENT) if single else min(_ROUND * evaluations, 3 * size * _DESCENT))
    exploring = evaluations - (2 if single else 3) * budget
    islands = 1 if exploring < 10 * _DESCENT else 2 * -(-exploring // (2 * _ISLAND))
    found = join(runner.stage(_island, [(exploring // islands,)] * islands))
    if single or not len(found.usable):
        leaders = found.fittest(int(np.clip(budget // (3 * _DESCENT), 1, 16)))
        for step in (0.02, 0.001):
            leaders = _polish_round(runner, leaders, anchors_along(leaders, len(leaders), False), step, budget)
        return join([found, leaders])
    front, bridging = found.front(), min(budget // 6, _ISLAND)
    for step, effort in ((0.02, 2 * _DESCENT), (0.005, 3 * _DESCENT // 2)):
        # Each anchor starts from both sides, so that a better basin spreads along the front.
        anchors = anchors_along(front, max(min(size, budget // (2 * effort)), 2))
        starts, twice = join([anchors.best_of(front), anchors.just_past(front)]), np.tile(np.arange(len(anchors)), 2)
        front = join([front, _polish_round(runner, starts, anchors[twice], step, budget - bridging)]).front()
        thinned = front[evenly_spread(front.losses, 200)]
        front = join([front, *runner.stage(bridge, [(thinned, bridging // _TEAMS)] * _TEAMS)]).front()
    anchors = anchors_along(front, max(min(size, budget // _TOUCH_UP), 2))
    front = join([front, _polish_round(runner, anchors.best_of(front), anchors, 0.003, budget)])
    # With enough polished points, leave out the rougher ones that lie between them.
    return anchors.best_of(front) if len(anchors) >= size // 2 else front


def _sketch(runner: Runner, evaluations: int) -> Population:
    """With few evaluations, wide steps over the whole front gain more than polishing any but its ends."""
    front = runner.stage(_island, [(evaluations // 2, 0.0)])[0]
    ends = anchors_along(front, 2 if len(front) > 1 else 1)
    front = join([front, *runner.stage(polish, [(ends.best_of(front), ends, 0.02, evaluations // 3)])]).front()
    for _ in range(2):
        front = runner.stage(bridge, [(front[evenly_spread(front.losses, 200)], evaluations // 12)])[0]
    return front


def _polish_round(runner: Runner, starts: Population, anchors: Anchors, step: float, budget: int) -> Population:
    count = min(_TEAMS * max(round(budget / (_TEAMS * _ISLAND)), 1), len(starts))
    teams = [slice(first, None, count) for first in range(count)]
    return join(runner.stage(polish, [(starts[team], anchors[team], step, budget // count) for team in teams]))


def _island(problem: Problem, random: np.random.Generator, budget: int, polishing: float = 0.75) -> Population:
    descents = int(polishing * budget) // _DESCENT
    budget -= descents * _DESCENT
    size = int(np.clip(budget // 100, min(20, budget), 400))
    looks = max(budget // 3, size)
    screened = screen(problem, random, looks, max(looks // 4, size))
    front = evolve(problem, random, screened[:size], (budget - looks) // size).front()
    if not descents:
        return front
    anchors = anchors_along(front, max(descents - 6, 1))
    # The ends of a front are its hardest places, so each gets further starts.
    anchors = anchors[np.resize(np.append(np.arange(len(anchors)), [0, max(len(anchors) - 3, 0)] * 2), descents)]
    # The evolved front has settled into few basins. The best of samples of the screen, small and large, have not.
    pool = screened[: max(len(screened.usable), size)]
    sizes = np.rint(len(pool) ** random.uniform(0.2, 1.25, descents)).astype(int)
    samples = [front if count > len(pool) else pool[random.integers(len(pool), size=(count,))] for count in sizes]
    starts = join(anchors[k : k + 1].best_of(candidates) for k, candidates in enumerate(samples))
    return join([front, polish(problem, random, starts, anchors, 0.03, descents * _DESCENT)])


METHOD = Method("auto", "Screens, evolves on islands, then polishes each front point.", _search, 1_000_000, 80)
