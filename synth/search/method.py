"""The interface that every search method has."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from synth.search.population import Population
from synth.search.problem import Problem
from synth.search.runner import Runner

_DEFAULT_WORK = 2e7  # microseconds of scoring, so that slow mechanisms get fewer evaluations
_DECENT, _MOST_WORK = 100_000, 8e7  # but not fewer than this, unless that would take longer than this
_MORE_AT_MOST = 3.2  # for a method that stops early


@dataclass(frozen=True)
class Method:
    """`search(runner, evaluations, population)` does its work in `runner.stage` and returns its best."""

    name: str
    summary: str
    search: Callable[[Runner, int, int], Population]
    evaluations: int
    population: int
    single_objective: bool = False

    stops_early: bool = False
    """Whether it stops once it has found enough. Its default evaluations are then only the most."""

    def default_evaluations(self, problem: Problem) -> int:
        affordable = max(_DEFAULT_WORK / problem.cost, min(_DECENT, _MOST_WORK / problem.cost), 500)
        return min(self.evaluations, int(affordable * (_MORE_AT_MOST if self.stops_early else 1)))

    def budget(self, problem: Problem) -> tuple[int, int]:
        """Evaluations and population: the study's, or else this method's defaults."""
        settings = problem.study.settings
        evaluations = settings.evaluations or self.default_evaluations(problem)
        return evaluations, min(settings.population or self.population, evaluations)
