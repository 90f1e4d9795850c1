"""A run's front: its designs, and front.csv."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from objectives.motion import Array
from synth.analysis.design import Design
from synth.errors import InputError
from synth.mechanisms.structures.plan import Plan
from synth.mechanisms.structures.writing import with_defaults
from synth.reading import limits, names
from synth.reading.columns import Table
from synth.reading.headers import Vocabulary
from synth.reading.tables import find_table, read_table, require_columns
from synth.reading.text import read_text
from synth.results.csv_file import csv_text
from synth.scoring.score import Scores, score
from synth.search.methods import METHODS
from synth.search.population import knee
from synth.search.problem import Problem
from synth.study.family import Family, open_study
from synth.study.own_metrics import Functions
from synth.study.setup import Setup
from synth.study.study import Study

STRUCTURE = "structure"


@dataclass(frozen=True)
class Front:
    study: Study
    designs: Sequence[Design]
    members: Mapping[str, Study] = field(default_factory=dict)
    """By their structures' names, if the search chose the linkage."""

    @classmethod
    def of(cls, study: Study, scores: Scores) -> Front:
        return cls(study, [Design.at(study.setup, scores, row) for row in range(len(scores.violation))])

    @classmethod
    def of_family(cls, family: Family, rows: Sequence[tuple[Study, Scores]]) -> Front:
        designs = [as_its_own_file(Design.at(member.setup, scores, 0)) for member, scores in rows]
        return cls(family, designs, {member.setup.mechanism.name: member for member, _ in rows})

    def study_of(self, row: int) -> Study:
        return self.members.get(self.designs[row].mechanism.name, self.study)

    def setup_with(self, name: str) -> Setup:
        """One that has this metric or parameter, if any has."""
        setups = (each.setup for each in self.members.values())
        known = (each for each in setups if names.find(name, [*each.mechanism.parameters, *each.mechanism.metrics]))
        return next(known, self.study.setup)

    @property
    def structures(self) -> list[str]:
        return [design.mechanism.name for design in self.designs]

    def column(self, name: str) -> Array:
        """A structure is given as the first row that has it."""
        if self.members and name == STRUCTURE:
            return np.array([*map(self.structures.index, self.structures)], float)
        return np.array([d.numbers[name] if name in d.numbers else d.values.get(name, np.nan) for d in self.designs])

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

    def rows(self) -> list[dict[str, Any]]:
        """The structure if the search chose it, every parameter, then every metric. None stands for no value."""
        parameters = [name for design in self.designs for name in design.values]
        metrics = [name for design in self.designs for name in design.numbers]
        blank = dict.fromkeys([*[STRUCTURE] * bool(self.members), *parameters, *metrics])
        named = [{STRUCTURE: name} if self.members else {} for name in self.structures]
        return [blank | name | d.parameters | d.metrics for name, d in zip(named, self.designs, strict=True)]

    def table(self) -> dict[str, Any]:
        rows = self.rows()
        return {name: _as_column([row[name] for row in rows]) for name in rows[0]}

    def most_balanced(self, structure: str) -> int:
        """The row that stands for a structure."""
        rows = [row for row, each in enumerate(self.structures) if each == structure]
        return self.knee() if self.knee() in rows else self.knee(rows)

    def mechanism_files(self) -> dict[str, str]:
        """For each structure that the search chose, with the dimensions of its most balanced design."""
        setups = (self.designs[self.most_balanced(name)].setup for name in self.members)
        return {setup.document["mechanism"]: setup.files[setup.document["mechanism"]] for setup in setups}

    def csv(self) -> str:
        table = self.table()
        return csv_text(table, table.values())


def _as_column(values: Sequence[Any]) -> Any:
    missing = "" if any(isinstance(value, str) for value in values) else np.nan
    return np.array([missing if value is None else value for value in values])


def as_its_own_file(design: Design) -> Design:
    """For a generated structure: its mechanism file then gives this design, with no further values."""
    setup, copy = design.setup, design.setup.document["mechanism"]
    own = {
        name: value for name, value in design.parameters.items() if "input_" not in name or name in design.dimensions
    }
    return replace(design, setup=replace(setup, files={**setup.files, copy: with_defaults(setup.files[copy], own)}))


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
    study = open_study(study_path, METHODS, functions)
    if isinstance(study, Family):
        return _open_family(study, table_path)
    setup, mechanism = study.setup, study.setup.mechanism
    known = [*mechanism.parameters, *setup.lacking]
    return Front.of(study, _scored(study, read_table(table_path, known, study.space.searched, mechanism.metrics)))


def _open_family(family: Family, path: Path) -> Front:
    """The members are read from the folder's mechanism files, so they do not rest on how a release names structures."""
    listing = find_table(path, Vocabulary([STRUCTURE]), limits.TABLE_ROWS)
    require_columns(listing, [STRUCTURE], [STRUCTURE])
    structures = [str(cell).strip() for cell in listing.columns[listing.names.index(STRUCTURE)]]
    members = {}
    for row, name in enumerate(structures):
        file = path.with_name(f"{name}.mechanism.toml") if Plan.links_in(name) else None
        if file is None or not file.is_file():
            cause = f"the folder has no mechanism file for {names.quoted(name)}. Restore it, or run the study again."
            raise listing.mistake(STRUCTURE, row, cause)
        if name not in members:
            members[name] = family.member(name, read_text(file))
    mechanisms = [member.setup.mechanism for member in members.values()]
    known = dict.fromkeys(
        [STRUCTURE, *(name for each in mechanisms for name in each.parameters), *family.setup.lacking]
    )
    needed = dict.fromkeys(name for member in members.values() for name in member.space.searched)
    table = read_table(path, known, list(needed), [name for each in mechanisms for name in each.metrics])
    rows = [(members[name], _scored(members[name], table.only([row]))) for row, name in enumerate(structures)]
    return Front.of_family(family, rows)


def _scored(study: Study, table: Table) -> Scores:
    setup, mechanism = study.setup, study.setup.mechanism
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
    return scores
