"""A path, poses or a motion law, from a table of points or a drawing."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from synth.errors import InputError
from synth.reading import limits, names, planes
from synth.reading.columns import Table
from synth.reading.drawings import is_drawing, read_drawing
from synth.reading.headers import Vocabulary, split_unit
from synth.reading.remarks import UNIT_LABEL, warn
from synth.reading.tables import find_table, require_columns
from synth.reading.values import is_number, kind_of

Columns = dict[str, NDArray[np.float64]]

_AXES = ("x", "y", "z")
_PLACE = r"(?:pos|position|point|pt|p|coord|coordinates?|location|loc|cent(?:er|re)|vertex|value|axis|координата)"
_DRIVER = r"(?:input|crank|drive|driver|driving|motor|shaft|crankshaft|input_(?:crank|link|shaft))"
_FOLLOWER = r"(?:output|rocker|follower|slider|driven)"
_BODY = r"(?:body|coupler|pose|lid|link|part|tool)"
_TURN = r"(?:angle|ang|θ|φ|α|theta|phi|alpha|rotation|rot|orientation|heading|tilt|turn|yaw|winkel|кут|угол|kąt)"
# A bare "angle" or "theta" is no input angle: beside x and y it is as often the turn of a body.
_SYNONYMS = {axis: rf"(?:{_PLACE}[_.:]*)+{axis}|{axis}(?:[_.:]*{_PLACE})+" for axis in _AXES} | {
    "input_angle": rf"{_DRIVER}(?:_?(?:angle|ang|rotation|position))?(?:_(?:θ|φ|theta|phi)\d?)?"
    rf"|angle_(?:of_)?(?:the_)?{_DRIVER}|(?:θ|φ|theta|phi|angle)_?(?:in|input|crank)|timing"
    r"|кут_кривошипа|угол_кривошипа|kąt_korby|kurbelwinkel",
    "input_length": r"(?:input|cylinder|actuator|drive|driver)(?:_?(?:length|position|travel))?|input_angle|timing",
    "angle": rf"(?:{_BODY}_?)?{_TURN}(?:_?z)?|{_TURN}_(?:of_)?(?:the_)?{_BODY}|r_?z",
    "output": rf"{_FOLLOWER}(?:_?(?:angle|position|displacement|travel))?|displacement|lift",
}
_TIMINGS = {"input_angle": "angle", "input_length": "length"}
_SPATIAL_SUFFIXES = (".sldcrv", ".xyz")


def read_points(
    path: Path, required: Mapping[str, str], length_unit: str, optional: Mapping[str, str] | None = None, least: int = 2
) -> Columns:
    """Columns by name, given with their kinds. Without a header they come in that order.

    Where x and y are asked for without z, points in space are read in their own plane.
    """
    is_path = "x" in required and "angle" not in required
    kinds = {**required, **({"z": "length"} if is_path else {}), **(optional or {})}
    if not is_drawing(path):
        columns = _read_columns(path, kinds, list(required), length_unit)
    elif is_path:
        columns = dict(zip(_AXES, read_drawing(path, length_unit).T, strict=True))
    else:
        raise InputError(f"{path} is a drawing, which can give only a path. Give a table of {', '.join(required)}.")
    count = len(next(iter(columns.values())))
    if count < least:
        raise InputError(f"{path} has only one point. Give at least two.")
    if "z" in columns and "z" not in required:
        points = np.column_stack([columns.pop(axis, np.zeros(count)) for axis in _AXES])
        x, y = planes.flattened(points, path, length_unit).T
        columns = {"x": x, "y": y, **columns}
    return columns


def _read_columns(path: Path, kinds: Mapping[str, str], required: Sequence[str], length_unit: str) -> Columns:
    known = list(kinds)
    vocabulary = Vocabulary(known, {name: _SYNONYMS[name] for name in known if name in _SYNONYMS})
    table = find_table(path, vocabulary, limits.TARGET_POINTS, in_order=_AXES if "z" in known else required)
    may_be_flattened = "z" in known and "z" not in required
    if may_be_flattened and not table.has_header and "z" in table.names:
        _settle_third_column(table, next((name for name in _TIMINGS if name in known), None))
    if "z" not in known:
        _take_the_other_column(table, required)
    if not (may_be_flattened and sum(axis in table.names for axis in _AXES) >= 2 and not _misspells_axis(table)):
        require_columns(table, required, known)
    _name_unused(table, known)
    columns = {name: table.numbers(name, kind, length_unit) for name, kind in kinds.items() if name in table.names}
    units = {axis: table.units[table.names.index(axis)] for axis in _AXES if axis in columns and columns[axis].any()}
    bare = [axis for axis, unit in units.items() if not unit]
    if bare and set(units.values()) - {"", length_unit} and not (table.stated_units or table.unit_columns):
        warn(path, f"unlike the other coordinates, {bare[0]} has no unit in its header; it is read in {length_unit}.")
    return columns


def _misspells_axis(table: Table) -> bool:
    """With x and z alone the path is in their plane, unless another column may be the missing coordinate."""
    absent = [axis for axis in "xy" if axis not in table.names]
    return any(axis in names.plain(name) and len(name) < 4 for axis in absent for name in table.names)


def _take_the_other_column(table: Table, required: Sequence[str]) -> None:
    """Of a function's two columns, one name is enough to tell both."""
    lacking = [name for name in required if name not in table.names]
    if len(table.names) == len(required) == 2 and len(lacking) == 1:
        place = 1 - next(place for place, name in enumerate(table.names) if name in required)
        warn(table.source, f"the column {names.quoted(table.headers[place])} is read as {lacking[0]}.")
        table.names[place] = lacking[0]
        table.units[place] = table.units[place] or split_unit(table.headers[place])[1]


