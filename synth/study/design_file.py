"""A design file: one mechanism with a value for every parameter."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from synth.errors import Mistakes
from synth.reading.text import as_table, known_keys
from synth.study.goals import by_quantity, read_constraints
from synth.study.machine import is_table, place_of, with_dotted_names
from synth.study.own_metrics import Functions
from synth.study.setup import KEYS, Setup, read_setup, without_table

NAME = "design.toml"


def design_document(setup: Setup, parameters: Mapping[str, Any]) -> dict[str, Any]:
    wanted = {"constraints": setup.constraints} if setup.constraints else {}
    return {**setup.document, "kind": "design", **setup.tables(parameters), **wanted}


def read_design(
    raw: Mapping[str, Any], path: Path, further: Mapping[str, Any], functions: Functions | None = None
) -> tuple[Setup, dict[str, float]]:
    """`further` are values given beside the file; those of a machine may be new to it."""
    mistakes = Mistakes(str(path))
    document = with_dotted_names(known_keys(raw, (*KEYS, "kind", "parameters", "constraints"), "", mistakes), mistakes)
    wanted = as_table(document.get("constraints", {}), "constraints", mistakes)
    stored = as_table(document["parameters"], "parameters", mistakes)
    further = {  # a table that is named beside the file is not in the file's folder
        name: Path(value).absolute() if is_table(name) and isinstance(value, str | Path) else value
        for name, value in further.items()
    }
    setup = read_setup({**document, "parameters": {**stored, **further}}, path.parent, mistakes, wanted, functions)
    setup = setup.requiring(by_quantity(setup, wanted, "constraints", mistakes))
    read_constraints(setup, setup.constraints, mistakes)
    parameters, values = setup.mechanism.parameters, {}
    for name, value in known_keys(without_table(stored), parameters, "parameters", mistakes, "parameter").items():
        with mistakes.at(place_of(name)):
            values[name] = parameters[name].read(value, setup.length_unit)
    mistakes.raise_any()
    return setup, values
