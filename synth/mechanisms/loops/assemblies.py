"""Finds a loop's assemblies, its true mobility, and how far its input can go."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from synth.kernel import closure
from synth.kernel.closure import CLOSED
from synth.kernel.compiling.program import Array
from synth.kernel.scanning.mesh import Indices

MOST_ASSEMBLIES = 16  # of a general 7R; more mean a further freedom
_STARTS, _MOST_ATTEMPTS, _OFTEN = 24, 8, 3
_MOST_NODES = 4000
_PLAIN_SPOT = 0.2371  # of the sweep: round angles are where loops fold
_SLACK = 1e-5  # a singular value below this is a freedom
_CONDITIONS = (6, 3, 1)  # of closure, by the number of balls


@dataclass
class Survey:
    """Angles are radians. `table` has the variables along the sweep, where it can be completed."""

    mobility: int = 0
    assemblies: int = 0
    gap: float = 0.0
    lowest: float = math.nan
    highest: float = math.nan
    crossings: list[float] = field(default_factory=list)
    reach: float = 1.0
    """Less than 0 by the share of a turn that the input misses; 0 at a bifurcation within the sweep."""
    returns: bool = True
    """Whether a turn of the input brings it back to the same pose."""
    table: Array | None = None


@dataclass(frozen=True)
class Chain:
    """`closure` describes the fields."""

    rows: Array
    freedoms: Indices
    travel: float

    @property
    def balls(self) -> int:
        return int(self.rows[:, 5].sum())

    def survey(self, start: float, stop: float, branch: int) -> Survey:
        """Assemblies that complete the sweep are numbered first, by their output at one input angle."""
        found = self._assemblies(start + _PLAIN_SPOT * (stop - start)) or self._assemblies_elsewhere()
        mobile = [(q, freedoms) for q in found if (freedoms := self._mobility(q))]
        if not mobile:
            return self._locked(len(found), start, stop)
        surveys: list[Survey] = []
        for q, freedoms in sorted(mobile, key=lambda each: each[1]):
            surveys.append(self._follow(q, start, stop) if freedoms == 1 else Survey(freedoms))
            if freedoms > 1 or sum(each.table is not None for each in surveys) == branch:
                break
        surveys.sort(key=lambda each: (each.table is None, each.mobility, -round(each.reach, 6)))
        chosen = surveys[min(branch, len(surveys)) - 1]
        if chosen.reach < 0 and chosen.gap > 0.999 * CLOSED:  # stopped by a widening gap, not by a dead position
            return self._locked(len(found), start, stop)
        chosen.assemblies = sum(freedoms == 1 for _, freedoms in mobile) or 1
        return chosen

    def _locked(self, assemblies: int, start: float, stop: float) -> Survey:
        gaps = [self.settled(self.guesses(angle)[:8], True)[1].min() for angle in np.linspace(start, stop, 6)[1:-1]]
        return Survey(assemblies=assemblies, gap=max(gaps))

    def guesses(self, angle: float | None, attempt: int = 0) -> Array:
        guesses = np.random.default_rng(attempt).uniform(-math.pi, math.pi, (_STARTS, len(self.freedoms)))
        guesses[:, 1:] *= np.where(self.freedoms[1:, 1], 0.3, 1.0)
        guesses[:, 0] = guesses[:, 0] if angle is None else angle
        return guesses

    def settled(self, guesses: Array, hold_input: bool) -> tuple[Array, Array, Array]:
        """The configurations, their gaps and their Jacobians."""
        return self.settled_square_to(guesses, np.eye(guesses.shape[1])[0] * hold_input)

    def settled_square_to(self, guesses: Array, held: Array) -> tuple[Array, Array, Array]:
        slopes, gaps = np.empty((len(guesses), 6, guesses.shape[1])), np.empty(len(guesses))
        closure.settle_all(self.rows, self.freedoms, self.travel, guesses, 1e3 * held, slopes, gaps)
        return guesses, gaps, slopes

    def _assemblies(self, angle: float) -> list[Array]:
        """While one is rarely hit, others may not have been hit at all: then more starts are tried."""
        distinct: list[Array] = []
        hits: list[int] = []
        for attempt in range(_MOST_ATTEMPTS):
            found, gaps, _ = self.settled(self.guesses(angle, attempt), True)
            for q in found[gaps < CLOSED]:
                same = next((k for k, other in enumerate(distinct) if self._distance(q, other) <= 1e-4), None)
                if same is None:
                    distinct.append(q)
                    hits.append(1)
                else:
                    hits[same] += 1
            if min(hits, default=_OFTEN) >= _OFTEN or len(distinct) > MOST_ASSEMBLIES:
                break
        return sorted(distinct, key=self._rank)

    def _assemblies_elsewhere(self) -> list[Array]:
        """At an input angle where the loop closes. One alone may be two that meet at a dead position."""
        found: list[Array] = []
        poses, gaps, _ = self.settled(self.guesses(None), False)
        for q in poses[gaps < CLOSED][:_MOST_ATTEMPTS]:
            found = self._assemblies(q[0]) or [q]
            if len(found) > 1:
                break
        return found

    def _rank(self, q: Array) -> tuple[float, ...]:
        """A rod's two assemblies differ in which way the output stretches it, whatever the design or the sweep."""
        side = -np.sign(self.settled(q[None].copy(), True)[2][0, 5, -1]) if self.balls == 2 else 0.0
        return side, *np.round(self._wrapped(q)[::-1], 6)

    def _wrapped(self, q: Array) -> Array:
        return np.where(self.freedoms[:, 1], q, (q + math.pi) % math.tau - math.pi)

    def _distance(self, first: Array, second: Array) -> float:
        return float(np.abs(self._wrapped(first - second)[1:]).max())

    def _free_directions(self, slopes: Array) -> Array:
        _, values, directions = np.linalg.svd(slopes)
        return np.asarray(directions[int((values > _SLACK).sum()) :])

    def _mobility(self, q: Array) -> int:
        """The Jacobian counts a freedom that a merely shaky loop lacks, so move a little and count there."""
        free = self._free_directions(self.settled(q[None].copy(), True)[2][0])
        if len(free) in (0, len(q) - _CONDITIONS[self.balls]):  # at full rank it cannot be shaky
            return len(free)
        pushes = np.random.default_rng(0).normal(size=(1 if len(free) == 1 else 6, len(free))) @ free
        pushed = q + 0.1 * pushes / np.linalg.norm(pushes, axis=1, keepdims=True)
        # Left free, a loop that closes only to within rounding would slide back to where it closes best.
        moved, gaps, slopes = self.settled_square_to(pushed, free[0] * (len(free) == 1))
        real = (gaps < CLOSED) & (np.linalg.norm(moved - q, axis=1) > 0.03)
        return min((len(self._free_directions(each)) for each in slopes[real]), default=0)

    def _follow(self, q: Array, start: float, stop: float) -> Survey:
        heading = self._free_directions(self.settled(q[None].copy(), True)[2][0])[-1]
        survey, heading = Survey(1), heading * math.copysign(1, heading[0])
        table = self._one_way(q, heading, survey)
        if table[-1, 0] - q[0] >= math.tau:
            again = self.settled(
                np.array([[np.interp(q[0] + math.tau, table[:, 0], column) for column in table.T]]), True
            )[0][0]
            survey.returns, survey.lowest, survey.highest = self._distance(again, q) < 1e-5, 0.0, math.tau
            lap = again - q
            lap[0], within = math.tau, table[table[:, 0] < q[0] + math.tau - 1e-9]
            table = (
                np.vstack([within - lap, within, again])
                if survey.returns
                else np.vstack([self._one_way(q, -heading, survey)[:0:-1], table])
            )
        else:
            table = np.vstack([self._one_way(q, -heading, survey)[:0:-1], table])
            table[:, 0] -= math.tau * round((table[0, 0] + table[-1, 0] - start - stop) / (2 * math.tau))
            survey.lowest, survey.highest = table[0, 0], table[-1, 0]
            missed = max(survey.lowest - start, 0) + max(stop - survey.highest, 0)
            if stop - start > math.tau - 1e-12:
                missed = max(math.tau - (survey.highest - survey.lowest), 1e-9)
            survey.reach = -missed / math.tau if missed else 1.0
        if survey.reach > 0 and any(
            (angle - start + 1e-4) % math.tau <= stop - start + 2e-4 for angle in survey.crossings
        ):
            survey.reach = 0.0
        if survey.reach > 0:
            first, last = np.searchsorted(table[:, 0], [start, stop])
            survey.table = table[max(first - 1, 0) : last + 1]
        return survey

    def _one_way(self, q: Array, heading: Array, survey: Survey) -> Array:
        path, crossings = np.empty((_MOST_NODES, len(q))), np.empty(32)
        path[0] = q
        count, crossed, gap = closure.follow(self.rows, self.freedoms, self.travel, path, heading, crossings)
        survey.crossings += [angle for angle in crossings[:crossed] if abs(angle - q[0]) < math.tau]
        survey.gap = max(survey.gap, gap)
        return path[:count]
