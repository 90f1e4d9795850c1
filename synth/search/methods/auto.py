"""The default: islands that screen widely, evolve and race many descents; then a polish of each front point."""

from __future__ import annotations

import numpy as np

from synth.search.method import Method
from synth.search.population import Population, evenly_spread, join
from synth.search.problem import Problem
from synth.search.runner import Runner
from synth.search.steps.anchors import Anchors, anchors_along
from synth.search.steps.evolution import evolve
from synth.search.steps.polish import bridge, polish
from synth.search.steps.race import EFFORT, race
from synth.search.steps.sampling import screen

_ISLAND = 160_000  # evaluations at most: a longer search makes more islands, not slower ones
_ROUND = 0.15  # of the evaluations, for each of three rounds of polishing
_SHORT = 30_000  # evaluations
_TEAMS = 2  # tasks in a round of polishing; each needs a large batch to keep the kernel busy
_DESCENT = 2400  # evaluations that one polish needs to get near the bottom
_TOUCH_UP = 400  # and to finish a design that starts near it
_AFAR = 0.25  # how far along the front a start may be borrowed from


def _search(runner: Runner, evaluations: int, size: int) -> Population:
    single = runner.problem.objective_count == 1
    if not single and evaluations < _SHORT:
        return _sketch(runner, evaluations)
    budget = int(min(0.1 * evaluations, 40 * _DESCENT) if single else min(_ROUND * evaluations, 3 * size * _DESCENT))
    exploring = evaluations - (2 if single else 3) * budget
    islands = 1 if exploring < 10 * _DESCENT else 2 * -(-exploring // (2 * _ISLAND))
    found = join(runner.stage(_island, [(exploring // islands,)] * islands))
    if single or not len(found.usable):
        return _polish_leaders(runner, found, budget)
    return _polish_front(runner, found.front(), budget, size)


def _polish_leaders(runner: Runner, found: Population, budget: int) -> Population:
    leaders = found.fittest(int(np.clip(budget // (3 * _DESCENT), 1, 16)))
    for step in (0.02, 0.001):
        leaders = _polish_round(runner, leaders, anchors_along(leaders, len(leaders), False), step, budget)
    return join([found, leaders])


def _polish_front(runner: Runner, front: Population, budget: int, size: int) -> Population:
    bridging = min(budget // 6, _ISLAND)
    random = np.random.default_rng(runner.problem.study.settings.seed)
    for step, effort in ((0.02, 5 * _DESCENT), (0.005, 15 * _DESCENT // 4)):
        anchors = anchors_along(front, max(min(size, budget // effort), 2))
        # Each anchor starts from its best, from just past its caps and from afar: so a better basin spreads.
        own, places = anchors.best_of(front), np.arange(len(anchors))
        afar = np.clip(places + np.rint(random.uniform(-_AFAR, _AFAR, len(own)) * len(own)).astype(int), 0, places[-1])
        starts = join([own, anchors.just_past(front), own[afar]])
        polished = _polish_round(runner, starts, anchors[np.tile(places, 3)], step, budget - bridging)
        front = join([front, polished]).front()
        thinned = front[evenly_spread(front.losses, 200)]
        front = join([front, *runner.stage(bridge, [(thinned, bridging // _TEAMS)] * _TEAMS)]).front()
    anchors = anchors_along(front, max(min(size, budget // _TOUCH_UP), 2))
    front = join([front, _polish_round(runner, anchors.best_of(front), anchors, 0.003, budget)])
    # With enough polished points, leave out the rougher ones that lie between them.
    polished = anchors.best_of(front).front()
    return polished if len(polished) >= 0.6 * size else front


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


def _island(problem: Problem, random: np.random.Generator, budget: int, racing: float = 0.8) -> Population:
    runners = int(racing * budget) // EFFORT
    budget -= runners * EFFORT
    size = int(np.clip(budget // 100, min(20, budget), 400))
    looks = max(budget // 3, size)
    screened = screen(problem, random, looks, max(looks // 4, size))
    front = evolve(problem, random, screened[:size], (budget - looks) // size).front()
    pool = screened[: max(len(screened.usable), size)]
    return join([front, race(problem, random, pool, front, runners)]) if runners else front


METHOD = Method("auto", "Screens, evolves on islands, then polishes each front point.", _search, 1_000_000, 80)
