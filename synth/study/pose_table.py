"""Checks a table of poses for rows that repeat or contradict each other."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from objectives.poses import PoseTarget
from synth.errors import InputError
from synth.reading.points import Columns
from synth.reading.remarks import warn
from synth.study.input_axis import InputAxis

_SAME = 1e-9


def without_closing_pose(columns: Columns, axis: InputAxis, source: Path) -> Columns:
    """A cycle is often closed by repeating its first pose, which must not count twice."""
    if len(columns["x"]) < 4 or not _same_poses(columns)[0, -1]:
        return columns
    if axis.column in columns and not _same_inputs(columns, axis)[0, -1]:
        return columns
    warn(source, "the last pose repeats the first, so it is taken to close the cycle, and counts once.")
    return {name: column[:-1] for name, column in columns.items()}


def pose_target(columns: Columns, axis: InputAxis, source: Path) -> PoseTarget:
    same, timing = _same_poses(columns), columns.get(axis.column)
    if same.all():
        raise InputError(f"all the poses of {source} are the same. Give at least two that differ.")
    # At another input, the same pose is a dwell or a return, which some linkages can make.
    at_once = same if timing is None else _same_inputs(columns, axis)
    for first, second in np.argwhere(np.triu(at_once, 1))[:1]:
        pair = f"poses {first + 1} and {second + 1} of {source}"
        if same[first, second]:
            cure = f", or say when each is due in a column {axis.column}" if timing is None else ""
            raise InputError(f"{pair} are the same: one repeats the other. Remove one{cure}.")
        due = " and ".join(dict.fromkeys(f"{columns[axis.column][row]:g}{axis.suffix}" for row in (first, second)))
        raise InputError(
            f"{pair} contradict each other: they differ, but are due at the same position of the input ({due}). "
            f"Correct one {axis.name}, or remove one pose."
        )
    return PoseTarget(columns["x"] + 1j * columns["y"], columns["angle"], timing)


def _same_poses(columns: Columns) -> NDArray[np.bool_]:
    points, directions = columns["x"] + 1j * columns["y"], np.exp(1j * np.radians(columns["angle"]))
    same_place = np.abs(points[:, None] - points) <= _SAME * np.abs(points - points[0]).max()
    return np.asarray(same_place & (np.abs(directions[:, None] - directions) <= _SAME))


def _same_inputs(columns: Columns, axis: InputAxis) -> NDArray[np.bool_]:
    apart = np.abs(columns[axis.column][:, None] - columns[axis.column]) % axis.cycle
    return np.asarray(np.minimum(apart, axis.cycle - apart) <= _SAME)
