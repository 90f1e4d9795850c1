"""Optuna's tree-structured Parzen estimator."""

from __future__ import annotations

from functools import partial
from typing import Any

from synth.search.method import Method
from synth.search.steps.islands import island_search
from synth.search.steps.optuna_epoch import optuna_epoch

_BATCH = 5  # it learns from each result, so it should not ask far ahead


def _make(seed: int, size: int, **options: Any) -> Any:
    from optuna.samplers import TPESampler

    return TPESampler(seed=seed, **options)


_SEARCH = partial(island_search, partial(optuna_epoch, _make, _BATCH), epoch=2, islands=2)
METHOD = Method("optuna-tpe", "Optuna's TPE, for designs that are very slow to score.", _SEARCH, 2_000, 100)
