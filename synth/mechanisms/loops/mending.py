"""Finds the fewest small changes that let a nearly closed loop move.

A change is a share of the loop's size, or radians. The values that can change are listed with the
likeliest to have been rounded first.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from objectives.motion import Array
from synth.mechanisms.loops.assemblies import Chain
from synth.mechanisms.loops.near_motion import NearMotion

_NEARBY = 0.02
_NUDGE, _MOST_STEPS = 1e-6, 25
_MOST_SCREENED, _MOST_TRIED = 3, 6


@dataclass(frozen=True)
class Mending:
    motion: NearMotion
    changed: Callable[[Array], Chain]
    count: int
    within: float

    def gap(self, changes: Array) -> float:
        return float(np.linalg.norm(self.motion.errors(self.changed(changes)), axis=1).max())

    def fewest_changes(self) -> Array | None:
        """Small sets of values are tried in turn. Failing those, all change, and each that can be spared is."""
        free, none = list(range(self.count)), np.zeros(self.count)
        best = self._solve(free, none)
        if best is None:
            return None
        errors = self._errors(none)
        slopes = self._slopes(free, none, errors)
        for size in range(1, _MOST_SCREENED + 1):
            likely = (
                some for some in itertools.combinations(free, size) if self._nearly_closes(slopes[:, some], errors)
            )
            for some in itertools.islice(likely, _MOST_TRIED):
                if (found := self._solve(some, none)) is not None:
                    return found
        for spared in reversed(range(self.count)):
            rest = [k for k in free if k != spared]
            for start in (none, np.where(np.arange(self.count) == spared, 0, best)) if rest else ():
                if (found := self._solve(rest, start)) is not None:
                    free, best = rest, found
                    break
        return best

    def _errors(self, changes: Array) -> Array:
        return np.asarray(self.motion.errors(self.changed(changes)).ravel() / np.sqrt(len(self.motion.poses)))

    def _slopes(self, free: Sequence[int], changes: Array, errors: Array) -> Array:
        nudges = _NUDGE * np.eye(self.count)
        return np.column_stack([(self._errors(changes + nudges[k]) - errors) / _NUDGE for k in free])

    def _solve(self, free: Sequence[int], start: Array) -> Array | None:
        """Damping by the error keeps to the nearest of the many loops that close."""
        changes, before = start.copy(), np.inf
        for _ in range(_MOST_STEPS):
            errors = self._errors(changes)
            size = float(np.linalg.norm(errors))
            if not 1e-13 < size < 0.97 * before:
                break
            slopes = self._slopes(free, changes, errors)
            if not np.isfinite(slopes).all():
                return None
            damped = np.vstack([slopes, (size + _NUDGE) * np.eye(len(free))])
            changes[list(free)] -= np.linalg.lstsq(damped, np.pad(errors, (0, len(free))), rcond=None)[0]
            before = size
        return changes if np.abs(changes).max() <= _NEARBY and self.gap(changes) < self.within else None

    def _nearly_closes(self, slopes: Array, errors: Array) -> bool:
        step = np.linalg.lstsq(slopes, errors, rcond=None)[0]
        left, second_order = np.linalg.norm(slopes @ step - errors), 10 * np.linalg.norm(errors) * np.linalg.norm(step)
        return bool(np.abs(step).max() <= _NEARBY and left < self.within + second_order)