def _settle_third_column(table: Table, timing: str | None) -> None:
    """Three unnamed columns are x, y and z only if the file leaves no room for an angle or a count among them."""
    place = table.names.index("z")
    kind = kind_of(table.columns[place][0]) or kind_of(f"1 {table.units[place]}")
    if kind == "angle" and timing == "input_angle":
        table.names[place] = "input_angle"
        return
    if kind == "length" or table.source.lower().endswith(_SPATIAL_SUFFIXES):
        return
    points = np.column_stack([table.read_bare(axis) for axis in _AXES])
    first, _, third = np.diff(points, axis=0).T
    counts_or_turns = (first.all() and np.allclose(first, first[:1])) or (third > 0).all() or (third < 0).all()
    shows_a_plane = (len(points) > 4 or not np.ptp(points, axis=0).all()) and planes.lies_in_a_plane(points)
    if planes.has_constant_z(points) or (shows_a_plane and not counts_or_turns):
        return
    timed = f"x,y,{timing} if the third is the input's {_TIMINGS[timing]}, " if timing else ""
    spatial = "x,y,z for points in space, " if planes.lies_in_a_plane(points) else ""
    doubt = "" if spatial else " As x, y and z they lie in no one plane."
    raise InputError(
        f"{table.source} has three numbers a row, and no known names above them.{doubt} Give it a header: "
        f"{spatial}{timed}x,y,unused to leave the third out, or number,x,y if the first counts the points."
    )


def _name_unused(table: Table, known: Sequence[str]) -> None:
    for header, name, cells in zip(table.headers, table.names, table.columns, strict=True):
        if name in known:
            continue
        if re.fullmatch(UNIT_LABEL, names.plain(header)) and cells[0] != "":
            raise table.mistake(name, 0, f"{names.quoted(cells[0])} is not a unit known here. Name one such as mm.")
        column = names.quoted(header) if header else f"that starts with {names.quoted(cells[0])}"
        warn(table.source, f"the column {column} is not used. {_possible_names(table, known, cells)}")


def _possible_names(table: Table, known: Sequence[str], cells: Sequence[object]) -> str:
    absent = [name for name in known if name not in table.names]
    if not absent or not is_number(cells[0]) or len(set(cells)) == 1:
        return f"Only {', '.join(known)} are read."
    meanings = {name: f"the input's {kind} at each point" for name, kind in _TIMINGS.items()} | {
        "z": "a third coordinate",
        "angle": "the body's angle",
    }
    return " ".join(f"If it is {meanings.get(name, 'a coordinate')}, call it {name}." for name in reversed(absent))
