"""The tables [machine], [bodies.NAME], [load] and [parts], and the dotted names that stand for them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from synth.errors import InputError, Mistakes
from synth.mechanisms.machines.machine import as_machine
from synth.mechanisms.machines.values import BODY_FIELDS, TABLE, machine_values
from synth.mechanisms.mechanism import Mechanism
from synth.mechanisms.parameter import Parameter
from synth.mechanisms.parts.materials import MATERIALS
from synth.mechanisms.parts.sizes import has_parts
from synth.reading import names
from synth.reading.text import as_table
from synth.study.load_table import read_load_table

TABLES = ("machine", "bodies", "load", "parts")
TABLE_COPY = "load-table.csv"
_NOT_NAMES = ("choices", "min", "max", "target", "within")  # the keys of a value that is itself a table
_NEEDS = {  # a value that does nothing without another; {} is its own body
    **dict.fromkeys(("centre_along", "centre_across"), "{}.mass"),
    **dict.fromkeys(("added_along", "added_across"), "{}.added_mass"),
    **dict.fromkeys(("flywheel", "fluctuation", "damping"), "machine.speed"),
    "gravity_tilt": "machine.gravity",
    "rest": "load.stiffness",
    "pin": "machine.friction",
}


def with_dotted_names(document: Mapping[str, Any], mistakes: Mistakes) -> dict[str, Any]:
    """The machine's tables become entries of [parameters]; and `AB.mass = …`, which TOML nests, is one key anywhere."""
    found = {key: value for key, value in document.items() if key not in TABLES}
    for key in ("parameters", "tolerances", "objectives", "constraints"):
        if isinstance(found.get(key), Mapping):
            found[key] = dict(_flattened(found[key]))
    tables = {key: as_table(document[key], key, mistakes) for key in TABLES if key in document}
    values = [
        (f"{key}.{name}", value) for key in ("machine", "load", "parts") for name, value in tables.get(key, {}).items()
    ]
    for body, table in tables.get("bodies", {}).items():
        if names.find(str(body), BODY_FIELDS) and not isinstance(table, Mapping):
            mistakes.add(f"bodies.{body}", "it belongs to no body. Put it under a body's name, such as [bodies.AB].")
            continue
        values += [(f"{body}.{name}", value) for name, value in as_table(table, f"bodies.{body}", mistakes).items()]
    if "parts" in tables and not tables["parts"]:  # the bare heading asks for parts too
        values.append(("parts.material", "steel"))
    parameters = found.setdefault("parameters", {})
    for name, value in values if isinstance(parameters, dict) else ():
        if names.find(name, map(str, parameters)):
            mistakes.add(name, "it is given twice. Keep one.")
        parameters[name] = value
    return found


