"""The scouts' finds: which are worth keeping, and how they travel and are stored."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array
from synth.kernel.sketches.layout import GAUGES, GOES_ROUND
from synth.mechanisms.structures.plan import Plan, Step, most_points
from synth.search.population import Population
from synth.search.structures.brief import Brief
from synth.search.structures.scout import Find

_BETTER = 10  # a find is dropped once so many of its league beat it
_ALIKE = 0.04  # finds of one structure that differ by less, in proportion, count as one
_MOST = 400  # in one league
_CAP_PRICE = 6.0
_MET = 1e-5  # of the target's size
_UNUSABLE = 1e6


class League(NamedTuple):
    """Finds compete within one. No fit leads from an output that turns once to a `fast` one, which turns more often."""

    links: int
    fast: bool


class Finds:
    """`values` are what scouts lower, made huge where a limit is broken. `trades` are the other losses."""

    def __init__(self, brief: Brief, finds: Sequence[Find]) -> None:
        self.brief, self.all = brief, list(finds)
        self.gauges = np.reshape([find.gauges for find in finds], (-1, GAUGES))
        self.links = np.array([find.plan.links for find in finds], int)
        self._fast = (self.gauges[:, GOES_ROUND] > 1) & brief.may_turn_twice
        self.violation = brief.violation(self.gauges)
        self.values = np.where(self.violation > 0, _UNUSABLE * (1 + self.violation), brief.value(self.gauges))
        self.trades = brief.losses(brief.trades, self.gauges, self.links)

    @property
    def meet_the_target(self) -> bool:
        """Whether one does so as closely as samples can tell, and nothing else is sought."""
        brief, alone = self.brief, len(self.brief.family.objectives) == 1
        wanted = np.isin(self.links, brief.links if alone else brief.links[0])
        return bool(brief.target and brief.sees_all and not brief.trades and (self.values[wanted] < _MET).any())

    def thinned(self) -> Finds:
        kept: list[int] = []
        for league in sorted({*map(self.league_of, range(len(self.all)))}):
            rows = self._rows_of(league)
            rows = self._unlike(rows[np.argsort(self.values[rows], kind="stable")])
            no_worse = (self.trades[rows, None] >= self.trades[rows]).all(axis=2)
            beaten_by = np.tril(no_worse, -1).sum(axis=1)
            order = np.argsort(beaten_by, kind="stable")[:_MOST]
            kept += rows[order[beaten_by[order] < _BETTER]].tolist()
        return Finds(self.brief, [self.all[row] for row in kept])

    def league_of(self, row: int) -> League:
        return League(self.all[row].plan.links, bool(self._fast[row]))

    def _rows_of(self, league: League) -> NDArray[np.intp]:
        return np.flatnonzero((self.links == league.links) & (self._fast == league.fast))

    def _unlike(self, rows: NDArray[np.intp]) -> NDArray[np.intp]:
        measures = np.abs(np.column_stack([self.values[rows], self.trades[rows]])) + 1e-9
        cells = np.floor(np.log(measures) / (_ALIKE * max(self.trades.shape[1], 1))).astype(int).tolist()
        first: dict[object, int] = {}
        for row, cell in zip(rows, cells, strict=True):
            first.setdefault((self.all[row].plan, *cell), row)
        return np.array(list(first.values()))

    def ranked(self, league: League, caps: Array) -> tuple[NDArray[np.intp], Array]:
        """Its finds, by the value that each might have under these caps; and those values."""
        rows = self._rows_of(league)
        sizes = np.where(np.isfinite(caps) & (caps != 0), np.abs(caps), 1.0)
        excess = np.maximum(self.trades[rows] - caps, 0) / sizes
        merits = self.values[rows] * np.exp(np.minimum(_CAP_PRICE * excess.sum(axis=1), 50))
        order = np.argsort(merits, kind="stable")
        return rows[order], np.where(merits < _UNUSABLE, merits, np.inf)[order]

    def as_the_study_sees(self) -> Population:
        """With each find's row as its one gene. A size that is only a stepping stone is never usable."""
        losses = self.brief.losses(self.brief.family.objectives, self.gauges, self.links)
        violation = self.violation + self.brief.error_violation(self.gauges)
        violation += _UNUSABLE * ~np.isin(self.links, self.brief.links)
        return Population(np.arange(len(losses), dtype=float)[:, None], losses, losses[:, :0], violation)

    def packed(self) -> Population:
        """As a runner's tasks return them."""
        room, width = most_points(self.brief.links[-1]), len(self.brief.aim.shares) + GAUGES
        rows = np.zeros((len(self.all), 6 * room + 3 + width))
        for row, find in zip(rows, self.all, strict=True):
            numbers = np.concatenate([coded(find.plan, room), find.gauges, find.places, find.sketch.ravel()])
            row[: len(numbers)] = numbers
        return Population(rows, rows[:, :0], rows[:, :0], self.violation)

    @classmethod
    def unpacked(cls, brief: Brief, packed: Population) -> Finds:
        ends = np.cumsum([3 * most_points(brief.links[-1]), GAUGES, len(brief.aim.shares)])
        finds = []
        for code, gauges, places, sketch in (np.split(row, ends) for row in packed.genes):
            plan = decoded(code)
            finds.append(Find(plan, sketch.reshape(-1, 3)[: len(plan.steps) + 1], places, gauges))
        return cls(brief, finds)


def coded(plan: Plan, room: int) -> Array:
    """Three numbers for each of `room` points."""
    return np.append(np.ravel(plan.steps), np.full(3 * (room - len(plan.steps)), -1.0))


def decoded(code: Array) -> Plan:
    return Plan(tuple(Step(*step) for step in code.astype(int).reshape(-1, 3).tolist() if step[0] >= 0))
