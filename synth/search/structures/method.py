"""The whole search for a structure: its budget, the scouts' rounds, and the choice of who enters the race."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from synth.errors import InputError
from synth.mechanisms.structures.listing import LISTED_LINKS, plans
from synth.mechanisms.structures.plan import Plan
from synth.search.method import Method
from synth.search.population import Population, join
from synth.search.problem import Problem
from synth.search.runner import Runner
from synth.search.structures.entrants import by_contribution
from synth.search.structures.finds import Finds
from synth.search.structures.problem import FamilyProblem
from synth.search.structures.racing import race
from synth.search.structures.scout import Find, Scout
from synth.search.structures.scouting import Errand

Listed = Mapping[int, Sequence[Plan]]

# Of the scouts, for each dyad: by whether they seek a front, one best design, or only designs within the limits.
_ITERATIONS = {"front": 180_000, "point": 80_000, "blind": 8_000}
_MOST_PAID_DYADS = 4  # each iteration of a larger linkage takes longer too
_EXACT_WORK = {"fitted": 4e6, "seen": 2e7, "unseen": 6e7}  # microseconds; see `_shares`
_OVERHEAD = 12  # microseconds a design: the polish's own work, and a larger linkage's
_ERRAND = 20_000  # iterations
_MOST_ROUNDS = 12
_FIRST_NOVELTY, _LAST_NOVELTY = 0.8, 0.1
_ENTRANTS = {True: 3, False: 8}  # for each dyad at the default budget, by whether the scouts saw every goal


def _shares(problem: FamilyProblem) -> tuple[int, int]:
    """The default evaluations of the scouts and of the race. What scouts fit exactly needs little polish."""
    brief = problem.brief
    fitted = brief.sees_all and brief.estimates.keys() & {"path_error", "outline_error"}
    work = _EXACT_WORK["fitted" if fitted else "seen" if brief.sees_all else "unseen"]
    led = brief.target or any(goal.name in brief.estimates for goal in problem.family.objectives)
    a_dyad = _ITERATIONS["front" if brief.trades else "point" if led else "blind"]
    return a_dyad * min(brief.links[-1] // 2 - 1, _MOST_PAID_DYADS), int(work / (problem.cost + _OVERHEAD))


def _search(runner: Runner, evaluations: int, size: int) -> Population:
    problem = runner.problem
    assert isinstance(problem, FamilyProblem)
    brief, (scouting, racing) = problem.brief, _shares(problem)
    effort, sizes = evaluations / (scouting + racing), range(4, min(brief.links[-1], LISTED_LINKS) + 1, 2)
    listed = {links: plans(links, brief.rules.sliders, brief.rules.output) for links in sizes}
    finds = _scout(runner, problem, listed, max(int(scouting * effort), 1))
    count = int(np.clip(_ENTRANTS[brief.sees_all] * (brief.links[-1] // 2 - 1) * math.sqrt(effort), 3, 40))
    if brief.sees_all and len(problem.family.objectives) == 1:  # then the scouts' best is hardly overtaken
        count = max(count // 2, 3)
    return race(runner, brief, _entrants(problem, finds, listed, count), int(racing * effort), size)


def _scout(runner: Runner, problem: FamilyProblem, listed: Listed, iterations: int) -> Finds:
    """After each round the scouts pool their finds."""
    errands = iterations / _ERRAND
    rounds = int(np.clip(2 * math.sqrt(errands), 2, _MOST_ROUNDS))
    scouts = 2 * max(round(errands / rounds / 2), 1) if errands > 0.2 else 1
    finds = Finds(problem.brief, [])
    for novelty in np.geomspace(_FIRST_NOVELTY, _LAST_NOVELTY, rounds):
        errand = listed, finds.packed(), novelty, max(iterations // (rounds * scouts), 1)
        finds = Finds.unpacked(problem.brief, join(runner.stage(_errand, [errand] * scouts, record=False))).thinned()
        if finds.meet_the_target:
            break
    return finds


def _errand(
    problem: FamilyProblem, random: np.random.Generator, listed: Listed, known: Population, novelty: float, budget: int
) -> Population:
    scout = Scout(problem.brief, random)
    finds = Errand(scout, listed, Finds.unpacked(problem.brief, known), novelty).run(budget)
    problem.evaluations = scout.spent
    return finds.packed()


def _entrants(problem: FamilyProblem, finds: Finds, listed: Listed, count: int) -> dict[Plan, list[Find]]:
    """Where the scouts missed a goal, the listed structures take turns with their choice, the smallest first."""
    brief, seen = problem.brief, finds.as_the_study_sees()
    rows: dict[Plan, list[int]] = {}
    for row, find in enumerate(finds.all):
        if find.plan.links in brief.links:
            rows.setdefault(find.plan, []).append(row)
    chosen = by_contribution({plan: seen[np.array(own)] for plan, own in rows.items()}) if rows else ()
    simple = [plan for links in brief.links for plan in listed.get(links, ())]
    in_turn = itertools.chain(*itertools.zip_longest(chosen, () if brief.sees_all else simple), simple)
    entrants: dict[Plan, list[Find]] = {}
    refusal = InputError(
        f"the search was too short to grow a linkage of {brief.links[0]} links. Give more evaluations."
    )
    for plan in itertools.islice(dict.fromkeys(filter(None, in_turn)), 10 * count):
        try:
            problem.family.member_for(plan)
        except InputError as error:  # the study names a point, a body or a metric that this structure lacks
            refusal = error
            continue
        entrants[plan] = [finds.all[row] for row in rows.get(plan, ())]
        if len(entrants) == count:
            break
    if not entrants:
        raise refusal
    return entrants


class _Structures(Method):
    def budget(self, problem: Problem) -> tuple[int, int]:
        assert isinstance(problem, FamilyProblem)
        settings = problem.study.settings
        return settings.evaluations or sum(_shares(problem)), settings.population or self.population


METHOD = _Structures("auto", "Scouts many structures, then races the best.", _search, 0, 80)
