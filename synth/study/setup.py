"""What a study and a design have in common: a mechanism, a unit, and what else is measured on it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from objectives.outline import Outline
from synth.errors import InputError, Mistakes
from synth.mechanisms.machines.values import TABLE
from synth.mechanisms.mechanism import Mechanism
from synth.mechanisms.regions.region import Region
from synth.mechanisms.regions.stray import Stray
from synth.mechanisms.registry import BUILT_IN, find_mechanism
from synth.reading.text import FORMAT, as_table
from synth.reading.values import length_unit_name, unit_label
from synth.study.machine import TABLE_COPY, TABLES, as_tables, is_table, read_machine
from synth.study.own_metrics import PYTHON, Functions, inline_expressions, lacking_functions, with_own_metrics
from synth.study.regions import read_regions, regions_document
from synth.study.target import Targets, read_targets
from synth.study.tolerances import read_tolerances, with_tolerances

KEYS = ("format", "mechanism", "length_unit", "target", "regions", "metrics", "tolerances", *TABLES)
_SYMBOLS = {"delta": "irregularity δ", "dynamics": "dynamics ε_d"}


@dataclass(frozen=True)
class Setup:
    """`document` and `files` are what a stored copy needs in order to open on its own."""

    mechanism: Mechanism
    length_unit: str
    document: Mapping[str, Any]
    files: Mapping[str, str] = field(default_factory=dict)
    targets: Targets = field(default_factory=Targets)
    tolerances: Mapping[str, float] = field(default_factory=dict)
    lacking: tuple[str, ...] = ()
    """The metrics that rest on Python functions which were not given this time."""

    constraints: Mapping[str, Any] = field(default_factory=dict)
    """The study's [constraints], by which a design's sheet judges it."""

    regions: tuple[Region, ...] = ()

    def requiring(self, constraints: Mapping[str, Any]) -> Setup:
        return replace(self, constraints=constraints)

    def tables(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """[parameters] and the machine's tables, as they are stored."""
        return as_tables({**parameters, **({TABLE: TABLE_COPY} if TABLE_COPY in self.files else {})})

    def require_functions(self) -> None:
        if self.lacking:
            raise InputError(
                f"this study uses the Python function {self.lacking[0]}. Call it from Python, with functions={{…}}."
            )

    def unit(self, name: str) -> str:
        """The unit of a parameter or metric, as it is printed."""
        return unit_label(self.mechanism.unit_of(name), self.length_unit)

    def label(self, name: str) -> str:
        """A parameter or metric as an axis names it."""
        symbol = name if self.mechanism.is_users(name) else _SYMBOLS.get(name, name)
        return f"{symbol} ({self.unit(name)})" if self.unit(name) else symbol


def plain_setup(mechanism: object, length_unit: str, folder: Path) -> Setup:
    found = find_mechanism(mechanism, folder, length_unit)
    document = {"format": FORMAT, "mechanism": found.reference, "length_unit": length_unit}
    return Setup(found.mechanism, length_unit, document, found.files)


def as_machine_setup(setup: Setup, given: Mapping[str, Any], folder: Path, mistakes: Mistakes) -> Setup:
    mechanism, files = read_machine(setup.mechanism, given, folder, setup.length_unit, mistakes)
    return replace(setup, mechanism=mechanism, files={**setup.files, **files})


def without_table(given: Any) -> Any:
    """The values among those given: the load's table is part of the setup."""
    return {name: value for name, value in given.items() if not is_table(name)} if isinstance(given, Mapping) else given


def read_setup(
    document: Mapping[str, Any],
    folder: Path,
    mistakes: Mistakes,
    goals: Iterable[object] = (),
    functions: Functions | None = None,
) -> Setup:
    """`document` has dotted names. `goals` are the keys of objectives and constraints, which may be formulas."""
    setup = _read_mechanism(document, folder, mistakes)
    given = document.get("parameters", {})
    setup = as_machine_setup(setup, given if isinstance(given, Mapping) else {}, folder, mistakes)
    targets = read_targets(document.get("target", {}), setup.mechanism, folder, setup.length_unit, mistakes)
    mechanism, functions = targets.extend(setup.mechanism), functions or {}
    if traced := targets.path or targets.poses:
        mechanism = mechanism.extended(Stray(traced).metrics())
    if targets.path:
        mechanism = mechanism.extended(Outline(targets.path).metrics())
    regions = read_regions(document.get("regions", {}), mechanism, setup.length_unit, mistakes)
    if regions:
        mechanism = mechanism.extended([region.metric(mechanism.model) for region in regions])
    own = {**dict.fromkeys(functions, PYTHON), **as_table(document.get("metrics", {}), "metrics", mistakes)}
    own = dict(sorted(own.items(), key=lambda entry: entry[1] != PYTHON))  # any expression may use a function
    spreads = [f"{name}_spread" for name in mechanism.metrics]
    own |= inline_expressions(goals, [*mechanism.parameters, *mechanism.metrics, *own, *spreads])
    mechanism = with_own_metrics(mechanism, own, functions, mistakes)
    tolerances = read_tolerances(document.get("tolerances", {}), mechanism, setup.length_unit, mistakes)
    tables = {"target": {key: f"target-{key}.csv" for key in targets.files}, "metrics": own, "tolerances": tolerances}
    tables["regions"] = regions_document(regions)
    return replace(
        setup,
        regions=regions,
        mechanism=with_tolerances(mechanism, tolerances),
        document={**setup.document, **{key: table for key, table in tables.items() if table}},
        files={**setup.files, **{f"target-{key}.csv": text for key, text in targets.files.items()}},
        targets=targets,
        tolerances=tolerances,
        lacking=lacking_functions(own, functions),
    )


def _read_mechanism(document: Mapping[str, Any], folder: Path, mistakes: Mistakes) -> Setup:
    """Without a known mechanism little else can be checked, so then the mistakes so far are raised."""
    unit = "mm"
    with mistakes.at("length_unit"):
        unit = length_unit_name(document.get("length_unit", unit))
    with mistakes.at("mechanism"):
        if "mechanism" not in document:
            raise InputError(f"it is missing. Name a mechanism file, or one of: {', '.join(BUILT_IN)}.")
        return plain_setup(document["mechanism"], unit, folder)
    raise mistakes.error()
