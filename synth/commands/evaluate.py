"""`evaluate`."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from synth.commands.calling import command
from synth.commands.returned import TableResult
from synth.commands.scored_table import VERDICTS, beside_table
from synth.commands.subject import Given, Name, read_given, subject_of
from synth.errors import InputError
from synth.mechanisms.machines.values import TABLE, machine_values
from synth.mechanisms.parameter import Parameter
from synth.parallel.workers import Workers
from synth.reading import limits
from synth.reading.tables import read_table
from synth.scoring.batches import score_many
from synth.study.machine import is_table

_CHECKED_AT_ONCE = 1 << 16


@command
def evaluate(
    mechanism: Given,
    table: Name | None = None,
    parameters: Mapping[str, Any] | None = None,
    *,
    metrics: Sequence[str] | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    length_unit: str | None = None,
    **named: Any,
) -> TableResult:
    """Score many designs. Parameters broadcast as NumPy arrays do, or come from a table's columns.

    Returns an array for each of the table's columns and each metric (all, by default), and for
    "feasible", "reason" and "violation". A metric that a design does not have is NaN.

    >>> import synth
    >>> scores = synth.evaluate("slotted-link", crank=100, frame=[20, 40, 100], metrics=["delta"])
    >>> scores["delta"].round(4).tolist(), scores["feasible"].tolist()
    ([0.4167, 0.9524, nan], [True, True, False])
    """
    typed, rows = {**dict(() if parameters is None else parameters), **named}, None
    subject = subject_of(mechanism, length_unit, typed if table is None else None)
    setup = subject.setup
    if table is not None:  # its columns, too, may make the mechanism a machine
        known = [*setup.mechanism.parameters, *machine_values(setup.mechanism.model)]
        rows = read_table(Path(table), dict.fromkeys(known), expected=[*setup.mechanism.metrics, *VERDICTS, TABLE])
        if any(map(is_table, rows.names)):
            raise InputError(f"{table}: one load table serves all rows. Remove that column, and add load.table=FILE.")
        columns = dict.fromkeys(name for name in rows.names if name in known)
        subject = subject_of(mechanism, length_unit, columns | typed)
    setup, stored, found = subject.setup, dict(subject.values), subject.setup.mechanism
    wanted = metrics.split(",") if isinstance(metrics, str) else found.listed_metrics if metrics is None else metrics
    names = list(dict.fromkeys(found.metric(name).name for name in wanted if name not in VERDICTS))
    for name in names if metrics is not None else ():
        if lacking := found.lacks_for(name):
            warnings.warn(f"{name} says nothing without {' and '.join(lacking)}. Give that too.", stacklevel=1)
    listed = {
        name: found.parameters[name].read_column(rows, setup.length_unit)
        for name in (rows.names if rows else ())
        if rows and name in found.parameters
    }
    given = read_given(setup, typed, [*stored, *listed], _read_array)
    for name in given.keys() & listed.keys():
        raise InputError(f"{name} is given both as a column of {table} and as {name}=…. Keep one.")
    with Workers(jobs, scheduler) as workers:
        scores = score_many(found, stored | listed | given, names, workers)
    if rows is not None:
        scores = beside_table(rows, found, listed, scores, asked_for=metrics is not None)
    units = {name: setup.unit(name) for name in (*listed, *names)}
    return TableResult(scores, f"Scores of {found.name}", units)


def _read_array(parameter: Parameter, value: Any, length_unit: str) -> Any:
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError("its rows differ in length. Give a number or a regular array.") from None
    if array.size > limits.DESIGNS:
        raise InputError(f"{array.size:,} designs are above the limit of {limits.DESIGNS:,}. Score them in parts.")
    if array.ndim == 0:
        return parameter.read(array.item(), length_unit)
    if array.dtype.kind not in "iuf" or parameter.words:
        return np.reshape([parameter.read(each, length_unit) for each in array.ravel().tolist()], array.shape)
    for start in range(0, array.size, _CHECKED_AT_ONCE):
        rows = slice(start, start + _CHECKED_AT_ONCE)
        block = array[rows] if array.ndim == 1 else array.flat[rows]
        if not parameter.allows_all(block):
            index = int(parameter.allows(block).argmin())
            raise InputError(f"element {start + index} is {block[index]:g}. It must be {parameter.rule()}.")
    return array
