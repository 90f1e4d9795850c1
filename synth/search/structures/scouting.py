"""One scout's errand: it fits new guesses and changed winners, and ever more of its work goes to the winners."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from objectives.motion import Array
from synth.kernel.sketches.layout import GOES_ROUND
from synth.mechanisms.structures.plan import Plan
from synth.search.structures.changes import Change
from synth.search.structures.finds import Finds, League
from synth.search.structures.scout import Draft, Find, Scout

_GENERATION = 30  # fits between two looks at the finds
_RIVAL = 8  # a fit goes on while it may yet come this high in its league
_PARENTS = 4.0  # the mean rank of the find that is changed
_NEW_TRIES, _CHANGED_TRIES = 150, 24
_CAP_SPREAD = 0.15
_ANY_CAP = 0.15  # how often the caps ignore the front so far
_ODDS = {
    Change.keep: 2.0,
    Change.shake: 1.0,
    Change.redraw: 1.5,
    Change.rehang: 3.0,
    Change.move_trace: 0.4,
    Change.grow: 4.0,
    Change.append: 1.0,
}
_GROWING = (Change.grow, Change.append)
_ODDS_BESIDE_THE_FRONT = {0: 4.0, 2: 3.0, -2: 1.5}  # by a league's links less those of one on the front; else 0.5


class Errand:
    """`listed` has the generated structures of each small size. `novelty` is the share of fits that start afresh."""

    def __init__(self, scout: Scout, listed: Mapping[int, Sequence[Plan]], known: Finds, novelty: float) -> None:
        self._scout, self._brief, self._random = scout, scout.brief, scout.random
        self._listed, self._novelty, self._finds = listed, novelty, known
        self._bounds = self._brief.trade_bounds()
        self._change_odds = np.cumsum([*_ODDS.values()])

    def run(self, iterations: int) -> Finds:
        while self._scout.spent < iterations:
            self._look_at_finds()
            new = [self._try() for _ in range(_GENERATION) if self._scout.spent < iterations]
            self._finds = Finds(self._brief, [*self._finds.all, *filter(None, new)]).thinned()
        return self._finds

    def _look_at_finds(self) -> None:
        """Leagues on the front get most of the work, and the next larger is tried from them."""
        finds, wanted = self._finds, self._brief.links
        seen = finds.as_the_study_sees().usable
        self._front = seen.front().genes[:, 0].astype(int) if len(seen) else np.zeros(0, int)
        leading = {finds.league_of(row) for row in self._front} or {League(wanted[0], False)}
        largest = max(min(max(leading).links, finds.links.max(initial=0)) + 2, max(self._listed))
        speeds = (False, True) if self._brief.may_turn_twice else (False,)
        self._leagues = [League(links, fast) for links in range(4, min(largest, wanted[-1]) + 1, 2) for fast in speeds]
        odds = [
            max(_ODDS_BESIDE_THE_FRONT.get(own.links - each.links, 0.5) for each in leading) for own in self._leagues
        ]
        self._league_odds = np.cumsum(np.multiply(odds, [0.3 if own.links == 4 else 1 for own in self._leagues]))

    def _try(self) -> Find | None:
        league, caps = self._leagues[self._pick(self._league_odds)], self._caps()
        afresh = league.links in self._listed and self._random.random() < self._novelty
        draft = None if afresh else self._changed(league, caps)
        if draft is None:
            if league.links not in self._listed:
                self._scout.spent += 1
                return None
            draft = self._scout.blank(self._promising_plan(league, caps))
        merits = self._finds.ranked(league._replace(links=draft.plan.links), caps)[1]
        rival = merits[_RIVAL - 1] if len(merits) >= _RIVAL else math.inf
        aim = self._brief.aim_under(caps)
        aim.low[GOES_ROUND] = 2 if league.fast else aim.low[GOES_ROUND]
        return self._scout.fit(draft, aim, _NEW_TRIES if draft.places is None else _CHANGED_TRIES, rival)

    def _caps(self) -> Array:
        """Near some point of the front so far, or anywhere between the study's limits."""
        low, high = self._bounds.T
        if not len(low):
            return low
        if not len(self._front) or self._random.random() < _ANY_CAP:
            return np.where(np.isfinite(high - low), low + (high - low) * self._random.random(len(low)), high)
        losses = self._finds.trades[self._front[self._random.integers(len(self._front))]]
        return np.asarray(np.clip(losses + np.abs(losses) * self._random.normal(0, _CAP_SPREAD, len(low)), low, high))

    def _promising_plan(self, league: League, caps: Array) -> Plan:
        """Any listed structure at first; later, mostly those that have done well."""
        listed = self._listed[league.links]
        parent = self._parent(league, caps) if self._random.random() > self._novelty + 0.2 else None
        return parent.plan if parent else listed[int(self._random.integers(len(listed)))]

    def _changed(self, league: League, caps: Array) -> Draft | None:
        for _ in range(6):
            make = list(_ODDS)[self._pick(self._change_odds)]
            if parent := self._parent(league._replace(links=league.links - 2 * (make in _GROWING)), caps):
                change = Change(parent, self._brief.rules, self._random)
                make(change)
                if draft := change.draft():
                    return draft
        return None

    def _parent(self, league: League, caps: Array) -> Find | None:
        rows = self._finds.ranked(league, caps)[0]
        return self._finds.all[rows[(self._random.geometric(1 / _PARENTS) - 1) % len(rows)]] if len(rows) else None

    def _pick(self, cumulative_odds: Array) -> int:
        return int(np.searchsorted(cumulative_odds, self._random.random() * cumulative_odds[-1]))
