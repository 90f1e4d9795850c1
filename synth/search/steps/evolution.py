"""Differential evolution on whole arrays: its bookkeeping costs less than the scoring does."""

from __future__ import annotations

import numpy as np

from synth.search.population import Population, join
from synth.search.problem import Problem

_RELAXED_SHARE = 0.6  # of the generations


def evolve(problem: Problem, random: np.random.Generator, parents: Population, generations: int) -> Population:
    """Limits start relaxed and tighten, so that a thin feasible region is entered at its best part."""
    size, dimension = parents.genes.shape
    first_slack = min(float(np.median(parents.violation)), 0.5)
    best = parents.front()
    for generation in range(generations):
        slack = first_slack * max(1 - generation / (_RELAXED_SHARE * generations), 0.0) ** 4
        genes = parents.genes
        a, b, c = random.integers(size, size=(3, size))
        base = np.where(random.random((size, 1)) < 0.5, genes[a], genes)
        mutant = base + random.uniform(0.2, 0.9, (size, 1)) * (genes[b] - genes[c])
        trial = np.where(random.random((size, dimension)) < 0.9, mutant, genes)
        trial = np.where(trial < 0, genes / 2, np.where(trial > 1, (genes + 1) / 2, trial))
        children = problem.evaluate(trial)
        if slack:
            best = join([best, children]).front()
        parents = _survivors(parents, children, slack)
    return join([parents, best])


def _survivors(parents: Population, children: Population, slack: float) -> Population:
    """A child first meets only its own parent, which keeps several basins alive."""
    old, new = (np.where(each.violation <= slack, 0.0, each.violation) for each in (parents, children))
    both = (old == 0) & (new == 0)
    child_wins = np.where(both, (children.losses <= parents.losses).all(axis=1), new <= old)
    undecided = both & ~child_wins & (children.losses < parents.losses).any(axis=1)
    kept = parents.overwritten(child_wins, children[child_wins])
    return join([kept, children[undecided]]).fittest(len(parents), slack) if undecided.any() else kept
