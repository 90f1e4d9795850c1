"""Pareto ranks against their definition, with the ties that discrete choices bring."""

import numpy as np
import pytest

from synth.search.population import Population, undominated


def ranks_by_definition(losses):
    beats = (losses[:, None] <= losses).all(2) & (losses[:, None] < losses).any(2)
    ranks, left = np.zeros(len(losses), int), np.ones(len(losses), bool)
    while left.any():
        left &= beats[left].any(0)
        ranks += left
    return ranks


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_fronts_and_ranks_hold_with_ties(objectives):
    for seed in range(20):
        losses = np.random.default_rng(seed).integers(0, 6, (60, objectives)).astype(float)
        ranks = ranks_by_definition(losses)
        assert sorted(losses[undominated(losses)].tolist()) == np.unique(losses[ranks == 0], axis=0).tolist()
        everyone = Population(np.arange(60)[:, None], losses, np.zeros((60, 0)), np.zeros(60))
        assert ranks[everyone.fittest(40).genes[:, 0]].tolist() == sorted(ranks)[:40]
