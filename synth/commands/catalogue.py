"""`list` and `new`."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import Any

from objectives.motion import Metric
from synth.commands.calling import command, is_name
from synth.commands.subject import Given, Name, subject_of
from synth.errors import InputError
from synth.mechanisms.machines.machine import as_machine
from synth.mechanisms.machines.values import TABLE, machine_values
from synth.mechanisms.parameter import Parameter
from synth.mechanisms.planar.structure import Structure
from synth.mechanisms.registry import BUILT_IN
from synth.reading import names
from synth.reading.shipped import shipped_mechanisms, shipped_studies
from synth.reading.text import opening_comment
from synth.reading.values import unit_label
from synth.results.disk import explained_faults, write_together
from synth.study.setup import Setup
from synth.study.target import FILE_KEYS


@command
def list_(mechanism: Given | None = None) -> dict[str, Any]:
    """The mechanisms and shipped studies; or one mechanism's parameters and metrics.

    >>> import synth
    >>> synth.list("four-bar")["parameters"]["crank"]["unit"]
    'mm'
    """
    if mechanism is None:
        return {
            "mechanisms": {name: each.summary for name, each in BUILT_IN.items()},
            "mechanism_files": {
                name: opening_comment(path.read_text("utf-8")) for name, path in shipped_mechanisms().items()
            },
            "studies": {name: opening_comment(path.read_text("utf-8")) for name, path in shipped_studies().items()},
        }
    setup = subject_of(mechanism, None).setup
    found = setup.mechanism
    return {
        "mechanism": found.name,
        "source": str(mechanism) if is_name(mechanism) else found.name,
        "summary": found.summary,
        "parameters": {
            name: {
                "unit": setup.unit(name),
                "required": each.default is None,
                "default": None if each.default is None or callable(each.default) else each.show(each.default),
                "allowed": each.rule(),
                "meaning": each.meaning,
            }
            for name, each in found.parameters.items()
        },
        "metrics": {
            name: {"unit": setup.unit(name), "meaning": each.meaning, "classes": list(each.classes)}
            for name, each in found.metrics.items()
            if each.listed
        },
        "absent": [lack.reason for lack in found.model.lacks if not lack.reason.startswith("Give")],
        "example": dict(found.example or {}),
        **(_described(found.model.structure) if found.model.structure else {}),
        **_for_forces(setup),
    }


def _for_forces(setup: Setup) -> dict[str, Any]:
    """The machine's values that it can take, and the metrics that any of them brings."""
    found, values = setup.mechanism, machine_values(setup.mechanism.model)
    if not values:
        return {}
    every = list(values.values()) if found.has("cam") else []  # a cam's metrics depend on which are given
    is_machine = any("." in name for name in found.parameters)
    machine = found if found.loading or is_machine else as_machine(found, every, None, setup.length_unit)

    def described(each: Parameter | Metric) -> dict[str, str]:
        return {"unit": unit_label(each.unit, setup.length_unit), "meaning": each.meaning}

    table = {TABLE: {"unit": "", "meaning": "A file of load against output or input_angle."}}
    brought = [each for name, each in machine.metrics.items() if name not in found.metrics and each.listed]
    return {
        "machine_values": {n: described(each) for n, each in values.items()}
        | (table if "load.constant" in values and not found.model.why_not(TABLE) else {}),
        "machine_metrics": {each.name: described(each) for each in brought},
    }


def _described(structure: Structure) -> dict[str, Any]:
    pins: dict[str, list[str]] = {}
    for pin in structure.pins:
        pins.setdefault(pin.point, [pin.carrier.name]).append(pin.body.name)
    return {
        "bodies": {body.name: {"kind": body.kind, "points": list(body.points)} for body in structure.bodies},
        "pins": pins,
        "guides": {guide.block.name: guide.track.body.name for guide in structure.guides},
        "groups": [{"kind": group.kind, "bodies": [body.name for body in group.bodies]} for group in structure.groups],
        "counted_mobility": structure.counted_mobility,
    }


@command
def new(study: str, file: Name | None = None, *, force: bool = False) -> Path:
    """Write a copy of a shipped study or mechanism file to edit, and return its path.

    >>> import synth
    >>> synth.new("regulated-drive", "mine.toml").name
    'mine.toml'
    """
    shipped = shipped_studies() | shipped_mechanisms()
    source = shipped[names.resolve(study, shipped, "study")]
    path = Path(file or source.name)
    with explained_faults(path):
        path = path / source.name if path.is_dir() else path
        if path.exists() and not force:
            raise InputError(f"{path} already exists. Name another file, or add --force to overwrite it.")
        path.parent.mkdir(parents=True, exist_ok=True)
        document = tomllib.loads(source.read_text("utf-8"))
        target = document.get("target", {})
        tables = [target[key] for key in FILE_KEYS if key in target]
        tables += [name for key, name in document.get("load", {}).items() if key == "table"]
        wanted = [name for name in tables if force or not path.with_name(name).exists()]
        contents = {name: source.with_name(name).read_bytes() for name in wanted}
        write_together(path.parent, contents | {path.name: source.read_bytes()})
    return path
