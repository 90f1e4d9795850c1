"""What the exact solvers share: from the joints of four-bars to parameters that a study's bounds can judge."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array
from synth.mechanisms.mechanism import Mechanism
from synth.study.exact.four_bars import FourBars
from synth.study.space import Space

LINKS = ("crank", "coupler", "rocker")
_HAIR = 1e-11  # a solution that lies on a bound may be computed this far past it


class NotExactError(Exception):
    """Why a study has no exact solution, as a sentence."""


@dataclass(frozen=True, eq=False)
class ExactSolver:
    """A Solver whose genes are the choices that the target leaves free. `space` is the study's own."""

    space: Space
    solves: tuple[str, ...]
    genes: int
    count: int
    """How many solutions its one gene chooses from; 0 if they are endless."""

    @property
    def document(self) -> Mapping[str, Any]:
        return {name: list(span) for name, span in self.space.bounds.items() if name in self.solves}

    def four_bars(self, values: Mapping[str, Array], genes: Array) -> FourBars:
        raise NotImplementedError

    def parameters(self, found: FourBars) -> dict[str, Array]:
        raise NotImplementedError

    def __call__(self, mechanism: Mechanism, values: dict[str, Any], genes: Array) -> Mapping[str, Array]:
        return self.solve(values, genes)[1]

    def solve(self, values: Mapping[str, Any], genes: Array) -> tuple[FourBars, dict[str, Array]]:
        given = dict.fromkeys(("origin_x", "origin_y", "rotation", "phase"), 0.0) | dict(values)
        with np.errstate(all="ignore"):
            found = self.four_bars({name: value + np.zeros(len(genes)) for name, value in given.items()}, genes)
            parameters = self.parameters(found) | found.lengths | {"branch": found.branch}
            return found, {name: self._toward_bounds(name, parameters[name]) for name in self.solves}

    @property
    def branches(self) -> tuple[float, ...]:
        return self.space.choices.get("branch", (self.space.fixed.get("branch", 1.0),))

    def beyond_bounds(self, solved: Mapping[str, Array]) -> dict[str, Array]:
        """How far each solved parameter is from what the study allows, as a share of its range."""
        spans = {name: span for name, span in self.space.bounds.items() if name in solved}
        beyond = {
            n: np.abs(solved[n] - np.clip(solved[n], low, high)) / (high - low) for n, (low, high) in spans.items()
        }
        return beyond | {"branch": np.where(np.isin(solved["branch"], self.branches), 0.0, 1.0)}

    def _toward_bounds(self, name: str, values: Array) -> Array:
        if name not in self.space.bounds:
            return values
        low, high = self.space.bounds[name]
        if name in ("rotation", "phase"):
            start = (low + high) / 2 - 180
            values = (values - start) % 360 + start
        if not self.count:  # a search would use up the allowance, and lose exactness
            return values
        inside = np.clip(values, low, high)
        return np.where(np.abs(values - inside) <= _HAIR, inside, values)


def chosen(gene: Array, count: int) -> NDArray[np.intp]:
    return np.minimum((gene * count).astype(int), count - 1)


def require_ranges(space: Space, names: tuple[str, ...]) -> None:
    if held := [name for name in names if name not in space.bounds]:
        ranges = "a range" if len(held) == 1 else "ranges"
        raise NotExactError(f"An exact solution needs {ranges} [low, high] for {', '.join(held)}.")
