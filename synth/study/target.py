"""The [target] table, and the parameters that a target lets a search work out instead of guess."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

from objectives.motion import Array
from objectives.targets import FunctionTarget, PathTarget, Points, phased, within_sweep
from synth.errors import InputError, Mistakes
from synth.mechanisms.mechanism import Mechanism
from synth.mechanisms.parameter import Parameter
from synth.reading import limits, names
from synth.reading.tables import read_table
from synth.reading.text import known_keys
from synth.scoring.motion import BatchMotion

PLACEMENT = ("origin_x", "origin_y", "rotation")
_PHASE = Parameter("phase", "angle", "Added to every input_angle of the target.", 0.0)


@dataclass
class Targets:
    path: PathTarget | None = None
    function: FunctionTarget | None = None
    files: dict[str, str] = field(default_factory=dict)
    """Clean copies to store, by the key of [target]."""

    @property
    def timing(self) -> Array:
        return np.concatenate([[], *(t.timing for t in (self.path, self.function) if t and t.timing is not None)])

    def extend(self, mechanism: Mechanism) -> Mechanism:
        metrics = [metric for target in (self.path, self.function) if target for metric in target.metrics()]
        conditions = [within_sweep(self.timing)] if len(self.timing) and "input_to" in mechanism.parameters else []
        return mechanism.extended(metrics, [_PHASE], conditions) if metrics else mechanism


def read_targets(table: object, mechanism: Mechanism, folder: Path, length_unit: str, mistakes: Mistakes) -> Targets:
    targets = Targets()
    for key, name in known_keys(table, ("path", "function"), "target", mistakes).items():
        # A stand-in until it is read, so that a bad file does not also make its metric unknown.
        setattr(
            targets,
            key,
            PathTarget(np.zeros(2, complex), None) if key == "path" else FunctionTarget(np.zeros(2), np.zeros(2), True),
        )
        with mistakes.at(f"target.{key}"):
            if not isinstance(name, str | Path):
                raise InputError(f"{names.quoted(name)} is not a file's name. Write one in quotes.")
            path = folder / str(name).replace("\\", "/")
            if key == "path":
                if not (mechanism.has("planar") and mechanism.model.traced):
                    cure = "Use synth inverse." if mechanism.has("five-bar") else "Use a function target."
                    raise InputError(f"{mechanism.name} has no planar coupler curve. {cure}")
                columns = read_points(path, {"x": "length", "y": "length"}, length_unit, {"input_angle": "angle"})
                targets.path = _path_target(columns, path)
            else:
                if "output" not in mechanism.model.channels:
                    raise InputError(f"{mechanism.name} has no single output to follow a function.")
                rotary = mechanism.has("rotary")
                columns = read_points(
                    path, {"input_angle": "angle", "output": "angle" if rotary else "length"}, length_unit
                )
                targets.function = FunctionTarget(columns["input_angle"], columns["output"], rotary)
            rows = zip(*(column.tolist() for column in columns.values()), strict=True)
            targets.files[key] = "\n".join([",".join(columns), *(",".join(map(repr, row)) for row in rows), ""])
    return targets


def read_points(
    path: Path, required: Mapping[str, str], length_unit: str, optional: Mapping[str, str] | None = None, least: int = 2
) -> dict[str, Array]:
    """Columns by name, given with their kinds. Without a header they come in that order."""
    kinds = {**required, **(optional or {})}
    table = read_table(path, kinds, required=list(required), most_rows=limits.TARGET_POINTS, header_optional=True)
    if len(table) < least:
        raise InputError(f"{path} has only one point. Give at least two.")
    return {name: table.numbers(name, kind, length_unit) for name, kind in kinds.items() if name in table.names}


def _path_target(columns: dict[str, Array], source: Path) -> PathTarget:
    points, timing = columns["x"] + 1j * columns["y"], columns.get("input_angle")
    size = np.abs(points - points[0]).max()
    if size == 0:
        raise InputError(f"all the points of {source} are the same. Give a path.")
    # CAD closes a curve by repeating its first point, which must not count twice.
    if (
        len(points) > 2
        and abs(points[-1] - points[0]) <= 1e-9 * size
        and (timing is None or (timing[-1] - timing[0]) % 360 == 0)
    ):
        columns |= {name: column[:-1] for name, column in columns.items()}
        points, timing = points[:-1], columns.get("input_angle")
    if timing is None and seems_out_of_order(points):
        warnings.warn(
            f"the points of {source} seem out of order: the path doubles back. They are followed as listed.",
            stacklevel=1,
        )
    return PathTarget(points, timing)


def seems_out_of_order(points: Points) -> bool:
    """Whether the path zigzags: it turns sharply at both ends of a step, or at a third of its points."""
    steps = np.diff(points)
    steps = steps[steps != 0]
    sharp = np.abs(np.angle(steps[1:] / steps[:-1], deg=True)) > 125
    return bool(len(points) > 4 and ((sharp[1:] & sharp[:-1]).any() or sharp.mean() > 1 / 3))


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
class Placement:
    """Lays each design's curve over the path, within the bounds: its place, its turn and, if free, its scale."""

    target: PathTarget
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
        timing = None if self.target.timing is None else phased(motion, self.target.timing)
        x, y, turn, scale = motion.best_poses(self.target.points, timing, low, high).T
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
