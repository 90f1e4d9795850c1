"""Scores a batch of designs: feasibility first, then the metrics asked for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives.dead_positions import DEAD_MARGIN
from objectives.motion import Array, Signal
from synth.kernel.scanning.mesh import DEAD
from synth.mechanisms.mechanism import Mechanism
from synth.scoring.motion import BatchMotion

_LEAST_VIOLATION = 1e-9  # a design exactly at a dead position is infeasible too
_EMPTY = {"angle": "input_to is not above input_from", "length": "the stroke does not end above its start"}


@dataclass
class Scores:
    """`violation` is 0 for a feasible design, and grows with how far another is from it."""

    motion: BatchMotion
    violation: Array
    reason_index: NDArray[np.intp]
    reasons: list[str] = field(default_factory=lambda: [""])
    metrics: dict[str, Array] = field(default_factory=dict)

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return self.violation == 0

    def reason(self) -> NDArray[np.object_]:
        return np.array(self.reasons, dtype=object)[self.reason_index]

    def column(self, name: str) -> Array:
        """A metric that was asked for, or a parameter."""
        return self.metrics[name] if name in self.metrics else self.motion.values[name]

    def select(self, rows: NDArray[np.intp]) -> Scores:
        metrics = {name: found[rows] for name, found in self.metrics.items()}
        return Scores(self.motion.select(rows), self.violation[rows], self.reason_index[rows], self.reasons, metrics)

    def reject(self, rows: NDArray[np.intp], reason: str, amount: Array | float) -> None:
        if len(rows):
            self.violation[rows] = np.log1p(np.maximum(amount, 0.0)) + _LEAST_VIOLATION
            self.reason_index[rows] = len(self.reasons)
            self.reasons.append(reason)
            self.motion.drop(rows)


def score(mechanism: Mechanism, values: Mapping[str, Any], names: Sequence[str]) -> Scores:
    """`values` are numbers, and arrays of one length, already checked."""
    motion = BatchMotion.of(mechanism, values)
    scores = Scores(motion, np.zeros(len(motion)), np.zeros(len(motion), np.intp))
    empty = np.flatnonzero(motion.stop <= motion.start)
    scores.reject(empty, _EMPTY[mechanism.model.input_unit], (motion.start - motion.stop)[empty])
    metrics = [mechanism.metrics[name] for name in names]
    needs = [need for metric in metrics for need in metric.needs]
    needs += [need for condition in mechanism.conditions for need in condition.needs]
    stuck = np.flatnonzero(~motion.follow(_expanded(motion, needs)) & scores.feasible)
    dead_margin = _explain(scores, stuck)
    for condition in mechanism.conditions:
        with np.errstate(all="ignore"):
            amount = condition.violation(motion)
        rows = np.flatnonzero((amount > 0) & scores.feasible)
        scores.reject(rows, condition.reason, amount[rows])
    for metric in metrics:
        found, graded = motion.once(metric.compute), metric is DEAD_MARGIN
        shown = metric.static or graded or scores.feasible
        scores.metrics[metric.name] = np.where(shown & np.isfinite(found), found, np.nan)
        if graded:
            scores.metrics[metric.name][stuck] = dead_margin
    return scores


def _expanded(motion: BatchMotion, needs: Sequence[Signal]) -> list[Signal]:
    """Sorted, so that asking in another order compiles nothing new."""
    signals = set()
    for channel, order in set(needs):
        names = motion.channels(channel) if channel.endswith(".") else [channel]
        signals |= {Signal(name, order) for name in names}
    return sorted(signals)


def _explain(scores: Scores, stuck: NDArray[np.intp]) -> Array:
    """Find the first margin that fails for each design that did not get through.

    Returns their least dead margin up to there.
    """
    least = np.full(len(stuck), np.nan)
    open_cases = np.arange(len(stuck))
    for margin in scores.motion.mechanism.model.margins:
        if not len(open_cases):
            break
        rows = stuck[open_cases]
        low = scores.motion.select(rows).extremes(Signal(margin.channel)).low
        touches = np.abs(low) <= 2 * DEAD
        low = np.where(touches, 0.0, low)
        if margin.channel.startswith("margin."):
            least[open_cases] = np.fmin(least[open_cases], low)
        below = np.flatnonzero(low < 0)
        for group in below[:, None] if "{" in margin.below else [below]:
            scores.reject(rows[group], margin.below.format(*-low[group[:1]]), -low[group])
        scores.reject(rows[touches], margin.at_zero, 0.0)
        open_cases = open_cases[~(low <= 0)]
    scores.reject(stuck[open_cases], "the motion is singular, or too abrupt to be resolved", 0.0)
    return least
