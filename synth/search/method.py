"""The interface that every search method has."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from synth.search.population import Population
from synth.search.problem import Problem
from synth.search.runner import Runner

_DEFAULT_WORK = 2e7  # microseconds of scoring, so that slow mechanisms get fewer evaluations


@dataclass(frozen=True)
class Method:
    """`search(runner, evaluations, population)` does its work in `runner.stage` and returns its best."""

    name: str
    summary: str
    search: Callable[[Runner, int, int], Population]
    evaluations: int
    population: int
    single_objective: bool = False

    def budget(self, problem: Problem) -> tuple[int, int]:
        """Evaluations and population: the study's, or else this method's defaults."""
        settings = problem.study.settings
        evaluations = settings.evaluations or min(self.evaluations, int(_DEFAULT_WORK / problem.cost))
        return evaluations, min(settings.population or self.population, evaluations)
