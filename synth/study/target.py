"""The [target] table: a wanted path, poses or motion law, read from its file."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from objectives.motion import Array
from objectives.poses import PoseTarget
from objectives.sphere_path import SpherePath
from objectives.targets import FunctionTarget, PathTarget, within_sweep
from synth.errors import InputError, Mistakes
from synth.mechanisms.mechanism import Mechanism
from synth.mechanisms.parameter import Parameter
from synth.reading import limits, names
from synth.reading.points import Columns, read_points
from synth.reading.remarks import warn
from synth.reading.text import known_keys, read_text
from synth.study import sphere_target
from synth.study.input_axis import InputAxis
from synth.study.ordering import curve_order, lone_gap, seems_out_of_order, unwrapped
from synth.study.pose_table import pose_target, without_closing_pose

FILE_KEYS = ("path", "poses", "function")
_ORDERS = ("listed", "nearest")
_STAND_INS = {
    "path": PathTarget(np.zeros(2, complex), None),
    "poses": PoseTarget(np.zeros(2, complex), np.zeros(2), None),
    "function": FunctionTarget(np.zeros(2), np.zeros(2), True),
}


@dataclass
class Targets:
    path: PathTarget | None = None
    function: FunctionTarget | None = None
    poses: PoseTarget | None = None
    sphere_path: SpherePath | None = None
    files: dict[str, str] = field(default_factory=dict)
    """Clean copies to store, by the key of [target]: flat, in order and unwrapped, so they need no other key."""

    @property
    def given(self) -> list[PathTarget | SpherePath | PoseTarget | FunctionTarget]:
        return [target for target in (self.path, self.sphere_path, self.poses, self.function) if target]

    @property
    def timing(self) -> Array:
        return np.concatenate([[], *(t.timing for t in self.given if t.timing is not None)])

    def extend(self, mechanism: Mechanism) -> Mechanism:
        metrics = [metric for target in self.given for metric in target.metrics()]
        if not metrics:
            return mechanism
        if self.sphere_path:
            mechanism = mechanism.extended((), sphere_target.PARAMETERS)
        kind = mechanism.model.input_unit
        phase = Parameter("phase", kind, f"Added to every input_{kind} of the target.", 0.0)
        limited = kind == "length" or "input_to" in mechanism.parameters
        return mechanism.extended(metrics, [phase], [within_sweep(self.timing)] if len(self.timing) and limited else [])


def read_targets(table: object, mechanism: Mechanism, folder: Path, length_unit: str, mistakes: Mistakes) -> Targets:
    targets = Targets()
    given = known_keys(table, (*FILE_KEYS, "order"), "target", mistakes)
    order = None
    if "order" in given:
        with mistakes.at("target.order"):
            order = names.resolve(given.pop("order"), _ORDERS, "order")
            if "path" not in given:
                raise InputError("it orders the points of a path, and there is none. Remove it.")
    for key, name in given.items():
        # A stand-in until it is read, so that a bad file does not also make its metric unknown.
        on_sphere = key == "path" and mechanism.has("spherical-four-bar") and not mechanism.has("freed")
        setattr(targets, *(("sphere_path", sphere_target.STAND_IN) if on_sphere else (key, _STAND_INS[key])))
        with mistakes.at(f"target.{key}"):
            if not isinstance(name, str | Path):
                raise InputError(f"{names.quoted(name)} is not a file's name. Write one in quotes.")
            path, axis = folder / str(name).replace("\\", "/"), InputAxis.of(mechanism, length_unit, {})
            if on_sphere:
                columns = _read_sphere_path(path, axis, order)
                targets.sphere_path = sphere_target.sphere_path(columns, axis, path)
            elif key == "path":
                if not (mechanism.has("planar") and mechanism.model.traced):
                    cure = "Use synth inverse." if mechanism.has("five-bar") else "Use a function target."
                    raise InputError(f"{mechanism.name} has no planar coupler curve. {cure}")
                columns = read_points(path, {"x": "length", "y": "length"}, length_unit, {axis.column: axis.kind})
                stored = _is_stored_copy(path, key, columns)
                columns = _with_continuous_angles(columns, axis, path, stored)
                if order or not stored:
                    columns = _ordered(_without_closing_point(columns, axis), axis, order, path)
                targets.path = _path_target(columns, axis, path)
            elif key == "poses":
                columns = _read_poses(path, mechanism, axis)
                targets.poses = pose_target(columns, axis, path)
            else:
                if "output" not in mechanism.model.channels:
                    raise InputError(f"{mechanism.name} has no single output to follow a function.")
                rotary = mechanism.has("rotary")
                columns = read_points(
                    path, {axis.column: axis.kind, "output": "angle" if rotary else "length"}, length_unit
                )
                columns = _with_continuous_angles(columns, axis, path, _is_stored_copy(path, key, columns))
                targets.function = FunctionTarget(columns[axis.column], columns["output"], rotary)
            targets.files[key] = _as_text(columns)
    return targets


def _read_poses(path: Path, mechanism: Mechanism, axis: InputAxis) -> Columns:
    if "trace.cos" not in mechanism.model.channels:
        raise InputError(f"{mechanism.name} has no body to guide: poses need a planar linkage with one input.")
    kinds = {"x": "length", "y": "length", "angle": "angle"}
    columns = read_points(path, kinds, axis.length_unit, {axis.column: axis.kind})
    stored = _is_stored_copy(path, "poses", columns)
    columns = _with_continuous_angles(columns, axis, path, stored)
    return columns if stored else without_closing_pose(columns, axis, path)


def _read_sphere_path(path: Path, axis: InputAxis, order: str | None) -> Columns:
    columns = read_points(path, dict.fromkeys("xyz", "length"), axis.length_unit, {axis.column: axis.kind})
    stored = _is_stored_copy(path, "path", columns)
    columns = _with_continuous_angles(columns, axis, path, stored)
    return sphere_target.tidied(columns, axis, order, path) if order or not stored else columns


def _as_text(columns: Columns) -> str:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return "\n".join([",".join(columns), *(",".join(map(repr, row)) for row in rows), ""])


def _is_stored_copy(path: Path, key: str, columns: Columns) -> bool:
    """A results folder's own copy is taken to the letter, because its designs were found for just those numbers."""
    return path.name == f"target-{key}.csv" and read_text(path, limits.TABLE_BYTES) == _as_text(columns)


