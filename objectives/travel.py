"""The worst of any measure over the travel of the adjusting screw."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.clearance import pivot_distance, screwed
from objectives.motion import Array, Motion

Measure = Callable[[Motion], Array]
_FIRST_SETTINGS = 9
_LONGEST_STEP = 0.25  # of the pivot's distance from the curve, the scale on which a measure can change course
_JUST_INSIDE = 1e-4  # of a step
_ZOOM = np.linspace(0, 1, 9)
_ZOOMS = 7  # each narrows the search to a quarter


class _Settings(NamedTuple):
    """Sorted by design, then by travel. A design's second and last but one lie just inside its ends."""

    design: NDArray[np.intp]
    travel: Array
    motion: Motion


def worst_over_travel(measure: Measure, badness: Callable[[Array], Array], motion: Motion) -> Array:
    """The measure where its `badness` is greatest: the best of close settings, each summit among them zoomed in on."""
    found = motion.once(measure)
    if not (motion.has("regulated") and (motion["screw_travel"] > 0)[~np.isnan(motion.start)].any()):
        return found
    design, travel, moved = motion.once(_settings)
    values = moved.once(measure)
    bad, same = badness(values), design[:-2] == design[2:]
    summits = 1 + np.flatnonzero(same & (bad[1:-1] > bad[:-2] + 1e-13 * np.abs(bad[:-2])) & (bad[1:-1] >= bad[2:]))
    low, high, tops = travel[summits - 1], travel[summits + 1], values[summits]
    for _ in range(_ZOOMS if len(summits) else 0):
        places, rows = low[:, None] + (high - low)[:, None] * _ZOOM, np.arange(len(summits))
        seen = measure(screwed(motion, design[summits].repeat(len(_ZOOM)), places.ravel())).reshape(places.shape)
        best = np.nan_to_num(badness(seen), nan=np.inf).argmax(axis=1)
        low, high = (places[rows, np.clip(best + side, 0, len(_ZOOM) - 1)] for side in (-1, 1))
        tops = seen[rows, best]
    design, values = np.append(design, design[summits]), np.append(values, tops)
    order, found = np.argsort(badness(values), kind="stable"), found.copy()  # NaN goes last, and so wins
    found[design[order]] = values[order]
    return found


def _settings(motion: Motion) -> _Settings:
    rows = np.flatnonzero((motion["screw_travel"] > 0) & ~np.isnan(motion.start))
    inside = _JUST_INSIDE / _FIRST_SETTINGS
    shares = np.union1d(np.linspace(0, 1, _FIRST_SETTINGS), [inside, 1 - inside])
    design, travel = rows.repeat(len(shares)), np.outer(motion["screw_travel"][rows], shares).ravel()
    while True:
        moved = screwed(motion, design, travel)
        gap = pivot_distance(moved)
        coarse = np.flatnonzero(
            (np.diff(design) == 0) & (np.diff(travel) > _LONGEST_STEP * np.minimum(gap[1:], gap[:-1]))
        )
        if not len(coarse):
            return _Settings(design, travel, moved)
        design = np.insert(design, coarse + 1, design[coarse])
        travel = np.insert(travel, coarse + 1, (travel[coarse] + travel[coarse + 1]) / 2)
