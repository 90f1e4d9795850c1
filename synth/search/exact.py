"""Chooses among the exact solutions of a study by its other objectives and its constraints."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from objectives.motion import Array
from synth.scoring.score import Scores, score
from synth.search.method import Method
from synth.search.outcome import NearMissError, final_front
from synth.search.population import Population, join
from synth.search.problem import Problem
from synth.search.runner import Runner
from synth.search.steps.sampling import quasi_random, screen
from synth.search.steps.zoom import zoom
from synth.study.exact.four_bars import FourBars
from synth.study.exact.plan import DEFAULT_GOAL, ExactTarget, exact_space
from synth.study.exact.solver import ExactSolver
from synth.study.study import Study

_FEW_GENES = 4
_FIRST_LOOK, _ROUND = 3000, 250  # evaluations
_ROUNDS = 12
_DEAR = 25  # microseconds of scoring: a cheaper design is tried more often
_SECOND_TRY = 20_000
_EVALUATIONS = 100_000  # at most, by default, where there are more genes
_TRIES = 64  # of the parameters that a listed solution leaves free
_NO_FOUR_BAR = 1e3  # the misfit of a choice that has no solution


class ExactProblem(Problem):
    """Its study has the exact space, and no error as an objective. Raises NotExactError.

    A solution without defects is exact, so the search need not measure its errors. `checked` does, for the results.
    """

    def __init__(self, study: Study, target: ExactTarget) -> None:
        objectives = [goal for goal in study.objectives if not target.is_error(goal)] or [DEFAULT_GOAL]
        space = exact_space(study.setup, study.space)
        self.checked = Problem(replace(study, space=space, objectives=objectives, limits=study.limits + target.limits))
        sweep_may_miss = {"input_from", "input_to"} & {*space.fixed, *space.ranges, *space.choices}
        others = [limit for limit in study.limits if limit.name not in target.errors or limit.sign < 0]
        super().__init__(self.checked.study if sweep_may_miss else replace(self.checked.study, limits=others))
        assert isinstance(space.solvers[0], ExactSolver)
        self.solver, self.stated, self.target = space.solvers[0], study, target
        self.ordinary_genes = self.dimension - self.solver.genes

    def solve(self, genes: Array) -> tuple[FourBars, dict[str, Any]]:
        """As `decode`, with the joints too."""
        genes = np.clip(genes, 0.0, 1.0)
        values = replace(self.space, solvers=[]).decode(self.mechanism, genes)
        found, solved = self.solver.solve(values, genes[:, self.ordinary_genes :])
        values |= solved
        for sweep in self.space.solvers[1:]:
            values |= sweep(self.mechanism, values, genes[:, :0])
        return found, values

    def evaluate(self, genes: Array) -> Population:
        """Only solutions that are within the bounds and free of defects are worth scoring."""
        self.evaluations += len(genes)
        found, values = self.solve(genes)
        with np.errstate(all="ignore"):
            misfit = found.defects() + sum(self.solver.beyond_bounds(values).values())
        violation = self.worst_violation + 10 + np.log1p(np.nan_to_num(misfit, nan=_NO_FOUR_BAR, posinf=_NO_FOUR_BAR))
        everyone = self.unscored(genes, violation)
        rows = np.flatnonzero(misfit == 0)
        for start in range(0, len(rows), self.batch):
            part = rows[start : start + self.batch]
            sound = {name: value[part] if np.ndim(value) else value for name, value in values.items()}
            scores = score(self.mechanism, sound, self.metrics)
            everyone = everyone.overwritten(part, self.judge(genes[part], scores, strict=True))
        return everyone

    def each_solution(self) -> Population:
        """Each of a finite number of solutions, at the best of some values of the parameters that it leaves free."""
        tries = _TRIES if self.ordinary_genes else 1
        free = quasi_random(np.random.default_rng(0), tries, self.ordinary_genes) if tries > 1 else np.empty((1, 0))
        own = (np.arange(self.solver.count) + 0.5) / self.solver.count
        tried = self.evaluate(np.column_stack([np.tile(free, (len(own), 1)), own.repeat(tries)]))
        return join(tried[start : start + tries].fittest(1) for start in range(0, len(tried), tries))


def search_exact(runner: Runner, method: Method) -> Population:
    problem = runner.problem
    assert isinstance(problem, ExactProblem)
    listed = runner.stage(_listed, [()]) if problem.solver.count or not problem.dimension else []
    if listed and not problem.ordinary_genes:
        return listed[0]
    settings, (evaluations, population) = problem.study.settings, method.budget(problem)
    if settings.evaluations or settings.method != "auto" or problem.dimension > _FEW_GENES:
        evaluations = settings.evaluations or min(evaluations, _EVALUATIONS)
        return join([*listed, method.search(runner, evaluations, population)])
    effort = int(np.clip(_DEAR / problem.cost, 1, 3))
    found = join([*listed, *runner.stage(screen, [(_FIRST_LOOK * effort, _ROUND)])])
    for reach in np.geomspace(0.3, 0.001, _ROUNDS * effort):
        (found,) = runner.stage(zoom, [(found, reach, _ROUND * effort, population)])
    return found if len(found.usable) else join([found, method.search(runner, _SECOND_TRY, population)])


def exact_front(problem: ExactProblem, best: Population, size: int) -> Scores | None:
    """With the errors measured, and only the noise of the arithmetic rounded away. None if no solution holds."""
    try:
        return final_front(problem.checked, best, size, decimals=[12]) if len(best.usable) else None
    except NearMissError:
        return None


def _listed(problem: ExactProblem, random: np.random.Generator) -> Population:
    return problem.each_solution() if problem.dimension else problem.evaluate(np.empty((1, 0)))
