"""The default: islands that screen widely, evolve and race many descents; then a polish of each front point.

More islands follow until three of them have reached the best front on their own, or the evaluations are spent.
"""

from __future__ import annotations

import numpy as np

from synth.search.agreement import islands_reaching
from synth.search.method import Method
from synth.search.population import Population, evenly_spread, join
from synth.search.problem import Problem
from synth.search.runner import Runner
from synth.search.steps.anchors import Anchors, anchors_along
from synth.search.steps.evolution import evolve
from synth.search.steps.polish import bridge, polish
from synth.search.steps.race import race, runner_effort
from synth.search.steps.sampling import screen

# Evaluations.
_MOST = 3_200_000  # by default, where a design is quick to score
_ISLAND = 120_000  # at most, in a few dimensions: a longer search makes more islands, not slower ones
_LEAST_FOR_TWO_ISLANDS = 24_000
_LEAST_FOR_A_POLISHED_FRONT = 30_000
_DESCENT = 2400  # that one polish needs to get near the bottom, in a few dimensions
_TOUCH_UP = 400  # and to finish a design that starts near it

# Shares of the evaluations.
_ALWAYS_SPENT = 1 / 5  # of those allowed, or of the default if that is more; in a few dimensions
_FRONT_ROUND, _LEADER_ROUND = 0.15, 0.1  # for each of three rounds of polishing a front, or two for one objective
_RACING = 0.8  # of an island's
_BRIDGING = 1 / 6  # of a round's

_ENOUGH_ISLANDS, _AGREEMENT = 3, 0.01
_FRONT_STEPS = ((0.02, 5.0), (0.005, 3.75))  # a round's first step in the genes, and its descents for each anchor
_LEADER_STEPS, _LAST_STEP = (0.02, 0.001), 0.003
_MOST_LEADERS, _MOST_BRIDGED = 16, 200
_TEAMS = 2  # tasks in a round of polishing; each needs a large batch to keep the kernel busy
_AFAR = 0.25  # how far along the front a start may be borrowed from
_ENOUGH_POLISHED = 0.6  # of the front's size; then the rougher points between them are left out


def _search(runner: Runner, evaluations: int, size: int) -> Population:
    problem = runner.problem
    single = problem.objective_count == 1
    if not single and evaluations < _LEAST_FOR_A_POLISHED_FRONT:
        return _sketch(runner, evaluations)
    rounds, share = (len(_LEADER_STEPS), _LEADER_ROUND) if single else (len(_FRONT_STEPS) + 1, _FRONT_ROUND)
    most_a_round = (40 if single else 3 * size) * _descent(problem)

    def exploring(total: float) -> int:
        return int(total - rounds * min(share * total, most_a_round))

    usual = max(evaluations, METHOD.default_evaluations(problem))
    always = min(evaluations, _ALWAYS_SPENT * problem.breadth**2 * usual)
    found = _explore(runner, exploring(always), exploring(evaluations))
    a_round = int(min(share * runner.evaluations / (1 - rounds * share), share * evaluations, most_a_round))
    if single or not len(found.usable):
        return _polish_leaders(runner, found, a_round)
    return _polish_front(runner, found.front(), a_round, size)


def _descent(problem: Problem) -> int:
    return int(_DESCENT * problem.breadth)


