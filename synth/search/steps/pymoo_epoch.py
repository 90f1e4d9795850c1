"""Some generations of a pymoo algorithm."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from random import getstate, setstate
from typing import Any

import numpy as np

from synth.search.population import Population
from synth.search.problem import Problem

MakeAlgorithm = Callable[[Problem, Any], Any]
"""From the problem and pymoo's first population to a pymoo algorithm."""

_GLOBAL_GENERATORS = threading.RLock()


def pymoo_epoch(
    make: MakeAlgorithm, problem: Problem, random: np.random.Generator, start: Population, generations: int
) -> Population:
    from pymoo.config import Config
    from pymoo.core.population import Population as Individuals
    from pymoo.core.problem import Problem as Task

    Config.warnings["not_compiled"] = False
    task = Task(n_var=problem.dimension, n_obj=problem.objective_count, n_ieq_constr=1, xl=0.0, xu=1.0)
    algorithm = make(problem, Individuals.new(X=start.genes))
    with nullcontext() if hasattr(algorithm, "random_state") else _borrowed_global_generators():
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


@contextmanager
def _borrowed_global_generators() -> Iterator[None]:
    """Older pymoo seeds and draws from the process's generators, which the user and other threads share."""
    with _GLOBAL_GENERATORS:
        pythons, numpys = getstate(), np.random.get_state()
        try:
            yield
        finally:
            setstate(pythons)
            np.random.set_state(numpys)
