"""Takes designs to the bottom of their basins.

An extreme over the input is the greatest of several peaks, so the best designs sit on creases
where gradients jump and SQP stalls. CMA-ES follows creases. Limits would be walls to it, so an
augmented Lagrangian smooths them, and Newton steps land on them exactly at the end.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array
from synth.search.population import Population, Rows, join
from synth.search.problem import Problem
from synth.search.steps.anchors import Anchors, anchors_along
from synth.search.steps.cma import BROOD, Swarm

_RACE_STAGES = 3
_STIFFNESS = 0.5  # of the penalty, against the spread of the losses in a brood
_LEARNING = 0.1
_REACH = 3.0  # spreads of excess that one update of a price answers to
_KEEP_INSIDE = 0.2  # of a limit's spread in a brood, so that many samples meet it
_LANDING_STEPS = 5
_DIFFERENCE = 1e-7


def polish(
    problem: Problem,
    random: np.random.Generator,
    starts: Population,
    anchors: Anchors,
    step: float,
    evaluations: int,
    heats: Rows | None = None,
) -> Population:
    """The best that a search from each start finds. Discrete genes stay as they start.

    Starts with the same number in `heats` race: from time to time the worse half is given up.
    """
    record = _Record(problem, starts, anchors)
    free = problem.options == 0
    evaluations -= len(starts) * _LANDING_STEPS * (problem.dimension + 1)
    if not free.any() or evaluations < BROOD * len(starts):
        return starts
    # A cosine folds the line onto 0..1, so that an optimum on a bound is a smooth one.
    swarm = Swarm(np.arccos(1 - 2 * np.clip(starts.genes[:, free], 0, 1)) / math.pi, step)
    alive, latest = np.arange(len(starts)), starts.genes.copy()
    prices = np.zeros((len(starts), starts.excess.shape[1] + anchors.split(starts.losses[:, None])[1].shape[2]))
    cuts = [] if heats is None else [evaluations * k // _RACE_STAGES for k in range(1, _RACE_STAGES)]
    while len(alive) and evaluations >= BROOD * len(alive):
        genes = np.repeat(starts.genes[alive, None], BROOD, axis=1)
        genes[:, :, free] = (1 - np.cos(math.pi * swarm.sample(random))) / 2
        loss, excess = record.evaluate(alive, genes)
        order, prices[alive] = _rank(loss, excess, prices[alive])
        latest[alive] = genes[np.arange(len(alive)), order[:, 0]]
        going = swarm.learn(order)
        evaluations -= BROOD * len(alive)
        if heats is not None and cuts and evaluations <= cuts[-1]:
            cuts.pop()
            going &= record.leading(alive, heats[alive])
        if not going.all():
            swarm.keep(going)
            alive = alive[going]
    record.land(np.arange(len(starts)), latest)
    return record.best


def bridge(problem: Problem, random: np.random.Generator, front: Population, evaluations: int) -> Population:
    """Designs between and beyond like neighbours of a front: its best ones lie along smooth curves."""
    count = evaluations // (1 + _LANDING_STEPS * (problem.dimension + 1))
    if len(front) < 2 or not count:
        return front
    first = random.integers(len(front), size=count)
    distances = np.linalg.norm(front.genes[first, None] - front.genes, axis=2)
    ranks = np.minimum(random.geometric(0.3, count), len(front) - 1)
    second = np.argsort(distances, axis=1, kind="stable")[np.arange(count), ranks]
    steps = random.uniform(-1, 1, (count, 1)) * (front.genes[second] - front.genes[first]) * (problem.options == 0)
    starts = problem.evaluate(np.clip(front.genes[first] + steps, 0, 1))
    record = _Record(problem, starts, anchors_along(front[:1], count, push_ends=False))
    record.land(np.arange(count), starts.genes)
    return join([front, record.best]).front()


def _rank(loss: Array, excess: Array, prices: Array) -> tuple[Rows, Array]:
    """Order each brood by its augmented Lagrangian, and move the limits' prices."""
    stiffness = _STIFFNESS * _spread(loss)[:, None] / (spread := _spread(excess)) ** 2
    pushed = np.maximum(prices[:, None] + stiffness[:, None] * excess, 0)
    order = np.argsort(loss + (pushed**2 / (2 * stiffness[:, None])).sum(axis=2), axis=1, kind="stable")
    chosen = excess[np.arange(len(order))[:, None], order[:, : BROOD // 2]].mean(axis=1)
    change = _LEARNING * stiffness * np.clip(chosen + _KEEP_INSIDE * spread, -_REACH * spread, _REACH * spread)
    # A brood that is mostly stuck says nothing about prices.
    return order, np.where(_spread(loss)[:, None] < 1e20, np.maximum(prices + change, 0), 0.0)


def _spread(values: Array) -> Array:
    ordered = np.sort(values, axis=1)
    return np.asarray(ordered[:, 5 * BROOD // 8] - ordered[:, BROOD // 8] + 1e-15 * np.abs(ordered[:, 0]) + 1e-30)


class _Record:
    """Scores candidates for the searches, and remembers the best of each."""

    def __init__(self, problem: Problem, starts: Population, anchors: Anchors) -> None:
        self._problem, self._anchors = problem, anchors
        self.best, self.merit = starts, anchors.merit(starts.losses[:, None])[:, 0]

    def evaluate(self, searches: Rows, genes: Array) -> tuple[Array, Array]:
        """For genes as (search, candidate, gene): each one's loss, and its excess over limits and caps."""
        shape, anchors = genes.shape[:2], self._anchors[searches]
        scored = self._problem.evaluate(genes.reshape(-1, genes.shape[2]))
        losses, violation = scored.losses.reshape(*shape, -1), scored.violation.reshape(shape)
        merits = anchors.merit(losses)
        top = np.lexsort((merits, violation), axis=1)[:, 0] + shape[1] * np.arange(shape[0])
        so_far, found, merit = self.best.violation[searches], scored.violation[top], merits.ravel()[top]
        better = (found < so_far) | ((found == so_far) & (merit < self.merit[searches]))
        self.best = self.best.overwritten(searches[better], scored[top[better]])
        self.merit[searches[better]] = merit[better]
        loss, over_caps = anchors.split(losses)
        stuck = violation > self._problem.worst_violation
        excess = np.concatenate([scored.excess.reshape(*shape, scored.excess.shape[1]), over_caps], axis=2)
        return np.where(stuck, 1e40 * violation, loss), excess

    def leading(self, searches: Rows, heats: Rows) -> NDArray[np.bool_]:
        """Which searches are in the better half of their heat."""
        order = np.lexsort((self.merit[searches], self.best.violation[searches], heats))
        first, last = (np.searchsorted(heats[order], heats[order], side) for side in ("left", "right"))
        ahead = np.empty(len(searches), bool)
        ahead[order] = 2 * (np.arange(len(order)) - first) < last - first
        return ahead

    def land(self, searches: Rows, genes: Array) -> None:
        """Take the shortest steps that bring each design onto the limits it is past."""
        free = np.flatnonzero(self._problem.options == 0)
        held = None
        for _ in range(_LANDING_STEPS):
            nudges = np.where(genes[:, free] > 0.5, -_DIFFERENCE, _DIFFERENCE)
            around = np.repeat(genes[:, None], len(free) + 1, axis=1)
            around[:, np.arange(1, len(free) + 1), free] += nudges
            _, excess = self.evaluate(searches, around)
            here = excess[:, 0]
            if not (here > 0).any():
                return
            held = (here > 0) if held is None else (here > 0) | held
            weights = np.where(here > 0, 1.0, 1e-2 * held)  # both sides of one band cannot be held
            reach = np.sqrt(genes[:, free] * (1 - genes[:, free]))  # a gene on its bound stays there
            slopes = (excess[:, 1:] - here[:, None]) * (reach / nudges)[:, :, None] * weights[:, None]
            wanted = np.where(here > 0, -here - 1e-10, 0.0)
            genes = genes.copy()
            genes[:, free] += reach * (wanted[:, None] @ np.linalg.pinv(slopes, rcond=1e-6))[:, 0]
            genes = np.clip(genes, 0.0, 1.0)
