"""The front that users see, from the fronts of several structures."""

from __future__ import annotations

import contextlib

import numpy as np

from synth.errors import NoAnswerError
from synth.scoring.score import Scores
from synth.search.outcome import final_front
from synth.search.population import Population, distinct, evenly_spread, proper
from synth.search.structures.entrants import unpacked
from synth.search.structures.problem import FamilyProblem
from synth.study.study import Study


def final_rows(problem: FamilyProblem, candidates: Population, size: int) -> list[tuple[Study, Scores]]:
    """Each design with its member, in the order of the first objective."""
    front = candidates.front()
    front = front[proper(front.losses)]
    field = unpacked(problem.family, front[evenly_spread(front.losses, size)])
    rows: list[tuple[Study, Scores]] = []
    losses = []
    for count, (plan, designs) in enumerate(field.items(), 1):
        member = problem.member_for(plan)
        # The last structure says why there is no front, if none has one.
        with contextlib.suppress(*[NoAnswerError] * bool(rows or count < len(field))):
            scores = final_front(member, designs, size)
            rows += [(member.study, scores.select(np.array([row]))) for row in range(len(scores.violation))]
            losses.append(member.judge(np.zeros((len(scores.violation), 0)), scores).losses)
    merged = np.vstack(losses)
    kept = proper(merged)
    first = problem.study.objectives[0].name
    return sorted((rows[row] for row in kept[distinct(merged[kept])]), key=lambda row: row[1].column(first)[0])
