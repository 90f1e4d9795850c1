"""Fits one sketch at a time to a brief, with the kernel's code for any structure."""

from __future__ import annotations

import cmath
import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array
from synth.kernel.sketches import layout as g
from synth.kernel.sketches.descending import algebra, descend
from synth.kernel.sketches.gauging import lowers_a_peak
from synth.kernel.sketches.guessing import ANYWHERE, DICE, guess
from synth.mechanisms.regions.region import ALL
from synth.mechanisms.structures.plan import DRIVER, FRAME, Plan, most_points
from synth.mechanisms.structures.writing import Writing
from synth.search.structures.brief import Brief

_CELLS, _FINE_CELLS = 96, 512
_TRIES_AN_ITERATION = 12  # guesses that take about as long
_SOFTEST, _SOFT, _FIRM, _STIFF = 6.0, 12.0, 40.0, 200.0  # without a target, the softest would let the motion die away


class Find(NamedTuple):
    """`places` are those of the target's points. `gauges` were taken on finer samples than the fit saw."""

    plan: Plan
    sketch: Array
    places: Array
    gauges: Array


class Draft(NamedTuple):
    """A start for a fit. `how` says which points are to be drawn anew; without `places`, all are."""

    plan: Plan
    sketch: Array
    places: Array | None
    how: NDArray[np.intp]


