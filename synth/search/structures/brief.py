"""A study as the scouts understand it: those of its goals that can be estimated from samples of a sketch."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from objectives.motion import Array
from objectives.outline import at_equal_arcs
from objectives.poses import PoseTarget
from objectives.targets import FunctionTarget
from synth.kernel.sketches import layout as g
from synth.mechanisms.regions.stray import looks_closed
from synth.study.family import Family
from synth.study.goals import Limit, Objective
from synth.study.solvers import SweepOfTarget, TrialSweep

_DEGREE = math.pi / 180
_OF_ANY = {
    "total_length": g.TOTAL_LENGTH,
    "size": g.SIZE,
    "crank": g.CRANK_LENGTH,
    "transmission_angle": g.TRANSMISSION,
    "span_min": g.SHORTEST,
    "span_max": g.LONGEST,
}
_OF_RATES = {
    "stroke": g.STROKE,
    "time_ratio": g.TIME_RATIO,
    "delta": g.DELTA,
    "omega_min": g.OMEGA_MIN,
    "omega_max": g.OMEGA_MAX,
    "peak_velocity": g.PEAK_VELOCITY,
    "peak_acceleration": g.PEAK_ACCELERATION,
    "dynamics": g.DYNAMICS,
}
_OF_OUTPUTS = {**_OF_RATES, "turns": g.TURNS, "clearance": g.CLEARANCE}
_ERRORS = {
    "path": {"path_error": g.ERROR, "outline_error": g.ERROR, "path_error_max": g.ERROR_MAX},
    "poses": {"pose_error": g.ERROR_MAX, "pose_angle_error": g.OUTPUT_ERROR},
    "function": {"function_error": g.OUTPUT_ERROR},
}
_SIGNED = (g.OMEGA_MIN, g.TURNS)
_LEAST_TRANSMISSION = 3 * _DEGREE  # unless the study says otherwise: nearer to a dead position, samples mislead
_MOST_DETOUR = 1.5
_MOST_POINTS = 48
_ROOM = 3e-3  # a fit aims this far inside each limit, and may end as far past its aim


class Estimate(NamedTuple):
    """A metric is its gauge times `factor`."""

    gauge: int
    factor: float

    def of(self, gauges: Array) -> Array:
        return gauges[..., self.gauge] * self.factor


class Brief:
    """Scouts lower one gauge. The study's other objectives are its `trades`: each fit holds them under caps."""

    def __init__(self, family: Family) -> None:
        self.family, self.rules = family, family.rules
        setup, named = family.setup, {goal.name for goal in family.objectives}
        named |= {_bare(limit.name) for limit in family.limits}
        kind = self.rules.output if self.rules.output in _ERRORS else "function"
        errors = {name: gauge for name, gauge in _ERRORS[kind].items() if name in named}
        self.target = getattr(setup.targets, kind) if errors else None
        gauges = {**_OF_ANY, **errors, **(_OF_OUTPUTS if kind == "function" else {})}
        gauges |= {region.metric_name: g.OVERSTEP for region in setup.regions}
        self.estimates = {
            name: Estimate(gauge, 1 / _DEGREE if setup.mechanism.unit_of(name) == "angle" else 1.0)
            for name, gauge in gauges.items()
            if name in named and (name == "crank" or not setup.mechanism.is_users(name))
        }
        self.sees_all = named <= {*self.estimates, "links"}
        self.is_outline = "outline_error" in errors
        self.links = [links for links in self.rules.links if _admits(family.limits, links)] or [*self.rules.links]
        objectives = [goal for goal in family.objectives if goal.name in self.estimates and goal.name not in errors]
        leading = None if self.target else self._leading(objectives)
        self.trades = [goal for goal in objectives if goal is not leading]
        self._error_limits = [limit for limit in family.limits if _bare(limit.name) in errors]
        self.aim = self._aim(leading, [limit for limit in family.limits if limit not in self._error_limits])

    def aim_under(self, caps: Array) -> g.Aim:
        """With a cap on the loss of each trade."""
        low, high, scales = self.aim.low.copy(), self.aim.high.copy(), self.aim.scales.copy()
        for goal, cap in zip(self.trades, caps, strict=True):
            (gauge, factor), middle = self.estimates[goal.name], goal.target
            ends = (-math.inf, cap) if goal.sign > 0 else (-cap, math.inf)
            ends = ends if middle is None else (middle - cap, middle + cap)
            low[gauge], high[gauge] = np.clip(np.divide(ends, factor), low[gauge], high[gauge])
            scales[gauge] = abs((middle or cap) / factor) if math.isfinite(cap) and cap else scales[gauge]
        return self.aim._replace(low=low, high=high, scales=scales)

    def trade_bounds(self) -> Array:
        """(trade, least greatest) loss that the limits allow."""
        ends = np.array([self.aim.low, self.aim.high])
        found = [np.sort(goal.loss(self.estimates[goal.name].of(ends))) for goal in self.trades]
        free = [goal.target is not None for goal in self.trades]
        return np.where(np.reshape(free, (-1, 1)), [0, math.inf], np.reshape(found, (-1, 2)))

    def value(self, gauges: Array) -> Array:
        """What the scouts lower."""
        return np.asarray(np.maximum(gauges[:, self.aim.lowered], 1e-12) ** self.aim.power)

    def losses(self, goals: Sequence[Objective], gauges: Array, links: Array) -> Array:
        """An objective with no estimate has the loss 0."""
        columns = np.zeros((len(gauges), len(goals)))
        for column, goal in enumerate(goals):
            if goal.name == "links" or goal.name in self.estimates:
                columns[:, column] = goal.loss(links if goal.name == "links" else self.estimates[goal.name].of(gauges))
        return columns

    def violation(self, gauges: Array) -> Array:
        """Of the limits that a fit holds: 0 if it is within them."""
        with np.errstate(invalid="ignore"):
            past = np.fmax(self.aim.low - gauges, gauges - self.aim.high) / self.aim.scales
        return np.asarray(np.where(past > _ROOM, past, 0.0).sum(axis=1))

    def error_violation(self, gauges: Array) -> Array:
        excess = [limit.excess(self.estimates[_bare(limit.name)].of(gauges)) for limit in self._error_limits]
        return np.asarray(np.maximum([np.zeros(len(gauges)), *excess], 0).sum(axis=0))

    @property
    def may_turn_twice(self) -> bool:
        return bool(self.aim.low[g.GOES_ROUND] > 0 and self.aim.high[g.TURNS] >= 2 and not self.target)

    @property
    def sweep(self) -> float:
        """The input's turn from the first point of a target to its last, or a first guess at it."""
        if self.aim.whole_turn:
            return math.tau
        timing = self.family.setup.targets.timing
        return float(np.ptp(timing)) * _DEGREE if len(timing) else math.pi / 2

    @property
    def first_input(self) -> float:
        """The timed target's input that a sketch's pose stands for, in degrees."""
        timing = self.family.setup.targets.timing
        return float(timing.min()) if len(timing) else 0.0

    def _leading(self, objectives: Sequence[Objective]) -> Objective | None:
        """A peak acceleration if there is one, since a fit has a smooth way to lower that."""
        able = [goal for goal in objectives if goal.target is None and self.estimates[goal.name].gauge not in _SIGNED]
        peaks = [goal for goal in able if goal.name in ("dynamics", "peak_acceleration")]
        return next(iter(peaks + able), None)

    def _aim(self, leading: Objective | None, limits: Sequence[Limit]) -> g.Aim:
        space, gauged = self.family.space, {estimate.gauge for estimate in self.estimates.values()}
        rocks = bool(self.target) and any(isinstance(each, SweepOfTarget | TrialSweep) for each in space.solvers)
        matching, closed, wanted, weights, shares = self._matching(rocks)
        unit = 1 / weights[g.X] if weights[g.X] else math.sqrt(self.rules.crank[0] * self.rules.crank[1]) * 2
        low, high, scales = self._bounds(limits, unit, rocks)
        lowered = g.MISFIT if self.target else self.estimates[leading.name].gauge if leading else g.CONSTANT
        power = leading.sign if leading else 1.0
        sought = lowered, float(power), g.SIZE in gauged, bool(gauged & {*_OF_RATES.values()}) or self._only_turns
        return g.Aim(
            matching, not rocks, closed, wanted, weights, shares, *sought, low, high, scales, unit, *self._fences()
        )

    @property
    def _only_turns(self) -> bool:
        """With no target, nothing else would show whether the output goes round."""
        return not self.target and self.rules.output in ("rocking", "rotating", "regulated")

    def _matching(self, rocks: bool) -> tuple[int, bool, Array, Array, Array]:
        target = self.target
        if target is None:
            return g.UNMATCHED, False, np.zeros((3, 0)), np.zeros(3), np.zeros(0)
        if isinstance(target, FunctionTarget):
            outputs = target.outputs * (_DEGREE if target.rotary else 1.0)
            wanted, weights = np.array([0 * outputs, 0 * outputs, outputs]), [0, 0, 1 / (np.ptp(outputs) or 1.0)]
        else:
            points = at_equal_arcs(target.points[None], _MOST_POINTS)[0] if self.is_outline else target.points
            size = float(np.abs(points - points.mean()).max()) or self.rules.lengths[0]
            turns = target.turns * _DEGREE if isinstance(target, PoseTarget) else np.zeros(len(points))
            wanted, weights = np.array([points.real, points.imag, turns]), [1 / size, 1 / size, self._lever() / size]
        timed = target.timing is not None and not self.is_outline
        order = np.argsort(target.timing, kind="stable") if timed else np.arange(wanted.shape[1])
        kept = order[np.unique(np.linspace(0, len(order) - 1, _MOST_POINTS).round().astype(int))]
        wanted = wanted[:, order]
        wanted[g.OUTPUT] = np.unwrap(wanted[g.OUTPUT]) if getattr(target, "rotary", True) else wanted[g.OUTPUT]
        wanted[g.OUTPUT] -= wanted[g.OUTPUT, 0]
        wanted = np.ascontiguousarray(wanted[:, np.argsort(order)[kept]])
        if timed:
            span = float(np.ptp(self.family.setup.targets.timing)) if rocks else 360.0
            return g.TIMED, False, wanted, np.array(weights), (target.timing[kept] - self.first_input) / span
        closed = self.is_outline or not (rocks or weights[g.OUTPUT]) and looks_closed(target.points)
        line = np.hstack([wanted, wanted[:, :1]]) if closed else wanted
        arcs = np.append(0, np.cumsum(np.linalg.norm(np.diff(line) * np.array(weights)[:, None], axis=0)))
        return g.EVEN, closed, wanted, np.array(weights), arcs[: len(kept)] / arcs[-1]

    def _lever(self) -> float:
        """The length that a radian of a pose counts for: by the limits on both errors, if the study gives them."""
        if not isinstance(self.target, PoseTarget):
            return 0.0
        bounds = {_bare(limit.name): limit.bound for limit in self._error_limits if limit.bound > 0}
        if len(bounds) == 2:
            return bounds["pose_error"] / (bounds["pose_angle_error"] * _DEGREE)
        return self.target.lever

    def _bounds(self, limits: Sequence[Limit], unit: float, rocks: bool) -> tuple[Array, Array, Array]:
        low, high, scales = np.full(g.GAUGES, -math.inf), np.full(g.GAUGES, math.inf), np.ones(g.GAUGES)
        low[g.CRANK_LENGTH], high[g.CRANK_LENGTH] = self.rules.crank
        low[g.SLOT_REACH], high[g.DETOUR] = self.rules.lengths[0] / 2, _MOST_DETOUR
        if not rocks and self.rules.output in ("rocking", "rotating", "regulated"):
            low[g.GOES_ROUND], high[g.GOES_ROUND] = (0, 0) if self.rules.output == "rocking" else (1, math.inf)
        for limit in limits:
            if estimate := self.estimates.get(_bare(limit.name)):
                gauge, bound = estimate.gauge, limit.bound / estimate.factor
                ends = (-math.inf, bound) if limit.sign > 0 else (bound, math.inf)
                low[gauge], high[gauge] = max(low[gauge], ends[0]), min(high[gauge], ends[1])
        low[g.TRANSMISSION] = low[g.TRANSMISSION] if low[g.TRANSMISSION] > 0 else _LEAST_TRANSMISSION
        for gauge in range(g.GAUGES):
            scales[gauge] = next((abs(end) for end in (low[gauge], high[gauge]) if math.isfinite(end) and end), 1.0)
        for gauge, name in ((g.ORIGIN_X, "origin_x"), (g.ORIGIN_Y, "origin_y"), (g.ROTATION, "rotation")):
            low[gauge], high[gauge] = self._range(name)
        if self.target and self.target.timing is not None:
            low[g.PHASE], high[g.PHASE] = np.add(self._range("phase"), self.first_input * _DEGREE)
        scales[[g.ORIGIN_X, g.ORIGIN_Y, g.OVERSTEP]] = unit
        scales[[g.OMEGA_MIN, g.OMEGA_MAX, g.TRANSMISSION]], scales[g.DETOUR] = 1, 10
        room = np.minimum(_ROOM * scales, np.maximum(high - low, 0) / 2)
        room[[g.TURNS, g.GOES_ROUND]] = 0
        return low + room, high - room, scales

    def _range(self, name: str) -> tuple[float, float]:
        """In radians, for an angle."""
        space = self.family.space
        values = space.ranges.get(name) or space.choices.get(name) or [space.fixed.get(name, 0.0)]
        if name not in self.family.stored["parameters"] and name in space.ranges:
            return -math.inf, math.inf
        if name.startswith("origin"):
            return min(values), max(values)
        return (min(values) * _DEGREE, max(values) * _DEGREE) if np.ptp(values) < 360 else (-math.inf, math.inf)

    def _fences(self) -> tuple[Array, Array]:
        """Each region is two fences: to keep in, then to keep out."""
        regions = self.family.setup.regions
        corners = np.zeros((2 * len(regions), max((len(region.corners) for region in regions), default=0) + 1, 2))
        for number, region in enumerate(regions):
            closed = np.append(region.corners, np.full(corners.shape[1] - len(region.corners), region.corners[0]))
            corners[2 * number : 2 * number + 2] = np.column_stack([closed.real, closed.imag])
        return corners, np.array([[sign, region.margin] for region in regions for sign in (1.0, -1.0)]).reshape(-1, 2)


def _bare(name: str) -> str:
    """A worst case within the tolerances is taken for the metric itself."""
    return name.removesuffix("_lowest").removesuffix("_highest")


def _admits(limits: Sequence[Limit], links: int) -> bool:
    return all(limit.excess(np.array(links)) <= 0 for limit in limits if limit.name == "links")
