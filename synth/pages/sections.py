"""The tables of a design sheet, beyond its dimensions and metrics."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from objectives.motion import Array
from synth.analysis.cam import chord_error, programme_rows
from synth.analysis.design import Design
from synth.analysis.regulation import OF_A_MACHINE, Screw, Setting
from synth.analysis.scene import input_axis_of
from synth.analysis.sensitivity import force_sensitivity, sensitivity
from synth.pages.machine import remarks_on_forces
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
    sections = [Section("About the forces", remarks_on_forces(design))] if design.mechanism.loading else []
    sections += [_programme(design)] if design.mechanism.has("cam") else []
    sections += [_constraints(design, constraints)] if constraints else []
    sections += [_scale(screw, scale)] if screw and scale else []
    sections += [*_target_points(design), *_target_poses(design)]
    return [*sections, *_sensitivity(design), *_force_sensitivity(design)]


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


def _programme(design: Design) -> Section:
    header = ["segment", "from (°)", "to (°)", f"lift at its end ({design.setup.unit('stroke')})"]
    rows = [[number, *(f"{value:.6g}" for value in row)] for number, row in enumerate(programme_rows(design), 1)]
    chord = f"{chord_error(design):.3g} {design.setup.length_unit}"
    remark = f"profile.csv and profile.dxf are in the cam's axes at the angle 0. Their chords stray less than {chord}."
    return Section("Programme", remark, [header, *rows])


def _scale(screw: Screw, scale: Sequence[Setting]) -> Section:
    setup, table = screw.design.setup, screw.table(scale)
    labels = {"delta": "δ", "dynamics": "ε_d", "travel": f"travel ({setup.length_unit})"}
    labels |= {name: setup.label(name) for name in OF_A_MACHINE if None not in table.get(name, [None])}
    rows = [[f"{table[name][row]:.5g}" for name in labels] for row in range(len(scale))]
    remark = "δ turns back along this screw, so some values occur twice." if screw.reversals() else "Travel is from D."
    return Section("Scale for the screw", remark, [list(labels.values()), *rows])


def _target_points(design: Design) -> list[Section]:
    path, motion = design.setup.targets.path or design.setup.targets.sphere_path, design.motion()
    if path is None:
        return []
    misses = {f"miss ({design.setup.length_unit})": motion.once(path.distances)[0]}
    return [_misses(design, "point", motion.once(path.angles)[0], misses)]


def _target_poses(design: Design) -> list[Section]:
    poses, motion = design.setup.targets.poses, design.motion()
    if poses is None:
        return []
    distances, deviations = motion.once(poses.misses)
    misses = {f"miss ({design.setup.length_unit})": distances[0], "angle's miss (°)": deviations[0]}
    return [_misses(design, "pose", motion.once(poses.angles)[0], misses)]


def _misses(design: Design, what: str, inputs: Array, misses: Mapping[str, Array]) -> Section:
    axis = input_axis_of(design)
    inputs, worst = axis.shown(inputs), [np.abs(column).argmax() for column in misses.values()]
    listed = np.union1d(np.linspace(0, len(inputs) - 1, _MOST_POINTS).round().astype(int), worst)
    order = "backward" if inputs[-1] < inputs[0] else "in order"
    remark = f"A {'growing' if axis.linear else 'counter-clockwise'} input passes them {order}."
    inputs, digits = axis.within_cycle(inputs, design.values.get("input_from", 0.0)), "z.6g" if axis.linear else "z.2f"
    rows = [[k + 1, f"{inputs[k]:{digits}}", *(f"{column[k]:.3g}" for column in misses.values())] for k in listed]
    return Section(f"Target {what}s", remark, [[what, f"{axis.name} ({axis.unit})", *misses], *rows])


def _force_sensitivity(design: Design) -> list[Section]:
    metrics, effects = force_sensitivity(design) if design.mechanism.loading else ([], [])
    if not effects:
        return []
    setup = design.setup
    rows = [
        [
            name,
            f"±\xa0{amount:g}\xa0{setup.unit(name)}",
            *(f"{c:.3g}" if c < math.inf else "infeasible" for c in changes),
        ]
        for name, amount, changes in effects
    ]
    header = ["value", "tolerance" if setup.tolerances else "error", *map(setup.label, metrics)]
    remark = f"The change in each metric. {effects[0][0]} moves {setup.label(metrics[0])} most."
    return [Section("Sensitivity of the forces", remark, [header, *rows])]


def _sensitivity(design: Design) -> list[Section]:
    main, effects = sensitivity(design)
    if design.mechanism.loading and not effects:
        return []
    setup, travel = design.setup, design.mechanism.has("regulated") and design.values["screw_travel"] > 0

    def change(amount: float, metric: str) -> str:
        text = f"{amount:.3g}" if amount < math.inf else "becomes infeasible"
        return text if metric == main else f"none; {setup.label(metric)}: {text}"

    label = setup.label(main)
    header = ["dimension", "tolerance" if setup.tolerances else "error", f"{'greatest ' * travel}change in {label}"]
    rows = [header + [f"at travel ({setup.length_unit})", "change at the start"] * travel]
    for each in effects:
        row = [
            each.parameter,
            f"±\xa0{each.amount:g}\xa0{setup.unit(each.parameter)}",
            change(each.change, each.metric),
        ]
        rows.append(row + [f"{each.travel:.3g}", change(each.at_start, each.metric)] * travel)
    moves = bool(effects) and effects[0].metric == main and effects[0].change > 0
    remark = f"{effects[0].parameter} moves {label} most" if moves else f"No single dimension moves {label}"
    return [Section("Sensitivity", remark + (", over the screw's whole travel." if travel else "."), rows)]