class Scout:
    """`spent` counts iterations: each moves the sketch once for every variable."""

    def __init__(self, brief: Brief, random: np.random.Generator) -> None:
        self.brief, self.random, self.spent = brief, random, 0
        points, targets = most_points(brief.links[-1]), len(brief.aim.shares)
        self._work, self._fine = (g.workspace(points, targets, cells) for cells in (_CELLS, _FINE_CELLS))
        self._algebra = algebra(points, targets, _FINE_CELLS)
        self._shapes: dict[Plan, g.Shape] = {}

    def blank(self, plan: Plan) -> Draft:
        sketch = np.zeros((len(plan.steps) + 1, 3))
        sketch[-1, g.SWEEP] = self.brief.sweep
        if self.brief.aim.matching == g.EVEN and not self.brief.aim.whole_turn:
            sketch[-1, g.SWEEP] = self.random.uniform(0.5, 4.5) * self.random.choice((-1, 1))
        return Draft(plan, sketch, None, np.full(len(plan.steps), ANYWHERE))

    def fit(self, draft: Draft, aim: g.Aim, tries: int, rival: float, iterations: int = 120) -> Find | None:
        """None if it gives up, since it would not beat the rival's value."""
        shape, sketch, work = self._shape(draft.plan), draft.sketch.copy(), self._work
        slides = aim.matching == g.EVEN and not self.brief.is_outline
        last = aim._replace(matching=g.SLIDING) if slides else aim
        work.places[:] = aim.shares if draft.places is None else draft.places
        self.spent += 1
        if draft.how.any():
            dice = self.random.random((tries, len(shape.steps), DICE))
            guess(shape, _unplaced(aim) if draft.places is None else last, sketch, draft.how, dice, work, self._algebra)
            self.spent += tries // _TRIES_AN_ITERATION
        if draft.places is None and not aim.weights[g.X]:
            self._place(shape, aim, sketch)
        if lowers_a_peak.py_func(aim):  # type: ignore[attr-defined]
            self._descend(shape, aim, sketch, 0.0, math.inf, 0)
            sketch[-1, g.LEVEL] = 0.85 * work.gauges[aim.lowered]
        if slides and draft.places is None:  # even spacing cannot fold the curve onto a few of the points
            self._descend(shape, aim, sketch, _SOFTEST, 4 * rival, 15)
        if not self._descend(shape, last, sketch, _SOFTEST if self.brief.target else _SOFT, rival, iterations) < rival:
            return None
        if not self._descend(shape, last, sketch, _FIRM, rival, iterations // 2) < rival:
            return None
        self._descend(shape, last, sketch, _STIFF, rival, 5)
        self._fine.places[:] = work.places
        descend(shape, last, sketch, 0.0, math.inf, 0, self._fine, self._algebra)
        sound = np.isfinite(sketch).all() and not np.isnan(self._fine.gauges).any()
        return Find(draft.plan, sketch, self._fine.places.copy(), self._fine.gauges.copy()) if sound else None

    def _descend(self, shape: g.Shape, aim: g.Aim, sketch: Array, stiffness: float, rival: float, most: int) -> float:
        merit, spent = descend(shape, aim, sketch, stiffness, rival, most, self._work, self._algebra)
        self.spent += spent
        return merit

    def _place(self, shape: g.Shape, aim: g.Aim, sketch: Array) -> None:
        """Where no path or pose says where the linkage lies, anywhere that the study allows."""
        gauges = [g.ORIGIN_X, g.ORIGIN_Y, g.ROTATION]
        low, high = (np.nan_to_num(ends[gauges], posinf=math.pi, neginf=-math.pi) for ends in (aim.low, aim.high))
        x, y, rotation = low + (high - low) * self.random.random(3)
        places = sketch[:-1, g.X] + 1j * sketch[:-1, g.Y] - complex(*sketch[0, :2])
        by_guide = shape.steps[shape.datum, 0] == g.RRP
        turn = rotation - (sketch[shape.datum, g.GUIDE] if by_guide else cmath.phase(places[shape.datum]))
        places = complex(x, y) + places * cmath.rect(1, turn)
        sketch[:-1] = np.column_stack([places.real, places.imag, sketch[:-1, g.GUIDE] + turn])

    def _shape(self, plan: Plan) -> g.Shape:
        if plan not in self._shapes:
            writing = Writing(plan, self.brief.rules.output)
            rows = _spans(plan), self._variables(plan), self._fenced(plan, writing)
            spans, free, fenced = (np.array(each, np.intp) for each in rows)
            steps, axis = np.array(plan.steps, np.intp), np.array(writing.axis, np.intp)
            self._shapes[plan] = g.Shape(steps, spans, axis, writing.datum, free, fenced.reshape(-1, len(steps)))
        return self._shapes[plan]

    def _variables(self, plan: Plan) -> list[tuple[int, int]]:
        aim, count = self.brief.aim, len(plan.steps)
        columns = {g.RPR: (), g.RRP: (g.X, g.Y, g.GUIDE)}
        free = [(p, column) for p in reversed(range(count)) for column in columns.get(plan.steps[p].kind, (g.X, g.Y))]
        has_level = aim.weights[g.OUTPUT] or lowers_a_peak.py_func(aim)  # type: ignore[attr-defined]
        has_sweep = aim.matching == g.EVEN and not aim.closed
        return [(count, g.LEVEL)] * bool(has_level) + free + [(count, g.SWEEP)] * has_sweep

    def _fenced(self, plan: Plan, writing: Writing) -> list[list[bool]]:
        """A body is held by its points."""
        if not self.brief.family.setup.regions:
            return []
        names = writing.names
        points_of = {names[end] + names[dyad]: points for (dyad, end), points in plan.bodies.items() if dyad}
        points_of |= {"frame": plan.bodies[FRAME], "OA": plan.bodies[DRIVER], ALL: list(range(len(names)))}
        points_of |= {name: [point] for point, name in enumerate(names)}
        sides = (side for region in self.brief.family.setup.regions for side in (region.inside, region.outside))
        held = [{point for name in side for point in points_of.get(name, ())} for side in sides]
        return [[point in each and step.kind != g.RPR for point, step in enumerate(plan.steps)] for each in held]


def _unplaced(aim: g.Aim) -> g.Aim:
    """A new guess is judged before it is put in its place."""
    low, high = aim.low.copy(), aim.high.copy()
    low[: g.PHASE], high[: g.PHASE], high[g.OVERSTEP] = -math.inf, math.inf, math.inf
    return aim._replace(low=low, high=high)


def _spans(plan: Plan) -> list[tuple[int, int, bool]]:
    spans = []
    for body, points in sorted(plan.bodies.items()):
        ends = 0 if body == FRAME else 1 if plan.steps[body[0]].kind == g.RPR else 2
        spans += [(points[i], points[j], i < ends) for i, j in itertools.combinations(range(len(points)), 2)]
    return spans
