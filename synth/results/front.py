"""A run's front: its designs, and front.csv."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from objectives.motion import Array
from synth.analysis.design import Design
from synth.errors import InputError
from synth.reading.tables import read_table
from synth.results.csv_file import csv_text
from synth.scoring.score import Scores, score
from synth.search.methods import METHODS
from synth.search.population import knee
from synth.search.problem import Problem
from synth.study.own_metrics import Functions
from synth.study.study import Study, load_study


@dataclass(frozen=True)
class Front:
    study: Study
    designs: Sequence[Design]

    @classmethod
    def of(cls, study: Study, scores: Scores) -> Front:
        return cls(study, [Design.at(study.setup, scores, row) for row in range(len(scores.violation))])

    def column(self, name: str) -> Array:
        return np.array([d.numbers[name] if name in d.numbers else d.values[name] for d in self.designs])

    def plotted(self, name: str) -> tuple[str, Array]:
        """An objective's label and values. A class counts 1 where it is as wanted, else 0."""
        goal = next(goal for goal in self.study.objectives if goal.name == name)
        if goal.classes:
            return f"{name} as wanted (1) or not (0)", 1 - goal.loss(self.column(name))
        return self.study.setup.label(name), self.column(name)

    def knee(self, rows: Sequence[int] | None = None) -> int:
        among = np.arange(len(self.designs)) if rows is None else np.asarray(rows)
        losses = np.column_stack([goal.loss(self.column(goal.name)) for goal in self.study.objectives])
        return int(among[knee(losses[among])])

    def table(self) -> dict[str, Any]:
        """Every parameter, then every metric."""
        rows = [{**design.parameters, **design.metrics} for design in self.designs]
        return {name: np.array([np.nan if row[name] is None else row[name] for row in rows]) for name in rows[0]}

    def csv(self) -> str:
        table = self.table()
        return csv_text(table, table.values())


def open_front(folder: str | os.PathLike[str], functions: Functions | None = None) -> Front:
    """The metrics are worked out again, so a front.csv that a spreadsheet has rounded tells no lie."""
    path = Path(folder)
    table_path, study_path = (
        (path, path.with_name("study.toml")) if path.is_file() else (path / "front.csv", path / "study.toml")
    )
    for needed in (table_path, study_path):
        if not needed.is_file():
            raise InputError(
                f"{folder} is not a run's folder: {needed.name} is missing. Name the folder that synth run made."
            )
    study = load_study(study_path, METHODS, functions)
    setup, mechanism = study.setup, study.setup.mechanism
    table = read_table(
        table_path, [*mechanism.parameters, *setup.lacking], study.space.searched, expected=mechanism.metrics
    )
    read = {
        name: each.read_column(table, setup.length_unit)
        for name, each in mechanism.parameters.items()
        if name in table.names
    }
    goals = Problem(study).metrics
    scores = score(mechanism, {**study.space.fixed, **read}, [*mechanism.listed_metrics, *goals])
    # Only a Python function that is not at hand has to be taken on trust.
    scores.metrics |= {
        name: table.numbers(name, "", setup.length_unit) for name in setup.lacking if name in table.names
    }
    return Front.of(study, scores)
