"""Optuna's NSGA-II."""

from __future__ import annotations

from functools import partial
from typing import Any

from synth.search.method import Method
from synth.search.steps.islands import island_search
from synth.search.steps.optuna_epoch import optuna_epoch


def _make(seed: int, size: int, **options: Any) -> Any:
    from optuna.samplers import NSGAIISampler
    from optuna.samplers.nsgaii import BLXAlphaCrossover

    # The default crossover only swaps values, so it could never refine a length.
    return NSGAIISampler(seed=seed, population_size=size, crossover=BLXAlphaCrossover(), **options)


_SEARCH = partial(island_search, partial(optuna_epoch, _make, None), epoch=15, islands=2)
METHOD = Method("optuna-nsga2", "Optuna's NSGA-II on islands.", _SEARCH, 20_000, 50)
