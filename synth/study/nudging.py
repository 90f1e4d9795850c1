"""Lets a search move a design off its fitted placement, where the best fit may break a demand on its place."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from objectives.motion import Array
from synth.mechanisms.mechanism import Mechanism
from synth.study.setup import Setup
from synth.study.solvers import Placement
from synth.study.space import Space

_STEEPNESS = 7.0  # half of all genes give less than 3 % of the whole range
_PLACED = re.compile(r"\.[xy]_m(in|ax)|extent_[xy]|path_stray|outline_error")


@dataclass(frozen=True, eq=False)
class NudgedPlacement:
    """A gene of 0.5 keeps the fit; one of 0 or 1 reaches any bound. It turns and grows about the target's centre."""

    fit: Placement

    @property
    def genes(self) -> int:
        return len(self.fit.bounds) + bool(self.fit.scaled)

    @property
    def solves(self) -> tuple[str, ...]:
        return self.fit.solves

    @property
    def document(self) -> Mapping[str, Any]:
        return self.fit.document

    def __call__(self, mechanism: Mechanism, values: dict[str, Any], genes: Array) -> Mapping[str, Array]:
        bounds, scaled = self.fit.bounds, self.fit.scaled
        found = dict(self.fit(mechanism, values, genes[:, :0]))
        nudges = np.sinh(_STEEPNESS * (2 * genes.T - 1)) / np.sinh(_STEEPNESS)
        shifts = {
            name: nudge * (high - low) for (name, (low, high)), nudge in zip(bounds.items(), nudges, strict=False)
        }
        growth = 4.0 ** nudges[-1] if scaled else 1.0
        turn = shifts.get("rotation", 0.0) / 2 if _any_turn(bounds) else shifts.get("rotation", 0.0)
        place = {**values, **found}
        arm = place.get("origin_x", 0.0) + 1j * place.get("origin_y", 0.0) - self.fit.target.points.mean()
        swing = arm * (growth * np.exp(1j * np.radians(turn)) - 1)
        moves = {"origin_x": swing.real, "origin_y": swing.imag}
        for name, (low, _) in bounds.items():
            found[name] = found[name] + (moves[name] + shifts[name] if name in moves else turn)
            if name == "rotation" and _any_turn(bounds):
                found[name] = (found[name] - low) % 360 + low
        found |= {name: found[name] * growth for name in scaled}
        return found | {name: np.clip(found[name], *span) for name, span in {**bounds, **scaled}.items()}


def _any_turn(bounds: Mapping[str, tuple[float, float]]) -> bool:
    low, high = bounds.get("rotation", (0.0, 0.0))
    return high - low >= 360 - 1e-9


def allow_nudges(space: Space, setup: Setup, goals: Iterable[str]) -> None:
    """`goals` are the names of the objectives and constraints."""
    formulas = [metric.meaning for metric in setup.mechanism.users_metrics]
    if setup.regions or any(_PLACED.search(text) for text in (*goals, *formulas)):
        space.solvers = [NudgedPlacement(each) if isinstance(each, Placement) else each for each in space.solvers]
