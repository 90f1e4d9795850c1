"""The [target] table: a wanted path or motion law, read from its file."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from objectives.motion import Array
from objectives.targets import FunctionTarget, PathTarget, Points, within_sweep
from synth.errors import InputError, Mistakes
from synth.mechanisms.mechanism import Mechanism
from synth.mechanisms.parameter import Parameter
from synth.reading import names
from synth.reading.points import read_points
from synth.reading.text import known_keys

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