def as_tables(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The other way: [parameters] and the machine's tables, to be stored."""
    tables: dict[str, Any] = {"parameters": {}}
    for name, value in parameters.items():
        owner, dot, field = name.partition(".")
        if not dot:
            tables["parameters"][name] = value
        elif owner in TABLES:
            tables.setdefault(owner, {})[field] = value
        else:
            tables.setdefault("bodies", {}).setdefault(owner, {})[field] = value
    return tables


def place_of(name: str) -> str:
    """Where a parameter stands in a file."""
    owner, dot, _ = name.partition(".")
    return f"parameters.{name}" if not dot else name if owner in TABLES else f"bodies.{name}"


def _flattened(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        inner = [names.plain(str(each)) for each in value] if isinstance(value, Mapping) else []
        nests = names.plain(str(key)) in TABLES or any(each in BODY_FIELDS for each in inner)
        if not (inner and nests) or any(each in _NOT_NAMES for each in inner):
            yield key.removeprefix("bodies.") if isinstance(key, str) else key, value
        elif names.plain(key) == "bodies":
            yield from _flattened(value)
        else:
            yield from ((f"{key}.{name}", each) for name, each in value.items())


def is_table(name: object) -> bool:
    return names.plain(str(name)) == TABLE


def read_machine(
    mechanism: Mechanism, given: Mapping[str, Any], folder: Path, length_unit: str, mistakes: Mistakes
) -> tuple[Mechanism, dict[str, str]]:
    """The machine that the dotted names among `given` call for, and the files that a stored copy needs."""
    dotted = [str(name) for name in given if "." in str(name)]
    if not dotted:
        return mechanism, {}
    possible, chosen, table, files = machine_values(mechanism.model), set(), None, {}
    for name in dotted:
        with mistakes.at(name):
            if is_table(name) and "load.constant" in possible and not mechanism.model.why_not(TABLE):
                table, files[TABLE_COPY] = read_load_table(
                    given[name], folder, mechanism, possible["load.constant"].unit, length_unit
                )
            else:
                chosen.add(resolved := _resolved(name, possible, mechanism))
                _check_material(resolved, given[name])
    for owner, _, field in (name.partition(".") for name in sorted(chosen)):
        if (
            field in _NEEDS
            and owner not in ("parts", "follower")  # the first's pin is a size, not the one that friction acts on
            and not (field.startswith("centre") and has_parts(chosen))
            and (needed := _NEEDS[field].format(owner)) in possible.keys() - chosen
        ):
            warnings.warn(f"{owner}.{field} does nothing without {needed}. Give that too.", stacklevel=1)
    if "follower.damping" in chosen and "follower.stiffness" not in chosen:
        warnings.warn("follower.damping does nothing without follower.stiffness. Give that too.", stacklevel=1)
    masses = [name for name in possible if name.endswith(".mass")]
    if "machine.gravity" in chosen and mechanism.has("spatial") and chosen.isdisjoint(masses):
        mistakes.add("machine.gravity", f"it has no mass to act on. Give {' or '.join(masses)}, or leave it out.")
    if re.match(r"[-−]?9[.,]8\d*$", str(given.get(names.find("machine.gravity", dotted) or ""))):
        warnings.warn("machine.gravity is a direction in degrees, not a size. For down, give 270.", stacklevel=1)
    mistakes.raise_any()
    return as_machine(mechanism, [each for name, each in possible.items() if name in chosen], table, length_unit), files


def _check_material(name: str, value: object) -> None:
    """The nearest spelling is no help here: titanium is not a slip for aluminium."""
    owner, _, field = name.partition(".")
    if field == "material" and isinstance(value, str) and value.isalpha() and not names.find(value, MATERIALS):
        raise InputError(
            f"unknown material {names.quoted(value)}. Choose from: {', '.join(MATERIALS)}. "
            f"For another, name the nearest in strength and give {owner}.density in kg/m³."
        )


def _resolved(name: str, possible: Mapping[str, Parameter], mechanism: Mechanism) -> str:
    if has_parts([names.plain(name)]) and "parts.pin" not in possible and not mechanism.has("cam"):
        raise InputError(f"{mechanism.name} has no parts: they need a planar linkage with one input. Leave this out.")
    if not possible:
        raise InputError(f"{mechanism.name} has no forces: they need a linkage with one input. Leave this out.")
    if reason := mechanism.model.why_not(names.plain(name)):
        raise InputError(f"{reason} Leave this out.")
    owner, _, field = name.rpartition(".")
    if names.plain(owner).startswith("bodies."):
        raise InputError(f"here a body goes by its name alone. Write {name.partition('.')[2]}.")
    owners = list(dict.fromkeys(each.partition(".")[0] for each in possible))
    if names.plain(owner) == "load" and "output" not in mechanism.model.channels and not names.find(name, possible):
        raise InputError(f"{mechanism.name} has no output to load. Name one in its file, or give load.trace_x or _y.")
    found = names.find(owner, owners)
    if found is None:
        bodies = ", ".join(each for each in owners if each not in TABLES)
        if close := names.nearest(owner, [each for each in owners if each in TABLES]):
            raise InputError(f"unknown name {names.quoted(owner)}. Did you mean '{close}.{field}'?")
        raise InputError(f"{mechanism.name} has no moving body {names.quoted(owner)}. Its bodies are: {bodies}.")
    fields = [each.partition(".")[2] for each in possible if each.startswith(f"{found}.")]
    return f"{found}.{names.resolve(field, fields + ['table'] * (found == 'load'), f'value of {found}')}"
