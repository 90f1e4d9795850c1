"""Reads a study and checks all of it before any work starts."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from synth.errors import InputError, Mistakes
from synth.reading import limits, names
from synth.reading.shipped import shipped_in_place_of, shipped_studies
from synth.reading.text import as_table, check_format, known_keys, parse_toml, read_text
from synth.reading.values import read_count
from synth.study.contradictions import find_contradictions
from synth.study.exact.plan import ErrorObjective, ExactTarget, exact_target
from synth.study.goals import (
    Limit,
    Objective,
    across_tolerances,
    by_quantity,
    grades_of,
    read_constraints,
    read_objective,
    region_limits,
)
from synth.study.machine import with_dotted_names
from synth.study.nudging import allow_nudges
from synth.study.own_metrics import Functions
from synth.study.parameters import read_space, solve_placement
from synth.study.setup import KEYS, Setup, read_setup, without_table
from synth.study.space import Space
from synth.study.sphere_placement import solve_sphere_placement

_TABLES = ("parameters", "objectives", "constraints", "search")
_COUNTS = {"evaluations": (10, limits.EVALUATIONS), "population": (4, limits.POPULATION), "seed": (0, 2**63 - 1)}
Source = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Settings:
    """None leaves the choice to the method."""

    method: str = "auto"
    evaluations: int | None = None
    population: int | None = None
    seed: int = 1
    exact: bool | None = None


@dataclass(frozen=True)
class Study:
    name: str
    setup: Setup
    space: Space
    objectives: list[Objective]
    limits: list[Limit]
    settings: Settings
    goals: Mapping[str, Any]
    """The [objectives] and [constraints] tables, under the metrics' proper names."""

    @property
    def stated_limits(self) -> list[Limit]:
        """Without the grades that only guide the search."""
        grades = {metric.graded_by for metric in self.setup.mechanism.metrics.values()} - set(self.setup.constraints)
        return [limit for limit in self.limits if limit.name not in grades]

    @property
    def exact_target(self) -> ExactTarget | None:
        return None if self.settings.exact is False else exact_target(self.setup, self.objectives, self.limits)

    def document(self) -> dict[str, Any]:
        search = {key: value for key, value in asdict(self.settings).items() if value is not None}
        parameters = self.space.document(self.setup.mechanism)
        return {**self.setup.document, **self.setup.tables(parameters), **self.goals, "search": search}


def locate(source: str | os.PathLike[str]) -> Path:
    """A study file, a folder that holds study.toml, or else a shipped study's name."""
    path, shipped = Path(source), shipped_studies()
    for own in (path, path / "study.toml"):
        if os.path.isfile(own):
            return own
    if names.find(str(source), shipped) is None and (path.suffix or len(path.parts) > 1):
        return path
    return shipped_in_place_of(path, shipped[names.resolve(str(source), shipped, "study")])


class Written(NamedTuple):
    """A study before it is checked. `source` names it in messages, and its paths start from `folder`."""

    document: Mapping[str, Any]
    name: str
    source: str
    folder: Path


def written_study(source: Source) -> Written:
    if isinstance(source, Mapping):
        return Written(source, "study", "the study", Path())
    path = locate(source)
    name = path.resolve().parent.name if path.stem == "study" else path.stem
    return Written(parse_toml(read_text(path), path), name, str(path), path.parent)


def load_study(source: Source, methods: Collection[str], functions: Functions | None = None) -> Study:
    """A study of one mechanism."""
    return read_study(written_study(source), methods, functions)


def read_study(
    written: Written, methods: Collection[str], functions: Functions | None, as_written: bool = False
) -> Study:
    """`as_written` leaves every range to the search: no placement is fitted, and no target is met exactly."""
    raw, name, source, folder = written
    check_format(raw, source)
    if names.find("points", map(str, raw)) or names.find("links", map(str, raw)):
        raise InputError(
            f'{source} is a mechanism file, not a study. Name it in a study: mechanism = "{Path(source).name}".'
        )
    mistakes = Mistakes(source)
    document = with_dotted_names(known_keys(raw, (*KEYS, *_TABLES), "", mistakes), mistakes)
    settings = _read_settings(document.get("search", {}), methods, mistakes)
    tables = {key: as_table(document.get(key, {}), key, mistakes) for key in ("objectives", "constraints")}
    setup = read_setup(document, folder, mistakes, [*tables["objectives"], *tables["constraints"]], functions)
    before = len(mistakes.found)
    space = read_space(without_table(document["parameters"]), setup, mistakes)
    if len(mistakes.found) == before and not (space.searched or setup.targets.sphere_path):
        mistakes.add("parameters", "there is nothing to search. Give some as [low, high], or use synth analyse.")
    goals = {key: by_quantity(setup, table, key, mistakes) for key, table in tables.items()}
    objectives = []
    for quantity, wish in goals["objectives"].items():
        with mistakes.at(f"objectives.{quantity}"):
            objectives.append(read_objective(setup, quantity, wish))
    sides = read_constraints(setup, goals["constraints"], mistakes)
    find_contradictions(setup.mechanism, space, [*goals["objectives"], *goals["constraints"]], sides, mistakes)
    if not document.get("objectives"):
        mistakes.add("objectives", 'there are none. Add one such as dynamics = "min" under [objectives].')
    mistakes.raise_any()
    sides += region_limits(setup) + grades_of(setup, sides)
    sides = [held for side in sides for held in across_tolerances(setup, side)]
    if not as_written:
        _add_solvers(space, setup, [*goals["objectives"], *goals["constraints"]], mistakes)
        if target := exact_target(setup, objectives, sides):
            objectives = [ErrorObjective(goal.name) if target.is_error(goal) else goal for goal in objectives]
    return Study(name, setup.requiring(goals["constraints"]), space, objectives, sides, settings, goals)


def _add_solvers(space: Space, setup: Setup, goals: list[str], mistakes: Mistakes) -> None:
    if any(error in name for name in goals for error in ("path_error", "outline_error", "pose_error")):
        solve_placement(space, setup)
    if setup.targets.sphere_path:
        with mistakes.at("target.path"):
            solve_sphere_placement(space, setup.targets.sphere_path)
        mistakes.raise_any()
    allow_nudges(space, setup, goals)


def _read_settings(table: object, methods: Collection[str], mistakes: Mistakes) -> Settings:
    settings: dict[str, Any] = {}
    for key, value in known_keys(table, ("method", *_COUNTS, "exact"), "search", mistakes).items():
        with mistakes.at(f"search.{key}"):
            settings[key] = read_setting(key, value, methods)
    return Settings(**settings)


def read_setting(key: str, value: object, methods: Collection[str]) -> Any:
    if key == "exact":
        if not isinstance(value, bool):
            raise InputError(f"{names.quoted(value)} is neither true nor false. Write one of them, without quotes.")
        return value
    return names.resolve(value, methods, "method") if key == "method" else read_count(value, *_COUNTS[key])
