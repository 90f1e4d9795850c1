"""The parameters that a search works out instead of guessing."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, ClassVar, Protocol

import numpy as np

from objectives.motion import Array
from objectives.poses import PoseTarget
from objectives.sphere_path import SpherePath
from objectives.targets import PathTarget, phased
from synth.mechanisms.mechanism import Mechanism
from synth.scoring.inside import PIVOT, pivot_inside
from synth.scoring.motion import BatchMotion

PLACEMENT = ("origin_x", "origin_y", "rotation")
_LEAST_SWEEP = 1e-3  # degrees


class Solver(Protocol):
    """Works out some parameters from the others, and from genes of its own."""

    @property
    def genes(self) -> int: ...

    @property
    def solves(self) -> tuple[str, ...]: ...

    @property
    def document(self) -> Mapping[str, Any]:
        """Its entries in [parameters]."""

    def __call__(self, mechanism: Mechanism, values: dict[str, Any], genes: Array) -> Mapping[str, Array]: ...


class PivotInside:
    genes = 2
    solves = PIVOT
    document = MappingProxyType({"pivot": "inside"})

    def __call__(self, mechanism: Mechanism, values: dict[str, Any], genes: Array) -> Mapping[str, Array]:
        return dict(zip(PIVOT, pivot_inside(mechanism, values, genes[:, 0], genes[:, 1]), strict=True))


@dataclass(frozen=True, eq=False)
class SweepOfTarget:
    """Drives the input over just the target's angles, so that a rocker will do."""

    timing: Array
    genes = 0
    solves = ("input_from", "input_to")
    document = MappingProxyType({"input": "target"})

    def __call__(self, mechanism: Mechanism, values: dict[str, Any], genes: Array) -> Mapping[str, Array]:
        phase = np.broadcast_to(values.get("phase", 0.0), len(genes))
        return {"input_from": phase + self.timing.min(), "input_to": phase + self.timing.max()}


@dataclass(frozen=True, eq=False)
class TrialSweep:
    """For untimed targets: a range of the input, less than a cycle, in which to look for them."""

    cycle: float
    genes = 2
    solves = SweepOfTarget.solves
    document = SweepOfTarget.document

    def __call__(self, mechanism: Mechanism, values: dict[str, Any], genes: Array) -> Mapping[str, Array]:
        start, sweep = genes.T * self.cycle
        return {"input_from": start, "input_to": start + np.clip(sweep, _LEAST_SWEEP, self.cycle - _LEAST_SWEEP)}


@dataclass(frozen=True, eq=False)
class TrimmedSweep:
    """Cuts a trial sweep down to the part from the targets' first point to their last."""

    targets: Sequence[PathTarget | SpherePath | PoseTarget]
    genes = 0
    solves = ()
    document: ClassVar[Mapping[str, Any]] = MappingProxyType({})

    def __call__(self, mechanism: Mechanism, values: dict[str, Any], genes: Array) -> Mapping[str, Array]:
        motion = BatchMotion.of(mechanism, values)
        motion.drop(~motion.follow([]))
        inputs = np.degrees(np.hstack([target.angles(motion) for target in self.targets]))
        first, last = inputs.min(axis=1), inputs.max(axis=1)
        found = last - first >= _LEAST_SWEEP
        return {
            "input_from": np.where(found, first, values["input_from"]),
            "input_to": np.where(found, last, values["input_to"]),
        }


@dataclass(frozen=True, eq=False)
class Placement:
    """Lays each design's curve over the target, within the bounds: its place, its turn and, if free, its scale."""

    target: PathTarget | PoseTarget
    bounds: Mapping[str, tuple[float, float]]
    """Of the placement's searched parameters."""
    scaled: Mapping[str, tuple[float, float]]
    """Of every other length, if all can grow together."""
    genes = 0

    @property
    def solves(self) -> tuple[str, ...]:
        return tuple(self.bounds)

    @property
    def document(self) -> Mapping[str, Any]:
        return {name: list(span) for name, span in self.bounds.items()}

    def __call__(self, mechanism: Mechanism, values: dict[str, Any], genes: Array) -> Mapping[str, Array]:
        motion = BatchMotion.of(
            mechanism, {"origin_x": 0.0, **values, "phase": values.get("phase", 0.0) + np.zeros(len(genes))}
        )
        low, high = np.ones((2, len(genes), 4))
        for column, name in enumerate(PLACEMENT):
            low[:, column], high[:, column] = self.bounds.get(name, (motion[name], motion[name]))
        low[:, 2], high[:, 2] = np.radians(low[:, 2]), np.radians(high[:, 2])
        any_turn = high[0, 2] - low[0, 2] >= math.tau - 1e-12
        if any_turn:
            low[:, 2], high[:, 2] = -1e3, 1e3
        if self.scaled:
            with np.errstate(all="ignore"):
                ends = np.sort([np.divide.outer(span, values[name]) for name, span in self.scaled.items()], axis=1)
            low[:, 3], high[:, 3] = np.fmax.reduce(ends[:, 0], initial=1e-6), np.fmin.reduce(ends[:, 1], initial=1e6)
        x, y, turn, scale = self._best(motion, low, high).T
        first = self.bounds.get("rotation", (0.0, 0.0))[0]
        found = dict(
            zip(
                PLACEMENT,
                (x, y, (np.degrees(turn) - first) % 360 + first if any_turn else np.degrees(turn)),
                strict=True,
            )
        )
        found |= {name: values[name] * scale for name in self.scaled}
        return {name: np.clip(found[name], *span) for name, span in {**self.bounds, **self.scaled}.items()}

    def _best(self, motion: BatchMotion, low: Array, high: Array) -> Array:
        target = self.target
        if target.timing is not None:  # then no placement changes the angles' errors, so poses are just a path
            return motion.best_poses(target.points, phased(motion, target.timing), low, high)
        if isinstance(target, PoseTarget):
            return motion.best_placements(target, low, high)
        return motion.best_poses(target.points, None, low, high)
