"""Reads the [regions] of a study or a design."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from objectives.targets import Points
from synth.errors import InputError, Mistakes
from synth.mechanisms.mechanism import Mechanism
from synth.mechanisms.regions.reach import is_planar
from synth.mechanisms.regions.region import ALL, Region
from synth.reading import names
from synth.reading.text import as_table, checked_keys
from synth.reading.values import read_value
from synth.study.polygons import crossing_edges, holds, touch

_KEYS = ("box", "polygon", "inside", "outside", "margin")
_MOST_CORNERS = 200


def read_regions(table: object, mechanism: Mechanism, unit: str, mistakes: Mistakes) -> tuple[Region, ...]:
    given, found = as_table(table, "regions", mistakes), list[Region]()
    if given and not is_planar(mechanism.model):
        mistakes.add("regions", f"they need a planar mechanism, and {mechanism.name} is none. Leave them out.")
        return ()
    if any(names.find(str(key), _KEYS) and not isinstance(entry, Mapping) for key, entry in given.items()):
        mistakes.add("regions", "a region needs a name. Write its keys under a heading such as [regions.housing].")
        return ()
    for name, entry in given.items():
        with mistakes.at(f"regions.{name}"):
            if not str(name).strip() or not str(name).isprintable() or names.find(str(name), (r.name for r in found)):
                raise InputError("this name is blank, unprintable or taken. Choose another.")
            found.append(_read(str(name), checked_keys(entry, (), _KEYS), mechanism, unit))
    for first, second in itertools.permutations(found, 2):
        with mistakes.at(f"regions.{first.name}"):
            _check_pair(first, second, mechanism, once=found.index(first) < found.index(second))
    return tuple(found)


def regions_document(regions: Iterable[Region]) -> dict[str, Any]:
    return {region.name: _entry(region) for region in regions}


def _entry(region: Region) -> dict[str, Any]:
    x, y = region.corners.real.tolist(), region.corners.imag.tolist()
    box = [min(x), min(y), max(x), max(y)]
    is_box = np.array_equal(region.corners, _box_corners(*box))
    shape = {"box": box} if is_box else {"polygon": [list(corner) for corner in zip(x, y, strict=True)]}
    rest = {"inside": list(region.inside), "outside": list(region.outside), "margin": region.margin}
    return {**shape, **{key: value for key, value in rest.items() if value}}


def _read(name: str, keys: Mapping[str, Any], mechanism: Mechanism, unit: str) -> Region:
    if ("box" in keys) == ("polygon" in keys):
        raise InputError("it needs one shape. Give box = [x1, y1, x2, y2] or polygon = [[x, y], …], but not both.")
    corners = _box(keys["box"], unit) if "box" in keys else _polygon(keys["polygon"], unit)
    inside, outside = (_members(keys.get(side, []), mechanism) for side in ("inside", "outside"))
    if not inside and not outside:
        raise InputError('it holds nothing. Add inside = "all", or list points and bodies under inside or outside.')
    margin = read_value(keys.get("margin", 0.0), "length", unit)
    if margin < 0:
        raise InputError(f"the margin is {margin:g}, but it cannot be negative. Move the region's edge instead.")
    if inside and 2 * margin >= min(np.ptp(corners.real), np.ptp(corners.imag)):
        raise InputError(f"a margin of {margin:g} leaves no room inside it. Make the margin smaller.")
    region = Region(name, corners, inside, outside, margin)
    if both := _held(region, mechanism, True) & _held(region, mechanism, False):
        raise InputError(f"{min(both)} would have to stay both inside and outside it. Take it out of one list.")
    return region


def _box_corners(left: float, low: float, right: float, high: float) -> Points:
    return np.array([complex(left, low), complex(right, low), complex(right, high), complex(left, high)])


def _box(given: object, unit: str) -> Points:
    if isinstance(given, list | tuple) and all(isinstance(each, list | tuple) and len(each) == 2 for each in given):
        given = [number for corner in given for number in corner]
    if not isinstance(given, list | tuple) or len(given) != 4:
        raise InputError("a box is the x and y of two opposite corners. Write box = [x1, y1, x2, y2].")
    x1, y1, x2, y2 = (read_value(number, "length", unit) for number in given)
    if x1 == x2 or y1 == y2:
        raise InputError("the box is empty: its corners share an x or a y. Write box = [x1, y1, x2, y2].")
    return _box_corners(min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2))


def _polygon(given: object, unit: str) -> Points:
    if not isinstance(given, list | tuple) or not all(isinstance(p, list | tuple) and len(p) == 2 for p in given):
        raise InputError("a polygon is a list of corners. Write polygon = [[x, y], [x, y], [x, y], …].")
    if len(given) > _MOST_CORNERS:
        raise InputError(f"the polygon has more than the limit of {_MOST_CORNERS} corners. Simplify it.")
    corners = np.array([complex(*(read_value(number, "length", unit) for number in each)) for each in given], complex)
    corners = corners[corners != np.roll(corners, -1)]
    if len(corners) < 3 or not ((corners - corners[0]) * (corners[1] - corners[0]).conjugate()).imag.any():
        raise InputError("the polygon is empty. Give three or more corners that are not in one line.")
    if edges := crossing_edges(corners):
        first, second = (" to ".join(f"({end.real:g}, {end.imag:g})" for end in edge) for edge in edges)
        raise InputError(
            f"the polygon crosses itself: the edge from {first} meets the edge from {second}. "
            "List the corners in order round the outline."
        )
    return corners


def _members(given: object, mechanism: Mechanism) -> tuple[str, ...]:
    model = mechanism.model
    known = [*model.joints, *(body.name for body in model.structure.bodies)] if model.structure else model.joints
    listed = given if isinstance(given, list | tuple) else [given]
    for name in listed:
        if not isinstance(name, str) or names.find(name, [*known, ALL]) is None:
            raise InputError(
                f"{mechanism.name} has no point or body {names.quoted(name)}. "
                f'Write "all", or a list from: {", ".join(dict.fromkeys(known))}.'
            )
    return tuple(dict.fromkeys(names.resolve(name, [*known, ALL], "point or body") for name in listed))


def _held(region: Region, mechanism: Mechanism, keep_in: bool) -> set[str]:
    """The points that must keep to one side."""
    model = mechanism.model
    points = {body.name: list(body.points) for body in model.structure.bodies} if model.structure else {}
    members = [member for member in region.members(model) if member.keep_in == keep_in]
    return {point for name, is_body, _ in members for point in (points[name] if is_body else [name])}


def _check_pair(first: Region, second: Region, mechanism: Mechanism, once: bool) -> None:
    """Refuses two regions that plainly leave a point no place. `once` is true in one of the pair's two orders."""
    inside, edges_meet = _held(first, mechanism, True), touch(first.corners, second.corners)
    within = holds(second.corners, first.corners[0])
    covered = np.array_equal(first.corners, second.corners) or (not edges_meet and within)
    if covered and (both := inside & _held(second, mechanism, False)):
        raise InputError(f"{min(both)} must stay inside it but outside {second.name}, which covers it. Change one.")
    apart = not (edges_meet or within or holds(first.corners, second.corners[0]))
    if once and apart and (both := inside & _held(second, mechanism, True)):
        raise InputError(f"{min(both)} must stay inside both it and {second.name}, but they do not meet. Change one.")
