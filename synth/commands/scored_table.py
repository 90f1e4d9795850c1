"""Joins a table of designs to its scores, without losing a column of either."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from objectives.motion import Array
from synth.mechanisms.mechanism import Mechanism
from synth.reading.columns import Table
from synth.scoring.batches import Columns

VERDICTS = ("feasible", "reason", "violation")


def beside_table(
    table: Table, mechanism: Mechanism, parameters: Mapping[str, Array], scores: Columns, asked_for: bool
) -> Columns:
    """The user's column keeps a name that a metric has too, unless that metric was `asked_for`.

    In a table that the toolkit wrote, such columns are earlier scores, and the fresh ones take their names.
    """
    has_verdicts = set(VERDICTS) <= set(table.names)
    is_front = set(mechanism.parameters) <= set(table.names) and "dead_margin" in table.names
    columns: Columns = {}
    renamed: dict[str, str] = {}
    for number, (name, cells) in enumerate(zip(table.names, table.columns, strict=True), 1):
        if name in parameters:
            words = mechanism.parameters[name].words
            columns[name] = np.array(words, object)[parameters[name].astype(int)] if words else parameters[name]
            continue
        key = name if name and name not in columns else f"{name} (column {number})".strip()
        if key in scores:
            if (has_verdicts and key in VERDICTS) or _agree(cells, scores[key]):
                continue
            if asked_for or has_verdicts or is_front or key in VERDICTS:
                key = f"{name} (column {number})"
                warnings.warn(f"{table.source}: {name} is worked out afresh; its column is now '{key}'.", stacklevel=1)
            else:
                renamed[name] = f"{name} (computed)"
                warnings.warn(
                    f"{table.source}: the column {name} is yours; the metric is '{renamed[name]}'.", stacklevel=1
                )
        columns[key] = np.array(cells, object)
    return columns | {renamed.get(name, name): column for name, column in scores.items()}


def _agree(cells: list[Any], fresh: Any) -> bool:
    """Whether the cells say just what the fresh scores do."""
    if fresh.dtype.kind != "f":
        return [str(cell) for cell in cells] == [str(each) for each in fresh.ravel().tolist()]
    try:
        stated = np.array([np.nan if cell == "" else float(cell) for cell in cells])
    except (TypeError, ValueError):
        return False
    return bool(np.allclose(stated, fresh, rtol=1e-9, atol=1e-12, equal_nan=True))
