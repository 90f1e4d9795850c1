"""Turns a search's best genes into the front that users see, or says why there is none."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from synth.errors import NoAnswerError
from synth.scoring.score import Scores, score
from synth.search.population import Population, distinct, evenly_spread, proper, undominated
from synth.search.problem import Problem
from synth.search.rounding import DECIMALS, shortened
from synth.study.tolerances import WORST, worst_case_name


class NearMissError(NoAnswerError):
    """`nearest` holds the one design that came closest."""

    def __init__(self, problem: Problem, nearest: Scores) -> None:
        super().__init__(_nearest_miss(problem, nearest, 0))
        self.nearest, self.setup = nearest, problem.study.setup


def final_front(problem: Problem, candidates: Population, size: int, decimals: Sequence[int] = DECIMALS) -> Scores:
    """Scored afresh with every metric, as `analyse` would, and held to the constraints again."""
    every_metric = list(dict.fromkeys([*problem.mechanism.listed_metrics, *problem.metrics]))
    genes = candidates.front().genes
    scores = score(problem.mechanism, problem.decode(genes), problem.metrics)
    judged = problem.judge(genes, scores)
    rows = np.flatnonzero(judged.violation == 0)
    if not len(rows):
        nearest = problem.decode(genes[[judged.violation.argmin()]])
        raise NearMissError(problem, score(problem.mechanism, nearest, every_metric))
    rows = rows[proper(judged.losses[rows])]
    rows = rows[evenly_spread(judged.losses[rows], size)]
    rows = rows[distinct(judged.losses[rows])]
    scores = score(problem.mechanism, shortened(problem, scores.select(rows), decimals), every_metric)
    rows = undominated(problem.judge(genes[rows], scores).losses)
    first = problem.study.objectives[0].name
    return scores.select(rows[np.argsort(scores.column(first)[rows], kind="stable")])


def _nearest_miss(problem: Problem, scores: Scores, row: int) -> str:
    study = problem.study
    where = ", ".join(f"{name} = {scores.column(name)[row]:.6g}" for name in study.space.searched)
    if not scores.feasible[row]:
        return (
            f"no feasible design was found. The nearest, with {where}, fails because {scores.reason()[row]} "
            f"(violation {scores.violation[row]:.3g}). Widen the bounds."
        )
    lines = [f"no design meets all the constraints. The nearest, with {where}, fails these:"]
    absent = [name for name in problem.metrics if np.isnan(scores.column(name)[row])]
    lines += [f"  {name}: this design's kind of motion has no such metric" for name in absent]
    for limit in study.stated_limits:
        value = scores.column(limit.name)[row]
        if limit.excess(value) > 0 and limit.name not in absent:
            if limit.classes:
                found = problem.mechanism.metrics[limit.name].classes[int(value)]
            else:
                found = f"{value:.9g}, a miss of {abs(value - limit.bound):.3g}"
            lines.append(f"  {limit.describe(study.setup)}: it has {found}")
    for region in study.setup.regions:
        if scores.motion.column(region.metric_name)[row] > 0:
            lines.append(f"  the region {region.name}: {region.offender(scores.motion.select(np.array([row])))}")
    for name in study.setup.constraints if study.setup.tolerances else ():
        worst = [worst_case_name(problem.mechanism, name, sign) for sign in WORST]
        ends = [limit.bound for limit in study.limits if limit.name in worst and not limit.classes]
        if len(ends) == 2 and (spread := np.ptp([scores.column(each)[row] for each in worst])) > np.ptp(ends):
            lines.append(
                f"The tolerances alone spread {name} by {spread:.3g}, so its `within` must be {spread / 2:.3g} or more."
            )
    if study.setup.tolerances:
        lines.append("A name that ends in _lowest or _highest is that metric's worst case within the tolerances.")
    return "\n".join([*lines, "Relax them (for a target, give a wider `within`), or widen the bounds."])
