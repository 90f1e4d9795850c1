"""δ and dynamics over the whole travel of the adjusting screw.

Along the screw, each is the greatest of smooth functions whose curvature has a known bound, which
falls with the pivot's distance from the curve. So a stretch of the screw can be bounded from its
two ends, and branch and bound finds the extremes with nothing left to chance.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from objectives.clearance import REACH, screwed
from objectives.motion import ACCELERATION, VELOCITY, Array, Metric, Motion, Signal

_TOLERANCE = 1e-9
_TRAVEL, _DELTA, _DYNAMICS, _SLOPE, _CLEARANCE = range(5)  # rows of what is known at some settings
_NEEDS = (VELOCITY, ACCELERATION, REACH)


def _look(motion: Motion, rows: NDArray[np.intp], travel: Array) -> Array:
    moved = screwed(motion, rows, travel)
    speed, acceleration, reach = moved.survey(_NEEDS)
    at_ends = moved.sample([Signal("screw.shift", 1)], np.array([speed.at_low, speed.at_high]).T)[0]
    per_turn = 1 / np.abs(motion["turns"][rows])
    slope = (at_ends[:, 1] - at_ends[:, 0]) * per_turn
    return np.array([travel, speed.span * per_turn, acceleration.peak * per_turn**2, slope, np.sqrt(reach.low)])


def _most(first: Array, last: Array, bulge: Array) -> Array:
    """The top of the chord, bent up as far as it can be."""
    share = np.clip(0.5 + (last - first) / (2 * bulge), 0, 1)
    return first + share * (last - first + bulge * (1 - share))


def _least(left: Array, right: Array, bulge: Array) -> tuple[Array, Array]:
    """Where δ's tangents at the two ends meet, bent down as far as they can be: the value, and the share."""
    width = right[_TRAVEL] - left[_TRAVEL]
    first, last = left[_SLOPE] * width, right[_SLOPE] * width
    share = np.clip((left[_DELTA] - right[_DELTA] + last + bulge) / (last - first + 2 * bulge), 0, 1)
    return left[_DELTA] + share * (first - bulge * share), share


def _over_travel(motion: Motion) -> Array:
    """The least δ, the greatest δ and the greatest dynamics."""
    best = np.array([motion["delta"], motion["delta"], motion["dynamics"] + 0 * motion["delta"]])
    rows = np.flatnonzero((motion["screw_travel"] > 0) & ~np.isnan(best[0] + motion.start))
    if not len(rows):
        return best

    def look(rows: NDArray[np.intp], travel: Array) -> Array:
        seen = _look(motion, rows, travel)
        np.minimum.at(best[0], rows, seen[_DELTA])
        np.maximum.at(best[1], rows, seen[_DELTA])
        np.maximum.at(best[2], rows, seen[_DYNAMICS])
        return seen

    fastest, hardest = (np.sqrt(found.high) for found in motion.survey([Signal("trace.v²"), Signal("trace.a²")]))
    left, right = (look(rows, share * motion["screw_travel"][rows]) for share in (0, 1))
    while True:
        width = right[_TRAVEL] - left[_TRAVEL]
        gap = np.maximum((left[_CLEARANCE] + right[_CLEARANCE] - width) / 2, motion["clearance"][rows])
        # With w from pivot to block, θ′ = Im(w′/w); moving the pivot differentiates only the w below.
        speed, acceleration, stretch = fastest[rows] / gap, hardest[rows] / gap, (width / gap) ** 2
        lowest, share = _least(left, right, 2 * speed * stretch)
        highest = _most(left[_DELTA], right[_DELTA], 2 * speed * stretch)
        harshest = _most(left[_DYNAMICS], right[_DYNAMICS], (acceleration + 3 * speed**2) * stretch)
        so_far = best[:, rows]
        gains = np.array([so_far[0] - lowest, highest - so_far[1], harshest - so_far[2]])
        unsettled = gains > _TOLERANCE * np.maximum(so_far, 1e-4)
        live = unsettled.any(axis=0) & (width > 1e-14 * right[_TRAVEL])
        if not live.any():
            return best
        share = np.where(unsettled[0], np.clip(share, 0.01, 0.99), 0.5)[live]
        rows, left, right = np.tile(rows[live], 4), left[:, live], right[:, live]
        cuts = left[_TRAVEL] + width[live] * np.array([share / 2, share, (1 + share) / 2])
        inner = look(rows[: cuts.size], cuts.ravel())
        left, right = np.hstack([left, inner]), np.hstack([inner, right])


METRICS = tuple(
    Metric(name, "", meaning, compute, ("regulated",), _NEEDS, cost=25)
    for name, meaning, compute in (
        ("delta_min", "Least δ over the screw's travel.", lambda m: m.once(_over_travel)[0]),
        ("delta_max", "Greatest δ over the screw's travel.", lambda m: m.once(_over_travel)[1]),
        ("delta_range", "delta_max - delta_min.", lambda m: m["delta_max"] - m["delta_min"]),
        ("dynamics_max", "Greatest ε_d over the screw's travel.", lambda m: m.once(_over_travel)[2]),
    )
)
