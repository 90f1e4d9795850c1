"""How many independent islands reached a front. That is all that a search can know of what it has missed."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from objectives.motion import Array
from synth.search.population import extent, proper

_NOTHING = 1e-7  # an error this small is met by any other that is


def islands_reaching(front: Array, islands: Sequence[Array], within: float) -> int:
    """For losses: the fewest that came within this share of the front's extent, or of its one loss, at any trade-off.

    An island's own front has gaps, so they are compared by their best weighted sums: there a better basin bulges out.
    """
    if not len(front):
        return 0
    size, weights = extent(front[proper(front)])[1], _trade_offs(front.shape[1])
    best = (front / size @ weights.T).min(axis=0) + within + _NOTHING / size.min()
    return int(np.sum([(own / size @ weights.T).min(axis=0, initial=np.inf) <= best for own in islands], axis=0).min())


def _trade_offs(objectives: int) -> Array:
    """Weights that add up to 1, and leave no objective out."""
    parts = 7 if objectives == 2 else 2
    shares = [
        np.bincount(each, minlength=objectives)
        for each in itertools.combinations_with_replacement(range(objectives), parts)
    ]
    weights = np.array(shares) + parts / 7
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