def _explore(runner: Runner, least: int, most: int) -> Population:
    largest = int(_ISLAND * runner.problem.breadth)
    count = 1 if least < _LEAST_FOR_TWO_ISLANDS else 2 * -(-least // (2 * largest))
    count = max(count, _ENOUGH_ISLANDS + 1) if most > 1.5 * least > _ISLAND else count
    each = least // count
    islands = runner.stage(_island, [(each,)] * count)
    left = (most - count * each) // (2 * each)  # pairs
    while True:
        runner.islands = [island.usable.losses for island in islands]
        if (
            not left
            or islands_reaching(join(islands).front().usable.losses, runner.islands, _AGREEMENT) >= _ENOUGH_ISLANDS
        ):
            return join(islands)
        pairs = min(left, max(len(islands) // 4, 1))
        islands, left = islands + runner.stage(_island, [(each,)] * 2 * pairs), left - pairs


def _polish_leaders(runner: Runner, found: Population, budget: int) -> Population:
    leaders = found.fittest(int(np.clip(budget // (3 * _descent(runner.problem)), 1, _MOST_LEADERS)))
    for step in _LEADER_STEPS:
        leaders = _polish_round(runner, leaders, anchors_along(leaders, len(leaders), False), step, budget)
    return join([found, leaders])


def _polish_front(runner: Runner, front: Population, budget: int, size: int) -> Population:
    bridging = min(int(_BRIDGING * budget), _ISLAND)
    random = np.random.default_rng(runner.problem.study.settings.seed)
    for step, descents in _FRONT_STEPS:
        anchors = anchors_along(front, max(min(size, int(budget / (descents * _descent(runner.problem)))), 2))
        # Each anchor starts from its best, from just past its caps and from afar: so a better basin spreads.
        own, places = anchors.best_of(front), np.arange(len(anchors))
        afar = np.clip(places + np.rint(random.uniform(-_AFAR, _AFAR, len(own)) * len(own)).astype(int), 0, places[-1])
        starts = join([own, anchors.just_past(front), own[afar]])
        polished = _polish_round(runner, starts, anchors[np.tile(places, 3)], step, budget - bridging)
        front = join([front, polished]).front()
        thinned = front[evenly_spread(front.losses, _MOST_BRIDGED)]
        front = join([front, *runner.stage(bridge, [(thinned, bridging // _TEAMS)] * _TEAMS)]).front()
    anchors = anchors_along(front, max(min(size, budget // _TOUCH_UP), 2))
    front = join([front, _polish_round(runner, anchors.best_of(front), anchors, _LAST_STEP, budget)])
    polished = anchors.best_of(front).front()
    return polished if len(polished) >= _ENOUGH_POLISHED * size else front


def _sketch(runner: Runner, evaluations: int) -> Population:
    """With few evaluations, wide steps over the whole front gain more than polishing any but its ends."""
    exploring, polishing, bridging = evaluations // 2, evaluations // 3, evaluations // 12
    front = runner.stage(_island, [(exploring, 0.0)])[0]
    ends = anchors_along(front, 2 if len(front) > 1 else 1)
    front = join([front, *runner.stage(polish, [(ends.best_of(front), ends, _LEADER_STEPS[0], polishing)])]).front()
    for _ in range(2):
        front = runner.stage(bridge, [(front[evenly_spread(front.losses, _MOST_BRIDGED)], bridging)])[0]
    return front


def _polish_round(runner: Runner, starts: Population, anchors: Anchors, step: float, budget: int) -> Population:
    count = min(_TEAMS * max(round(budget / (_TEAMS * _ISLAND * runner.problem.breadth)), 1), len(starts))
    teams = [slice(first, None, count) for first in range(count)]
    return join(runner.stage(polish, [(starts[team], anchors[team], step, budget // count) for team in teams]))


def _island(problem: Problem, random: np.random.Generator, budget: int, racing: float = _RACING) -> Population:
    """A third of what is not raced goes to a first look, and the rest to evolving its best."""
    effort = runner_effort(problem, int(racing * budget))
    runners = int(racing * budget) // effort
    budget -= runners * effort
    size = int(np.clip(budget // 100, min(20, budget), 400))  # which leaves some sixty generations
    looks = max(budget // 3, size)
    screened = screen(problem, random, looks, max(looks // 4, size))
    front = evolve(problem, random, screened[:size], (budget - looks) // size).front()
    pool = screened[: max(len(screened.usable), size)]
    return join([front, race(problem, random, pool, front, runners, effort)]) if runners else front


METHOD = Method(
    "auto", "Screens, evolves on islands, then polishes each front point.", _search, _MOST, 80, stops_early=True
)
