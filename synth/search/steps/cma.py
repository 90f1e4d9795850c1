"""Many CMA-ES searches side by side, so that one call of the kernel serves them all.

The update is the standard one, with negative weights, of N. Hansen's "The CMA Evolution Strategy".
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array
from synth.search.population import Rows

BROOD = 16
_SETTLED = 1e-10


class Swarm:
    """The state of the searches, one along the first axis of every array."""

    def __init__(self, means: Array, step: float) -> None:
        count, n = means.shape
        self.mean, self.step = means, np.full(count, step)
        self.shape = np.tile(np.eye(n), (count, 1, 1))
        self.step_path, self.shape_path = np.zeros((count, n)), np.zeros((count, n))
        weights = math.log(BROOD / 2 + 0.5) - np.log(np.arange(1, BROOD + 1))
        self.weights = weights[: BROOD // 2] / weights[: BROOD // 2].sum()
        self.mass = mass = 1 / (self.weights**2).sum()
        self.step_rate, self.path_rate = (mass + 2) / (n + mass + 5), (4 + mass / n) / (n + 4 + 2 * mass / n)
        self.rank_one = 2 / ((n + 1.3) ** 2 + mass)
        self.rank_many = min(1 - self.rank_one, 2 * (mass - 1.75 + 1 / mass) / ((n + 2) ** 2 + mass))
        shrink = min(1 + self.rank_one / self.rank_many, (1 - self.rank_one - self.rank_many) / (n * self.rank_many))
        self.against = weights[BROOD // 2 :] / -weights[BROOD // 2 :].sum() * shrink

    def sample(self, random: np.random.Generator) -> Array:
        self.normal = random.standard_normal((len(self.mean), BROOD, self.mean.shape[1]))
        self.moves = self.normal @ np.linalg.cholesky(self.shape).transpose(0, 2, 1)
        return self.mean[:, None] + self.step[:, None, None] * self.moves

    def learn(self, order: Rows) -> NDArray[np.bool_]:
        """Move toward the best of the brood and away from the worst. Returns which searches still move."""
        n, half = self.mean.shape[1], BROOD // 2
        searches = np.arange(len(order))[:, None]
        normal, moves = self.normal[searches, order], self.moves[searches, order]
        shift = self.weights @ moves[:, :half]
        self.mean = self.mean + self.step[:, None] * shift
        self.step_path = self._fade(self.step_path, self.weights @ normal[:, :half], self.step_rate)
        stride = np.linalg.norm(self.step_path, axis=1) / (math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n)))
        self.shape_path = self._fade(self.shape_path, shift * (stride < 1.4 + 2 / (n + 1))[:, None], self.path_rate)
        weights = np.hstack([np.tile(self.weights, (len(order), 1)), self.against * n / (normal[:, half:] ** 2).sum(2)])
        self.shape = (
            (1 - self.rank_one - self.rank_many * (1 + self.against.sum())) * self.shape
            + self.rank_one * self.shape_path[:, :, None] * self.shape_path[:, None]
            + self.rank_many * (moves * weights[:, :, None]).transpose(0, 2, 1) @ moves
        )
        breadth = np.trace(self.shape, axis1=1, axis2=2)
        self.shape += 1e-14 * breadth[:, None, None] * np.eye(n)
        damping = 1 + self.step_rate + 2 * max(math.sqrt((self.mass - 1) / (n + 1)) - 1, 0)
        self.step = np.minimum(self.step * np.exp(self.step_rate / damping * (stride - 1)), 0.5 * np.sqrt(n / breadth))
        return np.asarray(self.step * np.sqrt(breadth) > _SETTLED)

    def keep(self, searches: NDArray[np.bool_]) -> None:
        for name in ("mean", "step", "shape", "step_path", "shape_path"):
            setattr(self, name, getattr(self, name)[searches])

    def _fade(self, path: Array, move: Array, rate: float) -> Array:
        return (1 - rate) * path + math.sqrt(rate * (2 - rate) * self.mass) * move
