"""The race on exact metrics. Each round gives fewer structures more work, where they lead on the front."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from objectives.motion import Array
from synth.mechanisms.structures.plan import Plan
from synth.search.population import Population, evenly_spread, join
from synth.search.problem import Problem
from synth.search.runner import Runner
from synth.search.steps.anchors import Anchors, anchors_along
from synth.search.steps.evolution import evolve
from synth.search.steps.polish import bridge, polish
from synth.search.structures.brief import Brief
from synth.search.structures.entrants import Field, genes_of, packed, unpacked
from synth.search.structures.problem import FamilyProblem
from synth.search.structures.scout import Find, Scout

_DESCENT = 6000  # evaluations that one polish needs, with a dozen dimensions or two
_TOUCH_UP = 500
_GUESS = 12  # iterations for one more start that is within the limits
_KEPT = 200


def race(runner: Runner, brief: Brief, entrants: dict[Plan, list[Find]], evaluations: int, size: int) -> Population:
    """Where the scouts saw every goal, their finds need only a polish; else each structure is first searched widely."""
    family = brief.family
    wide = 0 if brief.sees_all else evaluations // 2
    found = join(runner.stage(_enter, [(plan, finds, wide // len(entrants)) for plan, finds in entrants.items()]))
    first_step = 0.001 if brief.sees_all else 0.01
    rivals = max(len(entrants) // 4, 3)
    rounds = [(0.4, first_step, _DESCENT, rivals), (0.4, first_step / 2, _DESCENT, 2), (0.2, 3e-4, _TOUCH_UP, 1)]
    for share, step, effort, rivals in rounds:
        heats = _heats(unpacked(family, found), [goal.name for goal in family.objectives])
        budget = int(share * (evaluations - wide)) // len(heats)
        tasks = [task for heat in heats for task in _share_out(heat, rivals, budget, min(size, budget // effort))]
        found = join([found, *runner.stage(_improve, [(*task, step) for task in tasks])])
    return found


def _heats(field: Field, objectives: Sequence[str]) -> list[Field]:
    """No polish changes the number of links. If that is an objective, each size races by the others."""
    if "links" not in objectives or len(objectives) == 1:
        return [field]
    column = objectives.index("links")
    field = {plan: replace(each, losses=np.delete(each.losses, column, axis=1)) for plan, each in field.items()}
    sizes = sorted({plan.links for plan in field})
    return [{plan: designs for plan, designs in field.items() if plan.links == links} for links in sizes]


def _share_out(field: Field, rivals: int, budget: int, descents: int) -> list[tuple[Plan, Array, Anchors, int]]:
    """Each anchor along the front goes to the few structures that serve it best."""
    front = join(replace(designs, genes=designs.genes[:, :0]) for designs in field.values()).front()
    single = front.losses.shape[1] == 1 or front.violation[0] > 0
    anchors = anchors_along(front, 1 if single else max(descents // min(rivals, 3), 2), push_ends=not single)
    starts = [anchors.best_of(designs) for designs in field.values()]
    merits = np.array([anchors.merit(each.losses[:, None])[:, 0] for each in starts])
    order = np.lexsort((merits, [each.violation for each in starts]), axis=0)[: rivals if single else min(rivals, 3)]
    tasks = []
    for number, (plan, designs) in enumerate(field.items()):
        own = np.flatnonzero((order == number).any(axis=0))
        genes = starts[number].genes[own]
        if single and len(own):  # with work to spare, the runners-up of this structure are polished too
            genes = designs.fittest(int(np.clip(descents // (2 * len(order)), 1, 8))).genes
            own = np.zeros(len(genes), int)
        if len(own):
            tasks.append((plan, genes, anchors[own], budget * (1 if single else len(own)) // order.size))
    return sorted(tasks, key=lambda task: -task[3])


def _enter(
    problem: FamilyProblem, random: np.random.Generator, plan: Plan, finds: list[Find], budget: int
) -> Population:
    member, brief = problem.member_for(plan), problem.brief
    scout, size = Scout(brief, random), int(np.clip(budget // 60, 0, 120))
    for _ in range(2 * size if size else 4 * (not finds)):
        guess = scout.fit(scout.blank(plan), brief.aim, 6, np.inf, _GUESS)
        finds = [*finds, guess] if guess else finds
    genes = genes_of(finds, member.study, brief) if finds else random.random((1, member.dimension))
    unknown = np.isnan(genes)
    found = member.evaluate(np.where(unknown, random.random(genes.shape) if size else 0.5, genes))
    if min(size, len(found)) > 3:
        parents = found.fittest(size)
        found = join([found.front(), evolve(member, random, parents, (budget - len(found)) // len(parents))])
    problem.evaluations = member.evaluations
    return packed(problem.family, plan, found.fittest(_KEPT))


def _improve(
    problem: FamilyProblem,
    random: np.random.Generator,
    plan: Plan,
    genes: Array,
    anchors: Anchors,
    budget: int,
    step: float,
) -> Population:
    whole = problem.member_for(plan)
    varying = [goal for goal in whole.study.objectives if goal.name != "links"]
    member = Problem(replace(whole.study, objectives=varying or whole.study.objectives))
    bridging = budget // 6 if member.objective_count > 1 else 0
    found = polish(member, random, member.evaluate(genes), anchors, step, budget - bridging)
    if bridging:
        found = join([found, bridge(member, random, found.front(), bridging)]).front()
    found = whole.evaluate(found.genes[evenly_spread(found.losses, _KEPT)])
    problem.evaluations = member.evaluations + whole.evaluations
    return packed(problem.family, plan, found)
