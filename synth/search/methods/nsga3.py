"""pymoo's NSGA-III."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from synth.search.method import Method
from synth.search.problem import Problem
from synth.search.steps.islands import island_search
from synth.search.steps.pymoo_epoch import pymoo_epoch


def _make(problem: Problem, first: Any) -> Any:
    from pymoo.algorithms.moo.nsga3 import NSGA3
    from pymoo.operators.selection.tournament import TournamentSelection
    from pymoo.util.ref_dirs import get_reference_directions

    count, parts = problem.objective_count, 1
    while count > 1 and math.comb(parts + count, count - 1) <= len(first):
        parts += 1
    directions = get_reference_directions("das-dennis", count, n_partitions=parts)[: len(first)]
    selection = TournamentSelection(func_comp=_less_violation)
    return NSGA3(directions, pop_size=len(first), sampling=first, selection=selection, eliminate_duplicates=False)


def _less_violation(population: Any, pairs: Any, **_: Any) -> Any:
    """pymoo's own tournament breaks ties outside the seeded generator. The pairs are random already."""
    violation = population.get("CV")[:, 0]
    return np.where(violation[pairs[:, 1]] < violation[pairs[:, 0]], pairs[:, 1], pairs[:, 0])[:, None]


METHOD = Method(
    "nsga3", "pymoo's NSGA-III on islands.", partial(island_search, partial(pymoo_epoch, _make)), 160_000, 100
)
