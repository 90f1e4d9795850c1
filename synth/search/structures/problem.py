"""A family as a runner's problem."""

from __future__ import annotations

from synth.mechanisms.structures.plan import Plan
from synth.search.problem import Problem
from synth.search.structures.brief import Brief
from synth.study.family import Family


class FamilyProblem(Problem):
    """Its own genes and cost are those of one small member."""

    def __init__(self, family: Family) -> None:
        super().__init__(family)
        self.family, self.brief = family, Brief(family)

    def member_for(self, plan: Plan) -> Problem:
        return Problem(self.family.member_for(plan))
