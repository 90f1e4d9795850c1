"""A planar mechanism file: its points in their order of assembly, its input, its output and its trace."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from objectives.motion import Array
from synth.errors import InputError, Mistakes
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.mechanisms.files import gearing
from synth.mechanisms.files.circles import build_circle
from synth.mechanisms.files.formulas import Formulas, check_name
from synth.mechanisms.files.point_builder import PointBuilder
from synth.mechanisms.files.point_forms import INPUTS, Entry, is_point, read_entry
from synth.mechanisms.parameter import SWEEP, WORKING_FRACTION, Parameter
from synth.mechanisms.planar.groups.linkage import GroupLinkage
from synth.mechanisms.planar.linkage import Linkage
from synth.mechanisms.planar.parameters import PIVOT, PLACEMENT
from synth.reading import limits, names
from synth.reading.text import as_table, checked_keys
from synth.reading.values import read_value

KEYS = ("points", "output", "trace")


def build_planar(
    document: Mapping[str, Any],
    formulas: Formulas,
    angle: Jet,
    mistakes: Mistakes,
    rods: Collection[tuple[str, str]] = (),
) -> tuple[Linkage, list[Parameter]]:
    written = _written_points(document, mistakes)
    linkage = GroupLinkage(angle, rods)
    builder = PointBuilder(linkage, formulas, written)
    with mistakes.at("parameters.input_from"):
        linkage.start = jets.as_jet(float(np.radians(read_value(formulas.default("input_from") or 0, "angle"))))
    _build_points(builder, written, mistakes)
    mistakes.raise_any()
    if "output" in document or "trace" not in document:  # a linkage that only draws a path needs no output
        with mistakes.at("output"):
            _set_output(builder, document.get("output"), written)
    with mistakes.at("trace"):
        _set_trace(builder, document.get("trace"), written)
    for each in SWEEP if builder.stroke else ():
        if formulas.default(each.name) is not None:
            mistakes.add(f"parameters.{each.name}", "a linear input has no such range. Remove it, and set the stroke.")
    with mistakes.at("points"):
        gearing.check_ratios(
            [float(formulas.column(ratio, {})) for ratio in builder.ratios if formulas.is_fixed(ratio)]
        )
    mistakes.raise_any()
    linkage.doubts += [
        f"{name} is on {first} and {second}, whose distance changes. So {first}{second} is taken for a slotted link "
        f"about {first}, with a block at {second}. If that is a slip, name two points of one body; if it is meant, "
        f'write the slot as {{ dyad = "RPR", from = ["{first}", "{second}"] }}.'
        for (first, second), name in builder.carried_across.items()
        if (first, second) in linkage.slotted_across
    ]
    common = [*PIVOT * ("regulated" in linkage.features), *PLACEMENT, *_set_input(builder)]
    linkage.survey_groups(linkage.derive or formulas.derive, lambda values: formulas.column(linkage.start, values))
    common += linkage.group_parameters
    return linkage.finish(), [*common, *[WORKING_FRACTION] * ("output" in document)]


def _written_points(document: Mapping[str, Any], mistakes: Mistakes) -> dict[str, Any]:
    written = dict(as_table(document.get("points", {}), "points", mistakes))
    for key in KEYS[1:]:
        if key in written and key not in document and not is_point(written[key]):
            mistakes.add(f"points.{key}", f"move the line `{key} = …` to the top of the file, above every [table].")
            raise mistakes.error()
    if not 0 < len(written) <= limits.MECHANISM_POINTS:
        mistakes.add("points", f"give from 3 to the limit of {limits.MECHANISM_POINTS} points under [points].")
        raise mistakes.error()
    return written


def _build_points(builder: PointBuilder, written: Mapping[str, Any], mistakes: Mistakes) -> None:
    """A point that stands on one with a mistake is passed over, so that each mistake is reported once."""
    entries: dict[str, Entry] = {}
    uses: dict[str, list[str]] = {}
    for name, text in written.items():
        with mistakes.at(f"points.{name}"):
            check_name(name)
            entry = read_entry(text)
            uses[name], entries[name] = [names.resolve(each, written, "point") for each in entry.uses], entry
    if not mistakes.found and not any(entry.form in INPUTS for entry in entries.values()):
        mistakes.add("points", 'nothing drives it. Add a crank such as A = { crank = "O", length = 40 }.')
        return
    made: set[str] = set()
    # Inputs go first, and of those a plain crank: its length is the scale that margins are measured by.
    # Before them come the fixed points, so that the frame has them in the file's order.
    rank = {"fixed": 0} | dict.fromkeys(INPUTS, 1)
    first = sorted(entries, key=lambda name: (rank.get(entries[name].form, 2), "ratio" in entries[name].keys))
    for group in _in_assembly_order(first, uses):
        if all(used in made or used in group for name in group for used in uses[name]):
            with mistakes.at(f"points.{group[0]}"):
                if group[0] in uses[group[0]]:
                    raise InputError("it names itself. Build it from other points.")
                if len(group) == 1:
                    builder.build(group[0], entries[group[0]])
                else:
                    build_circle(builder, {name: entries[name] for name in group})
                made.update(group)


def _in_assembly_order(points: list[str], uses: Mapping[str, list[str]]) -> list[list[str]]:
    """Single points, and circles of points that need one another; each after all that it stands on."""
    needs = {name: set(uses[name]).intersection(points) for name in points}
    for middle in points:  # Warshall's closure
        for name in points:
            if middle in needs[name]:
                needs[name] |= needs[middle]
    order: list[list[str]] = []

    def visit(name: str) -> None:
        if name in needs and not any(name in group for group in order):
            circle = [other for other in uses if other == name or (other in needs[name] and name in needs[other])]
            for used in (used for member in circle for used in uses[member] if used not in circle):
                visit(used)
            order.append(circle)

    for name in points:
        visit(name)
    return order


def _set_input(builder: PointBuilder) -> list[Parameter]:
    """Returns the parameters that narrow it: a linear input has its stroke instead."""
    linkage, formulas, stroke, ratios = builder.linkage, builder.formulas, builder.stroke, builder.ratios
    if stroke:

        def ends(values: Mapping[str, Array]) -> tuple[Array, Array]:
            first, last = (formulas.column(end, values) + np.zeros_like(values["rotation"]) for end in stroke)
            return first, last

        linkage.input_range = ends
        return []
    if not ratios:
        return list(SWEEP)

    def turns(values: Mapping[str, Any]) -> Array:
        return gearing.cycle_turns([formulas.column(ratio, values) for ratio in ratios])

    def derive(values: Mapping[str, Array]) -> dict[str, Array]:
        cycle = turns(values) + np.zeros_like(values["rotation"])
        return before(values) | {"cycle": np.nan_to_num(cycle, nan=1.0), "gears.mesh": np.where(cycle > 0, 1.0, -1.0)}

    def full_cycle(values: Mapping[str, Any]) -> Any:
        return values["input_from"] + 360 * np.nan_to_num(turns(values), nan=1.0)

    before, linkage.derive = linkage.derive or formulas.derive, derive
    reason = f"its gear ratios are no fractions that come round within {gearing.MOST_TURNS} turns"
    linkage.add_margin("gears.mesh", jets.parameter("gears.mesh"), reason)
    meaning = "Where it stops; by default, after the turns that bring every crank round."
    return [SWEEP[0], replace(SWEEP[1], meaning=meaning, default=full_cycle, low=-1e5, high=1e5)]


def _set_output(builder: PointBuilder, written: Any, taken: Collection[str]) -> None:
    linkage = builder.linkage
    keys = checked_keys(written, (), ("angle", "slide", "slot")) if isinstance(written, Mapping) else {}
    if len(keys) != 1:
        raise InputError('give one of { angle = ["Q", "B"] }, { slide = "B" } and { slot = "C" }, above [parameters].')
    ((kind, what),) = keys.items()
    if kind == "angle" and isinstance(what, list):
        linkage.output_angle(*builder.two_points(what, "angle"))
    elif kind == "angle":
        linkage.output_direction(builder.track(what))
    elif kind == "slide" and builder.point(what) in builder.guides:
        linkage.output_slide(builder.guides[builder.point(what)])
    elif kind == "slide":
        raise InputError(f"{what} has no guide to slide on. Name the point of an RRP, PRP or RPP dyad.")
    elif builder.stroke:
        raise InputError("a regulated output needs a crank to drive it, so that it goes round.")
    elif linkage.points[builder.point(what)].varying:
        pivot = next(name for name in ("D", "pivot", "D′") if name not in taken)
        linkage.output_slot(builder.point(what), {each.name: jets.parameter(each.name) for each in PIVOT}, pivot)
    if not ("output" in linkage.channels and linkage.moves("output")):
        raise InputError("it does not move. Name points that the input drives.")


def _set_trace(builder: PointBuilder, written: Any, points: Collection[str]) -> None:
    linkage = builder.linkage
    if written is None:
        moving = [name for name in points if name in linkage.joints and linkage.points[name].varying]
        if moving and linkage.traced is None:
            linkage.trace(moving[-1])
        return
    name = builder.point(written)
    if "regulated" in linkage.features and name != linkage.traced:
        raise InputError(f"a slotted output traces its own block, {linkage.traced}. Leave trace out.")
    linkage.trace(name)
    if "output" not in linkage.channels and not linkage.points[name].varying:
        raise InputError("it does not move. Name a point that the input drives.")
