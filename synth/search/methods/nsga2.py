"""pymoo's NSGA-II."""

from __future__ import annotations

from functools import partial
from typing import Any

from synth.search.method import Method
from synth.search.problem import Problem
from synth.search.steps.islands import island_search
from synth.search.steps.pymoo_epoch import pymoo_epoch


def _make(problem: Problem, first: Any) -> Any:
    from pymoo.algorithms.moo.nsga2 import NSGA2

    return NSGA2(pop_size=len(first), sampling=first, eliminate_duplicates=False)


METHOD = Method(
    "nsga2", "pymoo's NSGA-II on islands.", partial(island_search, partial(pymoo_epoch, _make)), 160_000, 100
)
