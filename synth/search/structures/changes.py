"""Ways to turn a good find into the draft of another."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from synth.kernel.sketches.guessing import ANYWHERE, KEEP, NEAR
from synth.kernel.sketches.layout import FIXED, ON, RPR, RRP, RRR
from synth.mechanisms.structures.listing import suits
from synth.mechanisms.structures.plan import FRAME, Step, point_on, settled
from synth.search.structures.scout import Draft, Find
from synth.study.structure_table import Rules

Item = TypeVar("Item")
_SHARED_PIN = 0.5  # how often a new link is hung on a pin that is there already


class Change:
    """Each method makes one change. A new point comes last, and `draft` sorts it in."""

    def __init__(self, find: Find, rules: Rules, random: np.random.Generator) -> None:
        self._find, self._rules, self._random = find, rules, random
        self._steps, self._rows = list(find.plan.steps), list(find.sketch[:-1])
        self._how, self._root = [KEEP] * len(self._steps), len(self._steps) - 1

    def draft(self) -> Draft | None:
        """None if the change gave no linkage of the kind wanted."""
        plan, order = settled(self._steps, [self._root])
        if not (plan.is_sound and suits(plan, self._rules.output)):
            return None
        sketch = np.array([*(self._rows[old] for old in order), self._find.sketch[-1]])
        return Draft(plan, sketch, self._find.places, np.array([self._how[old] for old in order], np.intp))

    def keep(self) -> None:
        """Only the caps change."""

    def shake(self) -> None:
        reach = np.ptp(self._find.sketch[:-1, :2], axis=0).mean() * math.exp(self._random.uniform(-4.5, -2))
        self._rows = [row + [*self._random.normal(0, reach, 2), 0] for row in self._rows]

    def redraw(self) -> None:
        """One dyad, and the pivot that it alone hangs on."""
        dyad = self._choose(self._find.plan.dyads)
        self._how[dyad] = ANYWHERE
        for end in self._steps[dyad].parents:
            if self._steps[end].kind == FIXED and sum(end in self._steps[each].parents for each in self._dyads) == 1:
                self._how[end] = ANYWHERE

    def rehang(self) -> None:
        """One end of a dyad moves to another body or pin."""
        dyad = self._choose(self._dyads)
        old = self._choose(self._steps[dyad].parents)
        new = self._hold_apart_from(dyad, near=old)
        self._replace(old, new, [dyad])
        self._how[dyad] = ANYWHERE if self._random.random() < 0.3 else KEEP

    def move_trace(self) -> None:
        """The traced point goes to its dyad's other body, to its joint, or from that joint to a body."""
        traced = self._steps[self._root].second if self._rules.output == "regulated" else self._root
        step = self._steps[traced]
        if step.kind in (ON, RRR) and self._rules.output in ("path", "poses", "regulated"):
            dyad = step.first if step.kind == ON else traced
            choices: list[Step | int] = [dyad, *(Step(ON, dyad, end) for end in self._steps[dyad].pinned_ends)]
            chosen = self._choose([each for each in choices if each not in (traced, step)])
            new = self._add(chosen, KEEP, traced) if isinstance(chosen, Step) else chosen
            self._rows[new] = self._rows[traced] + [*self._random.normal(0, self._rules.lengths[0], 2), 0]
            self._stand_in(traced, new, [self._root] if traced != self._root else [])

    def grow(self) -> None:
        """A new dyad hangs on a point, and carries a point close by that takes over its work: the motion is kept."""
        used = [point for dyad in self._dyads for point in self._steps[dyad].parents]
        traces = self._rules.output in ("path", "poses")
        old = self._choose([point for point in used if self._steps[point].kind != FIXED] + [self._root] * 3 * traces)
        users = [dyad for dyad in self._dyads if old in self._steps[dyad].parents]
        users = users if old == self._root or self._random.random() < 0.5 else [self._choose(users)]
        kind = self._choose([RRR, RRR, RRP, RPR] if self._rules.sliders else [RRR])
        other = self._hold_apart_from(*users, near=None) if kind != RRP else 0
        dyad = self._add(Step(kind, old, other), ANYWHERE, old)
        self._stand_in(old, self._add(Step(ON, dyad, old), NEAR, old), users)

    def append(self) -> None:
        """A new dyad follows the last one, and gives the traced point or the output."""
        last = self._steps[self._root]
        if self._rules.output == "regulated":
            return self.grow()
        start = self._root
        if last.kind >= RRR and (last.kind == RPR or self._random.random() > _SHARED_PIN) and last.kind != RRP:
            start = self._add(Step(ON, self._root, self._choose(last.pinned_ends)), ANYWHERE, self._root)
        traces = self._rules.output in ("path", "poses")
        other = self._hold_apart_from(near=None) if traces else self._add(Step(FIXED), ANYWHERE, 0)
        self._root = self._add(Step(RRP, start) if last.kind == RRP else Step(RRR, start, other), ANYWHERE, start)
        if traces and (
            self._rules.output == "poses" or self._steps[other].kind == FIXED or self._random.random() < 0.5
        ):
            self._root = self._add(Step(ON, self._root, start), ANYWHERE, start)
        return None

    @property
    def _dyads(self) -> list[int]:
        return self._find.plan.dyads

    def _choose(self, among: Sequence[Item]) -> Item:
        return among[int(self._random.integers(len(among)))]

    def _add(self, step: Step, how: int, like: int) -> int:
        self._steps.append(step)
        self._rows.append(self._rows[like])
        self._how.append(how)
        return len(self._steps) - 1

    def _hold_apart_from(self, *dyads: int, near: int | None) -> int:
        """A pin, or a new point on a body, that needs none of these dyads. It lies at the point `near`, if given."""
        plan, needy = self._find.plan, set(dyads)
        for point, step in enumerate(plan.steps):
            needy |= {point} if needy.intersection(step.parents) else set()
        if self._random.random() < _SHARED_PIN:
            pins = [p for p in range(1, len(plan.steps)) if p not in needy and p != near and plan.steps[p].kind != RPR]
            if near is not None:
                pins.sort(key=lambda pin: np.linalg.norm(self._rows[pin][:2] - self._rows[near][:2]))
                pins = pins[: self._random.geometric(0.5)]
            if pins:
                return int(self._choose(pins))
        body = self._choose([FRAME, *(body for body in plan.bodies if body[0] not in needy)])
        stays = near is not None and self._random.random() < 0.6
        new = self._add(point_on(body), KEEP if stays else ANYWHERE, near or 0)
        self._rows[new] = self._rows[new] + [*self._random.normal(0, self._rules.lengths[0], 2), 0]
        return new

    def _stand_in(self, old: int, new: int, users: list[int]) -> None:
        self._replace(old, new, users)
        self._root = new if old == self._root else self._root

    def _replace(self, old: int, new: int, dyads: list[int]) -> None:
        """As an end of these dyads, and so of the bodies that their points are on."""
        for point, (kind, first, second) in enumerate(self._steps):
            if point in dyads:
                self._steps[point] = Step(kind, new if first == old else first, new if second == old else second)
            elif kind == ON and first in dyads and second == old:
                self._steps[point] = Step(kind, first, new)
