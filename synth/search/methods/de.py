"""pymoo's differential evolution, for one objective."""

from __future__ import annotations

from functools import partial
from typing import Any

from synth.search.method import Method
from synth.search.problem import Problem
from synth.search.steps.islands import island_search
from synth.search.steps.pymoo_epoch import pymoo_epoch


def _make(problem: Problem, first: Any) -> Any:
    from pymoo.algorithms.soo.nonconvex.de import DE

    return DE(pop_size=len(first), sampling=first, variant="DE/rand/1/bin", CR=0.9, F=0.6)


_SEARCH = partial(island_search, partial(pymoo_epoch, _make))
METHOD = Method(
    "de", "pymoo's differential evolution on islands; one objective.", _SEARCH, 100_000, 50, single_objective=True
)
