"""`motion`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from objectives.motion import Array
from synth.analysis.design import Design
from synth.analysis.diagrams import diagrams_of
from synth.analysis.forces import forces_at
from synth.analysis.kinematics import kinematics_at
from synth.analysis.scene import input_axis_of
from synth.commands.calling import command
from synth.commands.returned import TableResult
from synth.commands.subject import Given, read_given, read_list, subject_of
from synth.errors import InputError, NoAnswerError

_MOST_INPUTS = 1_000_000
_MOST_TURNS = 1_000  # angles are followed all the way from the start


@command
def motion(
    mechanism: Given,
    parameters: Mapping[str, Any] | None = None,
    *,
    at: Any = None,
    length_unit: str | None = None,
    **named: Any,
) -> TableResult:
    """The columns of kinematics.csv and, for a machine, of forces.csv, at any inputs.

    `at` is in degrees, or in lengths for a linear input. A list gives an array for each column, and one
    number a number. Without it the rows are those of kinematics.csv. The result's `units` name each column's.

    >>> import synth
    >>> synth.motion("slider-crank", crank=50, rod=200, at=[0, 180])["B.x"].round(9).tolist()
    [250.0, 150.0]
    """
    typed = {**dict(() if parameters is None else parameters), **named}
    subject = subject_of(mechanism, length_unit, typed)
    design = Design.of(subject.setup, {**subject.values, **read_given(subject.setup, typed, subject.values)})
    if not design.feasible:
        raise NoAnswerError(f"the design is infeasible: {design.reason}.")
    whole, axis = diagrams_of(design), input_axis_of(design)
    if not whole.curves:
        raise InputError(f"{design.mechanism.name} has no motion over one input. For two inputs, use synth inverse.")
    asked = whole.inputs if at is None else _read_inputs(design, at)
    inputs = _within_reach(design, asked)
    curves = [*kinematics_at(design, inputs), *(forces_at(design, inputs) if design.mechanism.loading else ())]
    columns: dict[str, Any] = {curve.name: curve.values for curve in curves} | {axis.column: asked}
    if at is not None and not isinstance(at, str) and not np.iterable(at):
        columns = {name: float(values[0]) for name, values in columns.items()}
    units, title = {curve.name: curve.unit for curve in curves}, f"Motion of {design.mechanism.name}"
    return TableResult(columns, title, units, axis.column, replace(subject, values=design.values))


def _read_inputs(design: Design, at: Any) -> Array:
    if isinstance(at, str):  # split here, since 0,90 is no slip for 0.90
        at = [part for part in at.split(";" if ";" in at else ",") if part.strip()]
    listed = at.tolist() if isinstance(at, np.ndarray) else at
    return np.array(read_list(listed, "at", input_axis_of(design).kind, design.setup.length_unit, _MOST_INPUTS))


def _within_reach(design: Design, inputs: Array) -> Array:
    """Beyond a limited range nothing has checked that the mechanism holds together."""
    axis, swept = input_axis_of(design), design.motion()
    if swept.full_turn[0]:
        if np.abs(inputs).max() > 360 * _MOST_TURNS:
            raise InputError(f"at: an input is beyond the limit of {_MOST_TURNS} turns. Take whole cycles off it.")
        return inputs
    start, stop = axis.shown([swept.start[0], swept.stop[0]])
    slack = 1e-9 * (stop - start)
    inputs_within = np.where((inputs < start) | (inputs > stop + slack), axis.within_cycle(inputs, start), inputs)
    beyond = (inputs_within < start - slack) | (inputs_within > stop + slack)
    if beyond.any():
        raise NoAnswerError(
            f"the {axis.caption(inputs[beyond][0])} is outside this design's range, {start:.7g} to "
            f"{stop:.7g}{axis.suffix}. Ask within it, or widen it with input_from and input_to."
        )
    return np.asarray(np.clip(inputs_within, start, stop))
