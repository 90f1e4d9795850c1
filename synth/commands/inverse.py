"""`inverse`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from synth.analysis.design import Design
from synth.analysis.inverse import input_angles
from synth.analysis.scene import placed
from synth.commands.calling import command, is_name
from synth.commands.returned import TableResult
from synth.commands.subject import Given, Name, read_given, subject_of
from synth.errors import InputError, NoAnswerError
from synth.mechanisms.mechanism import Mechanism
from synth.reading import names
from synth.reading.points import read_points
from synth.reading.values import read_count, read_value

_WITHIN = 1e-6  # of the mechanism's scale
_MOST_STRETCHES = 1000
_SIDES = {"left": 1, "1": 1, "+1": 1, "right": -1, "-1": -1}


@command
def inverse(
    mechanism: Given,
    path: Name,
    parameters: Mapping[str, Any] | None = None,
    *,
    within: float | str | None = None,
    elbows: str | Sequence[str | int] | None = None,
    stretch: int | str | None = None,
    length_unit: str | None = None,
    **named: Any,
) -> TableResult:
    """Both input angles along a path, for a mechanism with two inputs.

    The path is a table of x, y and, in space, z. The angles are degrees counter-clockwise, and
    continuous. A point that is missed by more than `within` raises NoAnswerError.

    A point can often be reached in several ways. For a five-bar, `elbows` chooses, such as
    "left,right" or (1, -1), and the columns elbow_1 and elbow_2 report it. For the others,
    `stretch` chooses and the column stretch reports.

    >>> import pathlib, synth
    >>> _ = pathlib.Path("path.csv").write_text("x,y\\n200,0\\n0,250\\n")
    >>> found = synth.inverse("freed-four-bar", "path.csv", crank=140, coupler=180, rocker=190, frame=100)
    >>> list(found), bool(found["miss"].max() < 1e-9)
    (['x', 'y', 'input_1', 'input_2', 'miss', 'stretch'], True)
    """
    subject = subject_of(mechanism, length_unit)
    setup, stored, found = subject.setup, dict(subject.values), subject.setup.mechanism
    source = mechanism if is_name(mechanism) else found.name
    if not (found.has("five-bar") or found.has("freed")):
        raise InputError(f"{found.name} has one input. Use a five-bar or the mixer, or free its frame: freed-{source}.")
    way = _read_way(found, elbows, stretch)
    stored = {
        name: 1.0 for name, each in found.parameters.items() if each.unit == "rad/s"
    } | stored  # speeds play no part
    design = Design.of(
        setup, stored | read_given(setup, {**dict(() if parameters is None else parameters), **named}, stored)
    )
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
    own_points = placed(points, {"rotation": -design.values.get("rotation", 0.0)})
    angles, misses, ways = input_angles(design, own_points, allowed, way)
    units = dict.fromkeys([*columns, "miss"], setup.length_unit) | {"input_1": "°", "input_2": "°"}
    columns |= {"input_1": np.degrees(angles[:, 0]), "input_2": np.degrees(angles[:, 1]), "miss": misses} | ways
    return TableResult(columns, f"Inputs of {found.name} along the path", units)


def _read_way(mechanism: Mechanism, elbows: Any, stretch: Any) -> tuple[int, ...]:
    """Both elbows' sides, or the stretch's number; nothing if none is asked for."""
    if mechanism.has("five-bar"):
        if stretch is not None:
            raise InputError("a five-bar has no stretches. In place of --stretch, write --elbows left,right.")
        return () if elbows is None else _read_elbows(elbows)
    if elbows is not None:
        raise InputError(f"{mechanism.name} has no elbows to choose. In place of --elbows, write --stretch 1.")
    try:
        return () if stretch is None else (read_count(stretch, 1, _MOST_STRETCHES),)
    except InputError as error:
        raise InputError(f"stretch: {error}") from None


def _read_elbows(elbows: Any) -> tuple[int, ...]:
    words = elbows.split(",") if isinstance(elbows, str) else elbows if isinstance(elbows, Iterable) else []
    sides = tuple(_SIDES.get(str(word).strip().lower().removesuffix(".0"), 0) for word in words)
    if len(sides) != 2 or 0 in sides:
        raise InputError(f"elbows: {names.quoted(elbows)} is not two sides. Write left or right for each: left,right.")
    return sides
