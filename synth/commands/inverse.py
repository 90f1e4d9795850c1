"""`inverse`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from objectives.motion import Array
from synth.analysis.design import Design
from synth.analysis.inverse import input_angles
from synth.analysis.scene import placed
from synth.commands.subject import Name, open_subject, read_given
from synth.errors import InputError, NoAnswerError
from synth.reading.points import read_points
from synth.reading.values import read_value

_WITHIN = 1e-6  # of the mechanism's scale


def inverse(
    mechanism: Name,
    path: Name,
    parameters: Mapping[str, Any] | None = None,
    *,
    within: float | str | None = None,
    length_unit: str | None = None,
    **named: Any,
) -> dict[str, Array]:
    """Both input angles along a path, for a mechanism with two inputs.

    The path is a table of x, y and, in space, z. The angles are degrees counter-clockwise, and
    continuous. A point that is missed by more than `within` raises NoAnswerError.

    >>> import pathlib, synth
    >>> _ = pathlib.Path("path.csv").write_text("x,y\\n200,0\\n0,250\\n")
    >>> found = synth.inverse("freed-four-bar", "path.csv", crank=140, coupler=180, rocker=190, frame=100)
    >>> list(found), bool(found["miss"].max() < 1e-9)
    (['x', 'y', 'input_1', 'input_2', 'miss'], True)
    """
    setup, stored = open_subject(mechanism, length_unit)
    found = setup.mechanism
    if not (found.has("five-bar") or found.has("freed")):
        raise InputError(
            f"{found.name} has one input. Use a five-bar or the mixer, or free its frame: freed-{mechanism}."
        )
    stored = {
        name: 1.0 for name, each in found.parameters.items() if each.unit == "rad/s"
    } | stored  # speeds play no part
    design = Design.of(setup, stored | read_given(setup, {**(parameters or {}), **named}, stored))
    columns = read_points(
        Path(path), dict.fromkeys("xyz" if found.has("spatial") else "xy", "length"), setup.length_unit, least=1
    )
    allowed = (
        _WITHIN * design.motion().constant("scale")[0]
        if within is None
        else read_value(within, "length", setup.length_unit)
    )
    if not design.feasible:
        raise NoAnswerError(f"the design is infeasible: {design.reason}.")
    points = np.column_stack([columns.get(axis, 0 * columns["x"]) for axis in "xyz"]) - placed(
        np.zeros(3), design.values
    )
    angles, misses = input_angles(design, placed(points, {"rotation": -design.values.get("rotation", 0.0)}), allowed)
    return columns | {"input_1": np.degrees(angles[:, 0]), "input_2": np.degrees(angles[:, 1]), "miss": misses}
