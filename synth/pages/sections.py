"""The tables of a design sheet, beyond its dimensions and metrics."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from synth.analysis.design import Design
from synth.analysis.regulation import Screw, Setting
from synth.analysis.sensitivity import sensitivity
from synth.pages.render import shown

_MOST_POINTS = 40


class Section(NamedTuple):
    """A further part of the sheet: a remark, and a table whose first row is its header."""

    title: str
    remark: str
    rows: Sequence[Sequence[Any]] = ()


def sections_of(
    design: Design, constraints: Sequence[Mapping[str, Any]], screw: Screw | None, scale: Sequence[Setting]
) -> list[Section]:
    sections = [_constraints(design, constraints)] if constraints else []
    sections += [_scale(screw, scale)] if screw and scale else []
    return [*sections, *_target_points(design), _sensitivity(design)]


def _constraints(design: Design, constraints: Sequence[Mapping[str, Any]]) -> Section:
    rows = [
        [
            each["name"],
            each["wanted"],
            " to ".join(dict.fromkeys(shown(each[end]) for end in ("least", "greatest"))),
            {True: "met", False: "NOT MET", None: "not checked"}[each["met"]],
        ]
        for each in constraints
    ]
    remark = "Over all that the tolerances allow." if design.setup.tolerances else "Of the study that it comes from."
    return Section("Constraints", remark, [["", "wanted", "has", ""], *rows])


def _scale(screw: Screw, scale: Sequence[Setting]) -> Section:
    header = ["δ", "ε_d", f"travel ({screw.design.setup.length_unit})"]
    remark = "δ turns back along this screw, so some values occur twice." if screw.reversals() else "Travel is from D."
    return Section("Scale for the screw", remark, [header, *([f"{value:.5g}" for value in s[:3]] for s in scale)])


def _target_points(design: Design) -> list[Section]:
    path, motion = design.setup.targets.path, design.motion()
    if path is None:
        return []
    angles, misses = np.degrees(motion.once(path.angles)[0]), motion.once(path.distances)[0]
    listed = np.union1d(np.linspace(0, len(angles) - 1, _MOST_POINTS).round().astype(int), misses.argmax())
    remark = "A counter-clockwise input passes them " + ("backward." if angles[-1] < angles[0] else "in order.")
    rows = [[k + 1, f"{angles[k] % 360:.2f}", f"{misses[k]:.3g}"] for k in listed]
    return [
        Section("Target points", remark, [["point", "input angle (°)", f"miss ({design.setup.length_unit})"], *rows])
    ]


def _sensitivity(design: Design) -> Section:
    metric, effects = sensitivity(design)
    setup, label = design.setup, design.setup.label(metric)
    rows = [
        [name, f"±\xa0{amount:g}\xa0{setup.unit(name)}", f"{change:.3g}" if change < math.inf else "becomes infeasible"]
        for name, amount, change in effects
    ]
    remark = f"{effects[0].parameter} moves {label} most." if effects else f"No single dimension moves {label}."
    return Section(
        "Sensitivity",
        remark,
        [["dimension", "tolerance" if setup.tolerances else "error", f"change in {label}"], *rows],
    )