def _with_continuous_angles(columns: Columns, axis: InputAxis, source: Path, stored: bool) -> Columns:
    if "input_angle" not in columns:
        return columns
    angles = unwrapped(columns["input_angle"])
    wraps = (angles != columns["input_angle"]).any()
    if axis.cycle > 360:  # then an angle and that angle a turn later are different poses
        if wraps and not stored and np.ptp(columns["input_angle"]) <= 360:
            warn(
                source,
                f"the input angles seem to wrap round at 360°, but are read as written, since this linkage repeats "
                f"only after {axis.cycle:g}°. If the input turns on, count on past 360°.",
            )
        return columns
    if stored:
        if wraps:
            warn(
                source,
                f"the input angles seem to wrap round, but are kept as stored: a sweep of "
                f"{np.ptp(columns['input_angle']):g}°. For {np.ptp(angles):g}°, rename the file, here and in [target].",
            )
        return columns
    if wraps:
        warn(source, f"the input angles wrap round; they are read as running from {angles[0]:g}° to {angles[-1]:g}°.")
    elif gap := lone_gap(angles):
        warn(
            source,
            f"the input is taken to sweep {np.ptp(angles):g}°, across the gap from {gap[0]:g}° to {gap[1]:g}°. "
            f"If it goes the other way round, add 360 to the angles up to {gap[0]:g}°.",
        )
    return columns | {"input_angle": angles}


def _without_closing_point(columns: Columns, axis: InputAxis) -> Columns:
    """CAD closes a curve by repeating its first point, which must not count twice."""
    points, timing = columns["x"] + 1j * columns["y"], columns.get(axis.column)
    returns = len(points) > 2 and abs(points[-1] - points[0]) <= 1e-9 * np.abs(points - points[0]).max()
    if returns and (timing is None or (timing[-1] - timing[0]) % axis.cycle == 0):
        return {name: column[:-1] for name, column in columns.items()}
    return columns


def _ordered(columns: Columns, axis: InputAxis, order: str | None, source: Path) -> Columns:
    points, timed = columns["x"] + 1j * columns["y"], axis.column in columns
    if order == "nearest":
        if timed:
            raise InputError(f"the {axis.name}s of {source} already order its points. Remove order from [target].")
        distinct = np.unique(points)
        if 1 < len(distinct) < len(points):
            warn(source, f"points that repeat are used once, which leaves {len(distinct)} of {len(points)}.")
        points = distinct[curve_order(distinct)]
        return {"x": points.real, "y": points.imag}
    if order is None and not timed and seems_out_of_order(points):
        warnings.warn(
            f"the points of {source} seem out of order: the path doubles back. They are followed as listed. "
            'To order them along a curve, add order = "nearest" to [target]; order = "listed" keeps them so.',
            stacklevel=1,
        )
    return columns


def _path_target(columns: Columns, axis: InputAxis, source: Path) -> PathTarget:
    points = columns["x"] + 1j * columns["y"]
    if (points == points[0]).all():
        raise InputError(f"all the points of {source} are the same. Give a path.")
    return PathTarget(points, columns.get(axis.column))
