"""A wide quasi-random first look at the space."""

from __future__ import annotations

import numpy as np

from objectives.motion import Array
from synth.search.population import Population, join
from synth.search.problem import Problem

_BLOCK = 16384


def quasi_random(random: np.random.Generator, count: int, dimension: int) -> Array:
    """A shifted Kronecker sequence; importing SciPy's Sobol would cost each worker more than its screen."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (dimension + 1))
    steps = ratio ** -np.arange(1.0, dimension + 1)
    return np.asarray((random.random(dimension) + np.arange(count)[:, None] * steps) % 1.0)


def screen(problem: Problem, random: np.random.Generator, count: int, keep: int, slack: float = 0.0) -> Population:
    """The fittest `keep` of `count` designs."""
    sizes = [min(_BLOCK, count - start) for start in range(0, count, _BLOCK)]
    blocks = (problem.evaluate(quasi_random(random, size, problem.dimension)).fittest(keep, slack) for size in sizes)
    return join(blocks).fittest(keep, slack)
