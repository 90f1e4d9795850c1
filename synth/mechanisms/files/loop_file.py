"""A loop file: a closed chain of Denavit-Hartenberg rows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from objectives.motion import Array
from synth.errors import InputError, Mistakes
from synth.kernel.algebra.jets import Jet, as_jet
from synth.kernel.algebra.terms import Term
from synth.kernel.loops.assembling import MOST_ASSEMBLIES
from synth.mechanisms.files.formulas import Formulas
from synth.mechanisms.files.loop_balls import check_balls
from synth.mechanisms.loops.equations import FIELDS
from synth.mechanisms.loops.links import Link
from synth.mechanisms.loops.loop import Loop
from synth.mechanisms.loops.survey import survey_loops
from synth.mechanisms.parameter import SWEEP, WORKING_FRACTION, Parameter
from synth.reading import limits, names
from synth.reading.text import checked_keys
from synth.reading.values import length_unit_name, read_count

KEYS = ("links", "trace")
_KINDS = {"angle": "angle", "offset": "length", "length": "length", "twist": "angle", "travel": "length"}
_BRANCH = Parameter(
    "branch",
    "",
    "Which assembly; those that complete the motion come first.",
    1.0,
    choices=tuple(range(1, MOST_ASSEMBLIES + 1)),
)


def build_loop(
    document: Mapping[str, Any], formulas: Formulas, angle: Jet, mistakes: Mistakes
) -> tuple[Loop, list[Parameter]]:
    rows = document.get("links")
    if not isinstance(rows, list) or not 3 <= len(rows) <= limits.LOOP_LINKS:
        mistakes.add("links", f"give from 3 to the limit of {limits.LOOP_LINKS} tables headed [[links]].")
        raise mistakes.error()
    links, travel, point = [], as_jet(0), None
    for number, row in enumerate(rows, 1):
        with mistakes.at(f"links, number {number}"):
            keys = checked_keys(row, (), ("joint", *_KINDS))
            if str(keys.get("joint")).strip().upper() == "U":
                raise InputError("write a universal joint as two joints R, with twist = 90 and no length between them.")
            joint, values = names.resolve(keys.get("joint", "R"), "RPCS", "joint"), {}
            if ("travel" in keys) != (number == 1 and joint == "P"):
                raise InputError("a first joint P, and no other, needs a travel: the input slides that far and back.")
            for key, kind in _KINDS.items():
                with mistakes.at(f"links, number {number}, {key}"):
                    values[key] = formulas.value(keys.get(key, 0), kind)
            links.append(Link(joint, *(values.get(key, travel) for key in FIELDS)))
            travel = values.get("travel", travel) if number == 1 else travel
    with mistakes.at("trace"):
        if "trace" in document:
            keys = checked_keys(document["trace"], ("link", "at"), ())
            if not isinstance(keys["at"], list) or len(keys["at"]) != 3:
                raise InputError("at needs [x, y, z]: along the link, across it, and along its joint's axis.")
            point = read_count(keys["link"], 1, len(rows)) - 1, [formulas.value(each, "length") for each in keys["at"]]
    mistakes.raise_any()
    check_balls(links, point, mistakes)
    mistakes.raise_any()

    joints, common = [link.joint for link in links], [_BRANCH, *SWEEP, WORKING_FRACTION]

    def dimensions(values: Mapping[str, Array]) -> tuple[Array, Array]:
        found = formulas.derive(values)

        def column(jet: Jet) -> Array:
            return found[jet.value.name] if isinstance(jet.value, Term) else jet.value * np.ones_like(values["branch"])

        return np.array([[column(field) for field in link[1:]] for link in links]).transpose(2, 0, 1), column(travel)

    def advise(values: Mapping[str, float]) -> str:
        from synth.mechanisms.files.loop_advice import LoopAdvice

        typed = np.array([[not isinstance(field.value, Term) for field in link[1:]] for link in links])
        own = formulas.parameters(common, Mistakes())[: -len(common)]
        unit = length_unit_name(document.get("length_unit", "mm"))
        return LoopAdvice(joints, dimensions, typed, own, unit, formulas.factor).sentence(values)

    loop = Loop(joints, angle, point)
    loop.derive = lambda values: formulas.derive(values) | survey_loops(joints, *dimensions(values), values)
    loop.advise = advise
    return loop, common
