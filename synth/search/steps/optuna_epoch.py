"""Some generations of an Optuna sampler, asked and told in a fixed order so that they repeat."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from synth.search.population import Population, join
from synth.search.problem import Problem

MakeSampler = Callable[..., Any]
"""From a seed, the population's size, and keywords for the sampler."""


def optuna_epoch(
    make: MakeSampler,
    batch: int | None,
    problem: Problem,
    random: np.random.Generator,
    start: Population,
    generations: int,
) -> Population:
    import optuna
    from optuna.distributions import CategoricalDistribution, FloatDistribution

    space = {
        f"gene {k}": CategoricalDistribution(((np.arange(count) + 0.5) / count).tolist())
        if count
        else FloatDistribution(0, 1)
        for k, count in enumerate(problem.options)
    }
    # Before Optuna 5, a sampler asks for a trial's constraints; since, the trial is told them.
    asks = not hasattr(optuna.Trial, "set_constraint")
    options = {"constraints_func": lambda trial: [trial.user_attrs["violation"]]} if asks else {}
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            sampler = make(int(random.integers(2**31)), len(start), **options)
            study = optuna.create_study(directions=["minimize"] * problem.objective_count, sampler=sampler)
            counts = np.maximum(problem.options, 1)
            centred = (np.minimum(np.floor(start.genes * counts), counts - 1) + 0.5) / counts
            for genes in np.where(problem.options > 0, centred, start.genes):
                study.enqueue_trial(dict(zip(space, genes.tolist(), strict=True)))
            _tell(study, [study.ask(space) for _ in range(len(start))], start)
            seen, size = [start], min(batch or len(start), len(start))
            for _ in range(generations * len(start) // size):
                trials = [study.ask(space) for _ in range(size)]
                seen.append(problem.evaluate(np.array([[trial.params[name] for name in space] for trial in trials])))
                _tell(study, trials, seen[-1])
    finally:
        optuna.logging.set_verbosity(verbosity)
    return join(seen).fittest(len(start))


def _tell(study: Any, trials: list[Any], scored: Population) -> None:
    for trial, losses, violation in zip(trials, scored.losses, scored.violation, strict=True):
        record = getattr(trial, "set_constraint", trial.set_user_attr)
        record("violation", float(violation))
        study.tell(trial, losses.tolist())
