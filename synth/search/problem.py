"""A study as an optimiser sees it: genes in, losses and violations out."""

from __future__ import annotations

from typing import Any

import numpy as np

from objectives.motion import Array
from synth.scoring.score import Scores, score
from synth.search.population import Population, join
from synth.study.study import Study

_MISSING_LOSS = 1e30  # optimisers do not guard against NaN
_MISSING_EXCESS = 1e3
_BATCH = 8192
_FEW = 6


class Problem:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.mechanism = study.setup.mechanism
        self.space = study.space
        self.options = self.space.options
        self.dimension = len(self.options)
        self.breadth = max(self.dimension / _FEW, 1.0)
        """The dimension, as a multiple of a few."""
        self.objective_count = len(study.objectives)
        wanted = dict.fromkeys(goal.name for goals in (study.objectives, study.limits) for goal in goals)
        self.metrics = [name for name in wanted if name in self.mechanism.metrics]
        self.cost = self.mechanism.cost(self.metrics)
        self.batch = int(np.clip(1e6 / self.cost, 64, _BATCH))  # what is slow to score is also large in memory
        self.evaluations = 0

    def decode(self, genes: Array) -> dict[str, Any]:
        return self.space.decode(self.mechanism, np.clip(genes, 0.0, 1.0))

    def evaluate(self, genes: Array) -> Population:
        batch = self.batch
        if len(genes) > batch:
            return join(self.evaluate(genes[start : start + batch]) for start in range(0, len(genes), batch))
        self.evaluations += len(genes)
        return self.judge(genes, score(self.mechanism, self.decode(genes), self.metrics), strict=True)

    def judge(self, genes: Array, scores: Scores, strict: bool = False) -> Population:
        """Any design that moves has less violation than any that does not."""
        losses = np.column_stack([goal.loss(scores.column(goal.name)) for goal in self.study.objectives])
        excess = np.empty((len(losses), len(self.study.limits)))
        for column, limit in enumerate(self.study.limits):
            excess[:, column] = limit.excess(scores.column(limit.name), strict)
        over = np.maximum(excess, 0.0)
        violation = np.where(np.isnan(over), 1.0, over / (1 + over)).sum(axis=1) + np.isnan(losses).sum(axis=1)
        violation = np.where(scores.feasible, violation, self.worst_violation + 1 + scores.violation)
        losses = np.where(np.isnan(losses), _MISSING_LOSS, losses)
        return Population(genes, losses, np.nan_to_num(excess, nan=_MISSING_EXCESS), violation)

    def unscored(self, genes: Array, violation: Array) -> Population:
        losses = np.full((len(genes), self.objective_count), _MISSING_LOSS)
        return Population(genes, losses, np.full((len(genes), len(self.study.limits)), _MISSING_EXCESS), violation)

    @property
    def worst_violation(self) -> int:
        """The most that a design that moves can have."""
        return len(self.study.limits) + self.objective_count
