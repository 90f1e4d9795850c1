"""`regulate`."""

from __future__ import annotations

import contextlib
import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from synth.analysis.design import Design
from synth.analysis.diagrams import diagrams_of
from synth.analysis.force_diagrams import with_drive
from synth.analysis.metric_map import map_round, pivot_plane
from synth.analysis.nominal import nominal, nominal_setup
from synth.analysis.notes import notes_on_parts
from synth.analysis.pivot_choice import propose_screw
from synth.analysis.regulation import REGULATED, Screw, Setting, at_setting
from synth.analysis.requirements import requirements_of
from synth.commands.calling import command
from synth.commands.returned import ScrewResult
from synth.commands.subject import Given, Name, read_given, read_list, subject_of
from synth.errors import InputError, NoAnswerError
from synth.parallel.workers import Workers
from synth.reading import limits
from synth.results.csv_file import csv_text
from synth.results.design_files import write_design
from synth.results.folder import Folder, claim
from synth.scoring.inside import PIVOT
from synth.study.setup import Setup

_LAWS_DRAWN = 5
Wanted = Sequence[float] | float | str | None


@command
def regulate(
    mechanism: Given,
    parameters: Mapping[str, Any] | None = None,
    *,
    delta: Wanted = None,
    dynamics: Wanted = None,
    out: Name | None = None,
    force: bool = False,
    length_unit: str | None = None,
    **named: Any,
) -> ScrewResult:
    """Every setting of the screw that gives the wanted values of δ or dynamics; by default, a scale.

    With no screw_travel, it first proposes the screw that covers them with the least dynamics.

    >>> import synth
    >>> design = {"crank": 50, "rod": 200, "pivot_x": 0, "pivot_y": 0, "screw_travel": 40}
    >>> found = synth.regulate("regulated-slider-crank", design, delta=1.5)
    >>> round(found["settings"][0]["travel"], 4)
    26.7592
    """
    typed = {**dict(() if parameters is None else parameters), **named}
    subject = subject_of(mechanism, length_unit, typed)
    setup, stored = subject.setup, dict(subject.values)
    if not setup.mechanism.has("regulated"):
        raise InputError(f"{setup.mechanism.name} has no screw to regulate. Use regulated-slider-crank, for example.")
    values = stored | read_given(setup, typed, [*stored, *PIVOT])
    asked = {name: given for name, given in zip(REGULATED, (delta, dynamics), strict=True) if given is not None}
    wanted = {name: read_list(given, name, "", setup.length_unit, limits.LEVELS) for name, given in asked.items()}
    for name, listed in wanted.items():
        if min(listed) < 0:
            raise InputError(f"{name} cannot be negative, but {min(listed):g} is asked for. Drop the sign.")
    proposed = not values.get("screw_travel")
    if proposed and not wanted:
        raise InputError("there is no screw. Give screw_travel and screw_angle, or --delta 1.5,3 to have one proposed.")
    if not proposed:
        read_given(setup, {}, values)
    with claim(out, "regulate.json", force) if out is not None else contextlib.nullcontext() as folder:
        design = _rotating(_with_proposed_screw(setup, values, wanted) if proposed else Design.of(setup, values))
        screw = Screw.of(nominal(design))
        settings = [s for name, listed in wanted.items() for value in listed for s in screw.settings_for(name, value)]
        settings = settings or screw.scale()
        table = screw.table(settings)
        for each in requirements_of(design):
            if each["met"] is False:
                warnings.warn(
                    f"with this screw the design breaks its constraint {each['name']} {each['wanted']}.", stacklevel=1
                )
        for note in notes_on_parts(design):
            warnings.warn(f"with this screw: {note[0].lower()}{note[1:]}", stacklevel=1)
        record = {
            "mechanism": setup.mechanism.name,
            "length_unit": setup.length_unit,
            "proposed": proposed,
            "screw": {name: screw.design.values[name] for name in (*PIVOT, "screw_angle", "screw_travel")},
            "reach": {name: screw.reach(name) for name in REGULATED},
            "monotonic": not screw.reversals(),
            "reversals": screw.reversals(),
            "settings": [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)],
        }
        if folder is not None:
            write_design(folder, design)
            for name, columns in {
                "settings.csv": table,
                "screw.csv": screw.table(screw.settings_at(screw.travel)),
            }.items():
                folder.write(name, csv_text(columns, columns.values()))
            folder.publish(record)
            _add_pictures(folder, screw, settings, wanted.get("delta"))
            record |= {"files": folder.files, "folder": str(folder.path)}
    return ScrewResult(record, screw, list(settings), replace(subject, values=design.values))


def _with_proposed_screw(setup: Setup, values: dict[str, float], wanted: Mapping[str, list[float]]) -> Design:
    """Only if the best screw fails within the tolerances are they scored all over the map."""

    def best_for(mapped: Setup) -> Design:
        return Design.of(setup, values | propose_screw(pivot_plane(mapped, values, Workers(1)), wanted))

    design = best_for(nominal_setup(setup))
    return (
        design
        if design.feasible or not setup.tolerances
        else best_for(replace(setup, mechanism=setup.mechanism.standard))
    )


def _rotating(design: Design) -> Design:
    if not design.feasible:
        raise NoAnswerError(f"the design is infeasible: {design.reason}.")
    if math.isnan(nominal(design).numbers["delta"]):
        raise NoAnswerError("over part of a turn the output has no δ to regulate. Leave out input_from and input_to.")
    return design


def _add_pictures(folder: Folder, screw: Screw, settings: Sequence[Setting], levels: Sequence[float] | None) -> None:
    design = screw.design
    with folder.picture("screw.png") as path:
        from synth.drawing.regulation import draw_screw

        draw_screw(screw, settings, path)
    with folder.picture("laws.png") as path:
        from synth.drawing.sheet import draw_diagrams

        drawn = [settings[k] for k in np.unique(np.linspace(0, len(settings) - 1, _LAWS_DRAWN).round().astype(int))]
        unit = design.setup.length_unit
        moved = {f"δ = {s.delta:.4g}, travel {s.travel:.4g} {unit}": at_setting(design, s) for s in drawn}
        laws = {label: with_drive(diagrams_of(each), each) for label, each in moved.items()}
        draw_diagrams(laws, "The output's motion at each setting", path)
    with folder.picture("map.png") as path:
        from synth.drawing.metric_map import draw_map

        draw_map(map_round(design, levels, Workers(1)), path)
