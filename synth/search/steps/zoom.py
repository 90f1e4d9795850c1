"""A search of very few genes in a few large batches, where the cost of a call outweighs that of a design."""

from __future__ import annotations

import numpy as np

from synth.search.population import Population, evenly_spread, join
from synth.search.problem import Problem

_LEADERS = 24


def zoom(
    problem: Problem, random: np.random.Generator, found: Population, reach: float, count: int, size: int
) -> Population:
    """Try `count` designs within about `reach` of the best, and along the differences between those."""
    front = found.front()
    front = front[evenly_spread(front.losses, size)]
    leaders = front if len(front) >= _LEADERS else found.fittest(_LEADERS)
    starts, first, second = leaders.genes[random.integers(len(leaders), size=(3, count))]
    starts[::3] = front.genes[random.integers(len(front), size=len(starts[::3]))]
    scales = 10 ** random.uniform(-1.5, 0, (count, 1))
    along = random.random((count, 1)) < 0.5
    steps = np.where(along, 2 * scales * (first - second), reach * scales * random.normal(size=starts.shape))
    tried = join([found, problem.evaluate(np.clip(starts + steps, 0.0, 1.0))])
    return tried.fittest(max(len(tried.front()), _LEADERS))
