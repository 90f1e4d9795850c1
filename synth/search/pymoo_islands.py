"""Runs a pymoo algorithm as islands that trade their best designs between epochs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from synth.search.population import Population, join
from synth.search.problem import Problem
from synth.search.runner import Runner
from synth.search.sampling import screen

MakeAlgorithm = Callable[[Problem, Any], Any]
"""From the problem and pymoo's first population to a pymoo algorithm."""

_ISLANDS = 4
_EPOCH = 40  # generations


def island_search(make: MakeAlgorithm, runner: Runner, evaluations: int, size: int) -> Population:
    count = _ISLANDS if evaluations >= 2 * _EPOCH * size * _ISLANDS else 1
    share = evaluations // count
    first = max(size, share // 10)
    islands = runner.stage(screen, [(first, size)] * count)
    generations = (share - first) // size
    for done in range(0, generations, _EPOCH):
        if count > 1 and 2 * done >= generations:  # each island first finds a basin of its own
            migrants = [island.fittest(size // 10 + 1) for island in islands]
            islands = [join([island, migrants[i - 1]]).fittest(size) for i, island in enumerate(islands)]
        islands = runner.stage(_epoch, [(make, island, min(_EPOCH, generations - done)) for island in islands])
    return join(islands)


def _epoch(
    problem: Problem, random: np.random.Generator, make: MakeAlgorithm, start: Population, generations: int
) -> Population:
    from pymoo.config import Config
    from pymoo.core.population import Population as Individuals
    from pymoo.core.problem import Problem as Task

    Config.warnings["not_compiled"] = False
    task = Task(n_var=problem.dimension, n_obj=problem.objective_count, n_ieq_constr=1, xl=0.0, xu=1.0)
    algorithm = make(problem, Individuals.new(X=start.genes))
    algorithm.setup(task, termination=("n_gen", generations + 2), seed=int(random.integers(2**31)))
    for generation in range(generations + 1):
        asked = algorithm.ask()
        if asked is None:
            break
        scored = problem.evaluate(asked.get("X")) if generation else start
        asked.set(F=scored.losses, G=scored.violation[:, None], excess=scored.excess)
        algorithm.tell(infills=asked)
    genes, losses, excess, violation = algorithm.pop.get("X", "F", "excess", "G")
    return Population(genes, losses, excess.reshape(len(genes), -1 if excess.size else 0), violation[:, 0])
