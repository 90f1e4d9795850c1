"""The dead positions between which a linkage's input can move."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array, Metric, Motion, Signal

_LEVEL = 4e-12  # a margin that only touches 0, at a change point, comes below this
_INSIDE = 1e-10  # of the window: at a dead position itself, later margins have no slope
_PARTS, _ROUNDS = 9, 16  # cutting a range so finely, so often, leaves only rounding
_FAR = 100.0  # times the linkage's scale: a linear input that gets so far has no limit


class _Stretches(NamedTuple):
    """Ranges of the input, any number for each design."""

    design: NDArray[np.intp]
    low: Array
    high: Array

    def kept(self, rows: NDArray[np.bool_] | NDArray[np.intp]) -> _Stretches:
        return _Stretches(*(column[rows] for column in self))  # type: ignore[arg-type]


def limits(motion: Motion) -> Array:
    """The lowest and the highest input, as users write it; NaN if it cannot be assembled, or has no such limit."""
    cycle = np.broadcast_to(motion.cycle, motion.stop.shape)
    found = np.array([np.zeros_like(cycle), cycle])
    rows = np.flatnonzero(~((motion["dead_margin"] > _LEVEL) & motion.full_turn))
    if len(rows):
        found[:, rows] = _limits_of(motion.over(rows, motion.asked_start[rows], motion.stop[rows]))
    return found if motion.has("linear-input") else np.degrees(found).round(10) + 0.0


def _limits_of(motion: Motion) -> Array:
    linear = motion.has("linear-input")
    reach = _FAR * motion.constant("scale") + motion.stop - motion.start if linear else motion.cycle + 0 * motion.stop
    lows, highs = ([motion.constant(name) for name in motion.channels(f"reach.{end}.")] for end in ("low", "high"))
    ends = [np.abs(end - motion.start) for end in (*lows, *highs)]  # a group may go on for more than a cycle
    reach = np.max([reach, *(np.where(end < 1e20, 1.01 * end, 0) for end in ends)], axis=0)
    first, last = motion.start - reach, motion.start + reach
    stretches = _Stretches(np.arange(len(first)), np.max([first, *lows], axis=0), np.min([last, *highs], axis=0))
    for margin in (*motion.channels("cylinder."), *motion.channels("margin.")):  # each rests on those before it
        if len(stretches.design) and not margin.startswith("margin.reach."):
            stretches = _where_positive(motion, Signal(margin), stretches, _INSIDE * reach[stretches.design])
    endless_low, endless_high = stretches.low <= first[stretches.design], stretches.high >= last[stretches.design]
    if linear:
        low, high = np.where(endless_low, np.nan, stretches.low), np.where(endless_high, np.nan, stretches.high)
        usable = np.ones(len(low), bool)
    else:  # a stretch that the window cuts short is in it once more, whole
        low, high = (
            np.where(endless_low, 0.0, stretches.low),
            np.where(endless_high, reach[stretches.design], stretches.high),
        )
        usable = endless_low == endless_high
    found = np.full((2, len(first)), np.nan)
    order = np.flatnonzero(usable)[np.argsort(_merit(motion, stretches.kept(usable)), kind="stable")]
    found[:, stretches.design[order]] = low[order], high[order]  # of a design's stretches, the last stays
    return found


def _where_positive(motion: Motion, margin: Signal, stretches: _Stretches, inside: Array) -> _Stretches:
    """The margin is cut at its extremes, since a search for its roots would miss a change point's mere touch."""
    design, low, high = stretches
    first, last = low + inside, high - inside
    some = motion.over(design, first, last)
    turning = some.roots(Signal(margin.channel, 1), 0.0)[:, 0]
    knots = np.fmin(np.column_stack([first, turning, last]), last[:, None])
    values = some.sample([margin], knots)[0]
    positive = values > _LEVEL
    # A stretch runs over a row of positive knots, and on toward the knot at either side.
    changes = np.diff(positive.astype(int), prepend=0, append=0)
    (rows, begins), (_, ends) = np.nonzero(changes > 0), np.nonzero(changes < 0)
    found = []
    for end, within, beyond in ((low[rows], begins, begins - 1), (high[rows], ends - 1, ends)):
        cut = np.flatnonzero((beyond >= 0) & (beyond < knots.shape[1]))
        good, bad = knots[rows[cut], within[cut]], knots[rows[cut], beyond[cut]]
        touches = np.abs(values[rows[cut], beyond[cut]]) <= _LEVEL
        if len(cut):
            end[cut] = np.where(touches, bad, _last_positive(motion.over(design[rows[cut]], good, bad), margin))
        found.append(end)
    return _Stretches(design[rows], *found).kept(found[1] - found[0] > 4 * inside[rows])


def _last_positive(motion: Motion, margin: Signal) -> Array:
    """Where a margin that falls all the way from the start to the stop reaches 0."""
    place, step = motion.start, motion.stop - motion.start
    for _ in range(_ROUNDS):
        step = step / _PARTS
        ahead = motion.sample([margin], place[:, None] + step[:, None] * np.arange(1, _PARTS))[0]
        place = place + step * (ahead > 0).sum(axis=1)
    return place


def _merit(motion: Motion, stretches: _Stretches) -> Array:
    """Best is one that holds the start; then the first of those that share most with the range asked for."""
    start, stop = motion.start[stretches.design], motion.stop[stretches.design]
    shared = np.minimum(stretches.high, stop) - np.maximum(stretches.low, start)
    holds_start = np.minimum(start - stretches.low, stretches.high - start) > _INSIDE * (stop - start)
    return np.asarray((shared - 1e-6 * (stretches.low - start)) / (stop - start) + 2 * holds_start)


METRICS = tuple(
    Metric(
        name,
        "input",
        meaning,
        lambda motion, end=end: motion.once(limits)[end],  # type: ignore[misc]
        ("planar", "linkage"),
        (Signal("margin."),),
        static=True,
    )
    for end, (name, meaning) in enumerate(
        (
            ("input_lowest", "The dead position at which the input's range begins; 0 for a crank that turns fully."),
            ("input_highest", "The one at which it ends; for such a crank, 360 for each turn of its cycle."),
        )
    )
)
