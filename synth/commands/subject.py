"""What a command works on: a mechanism or a design file, and values given for its parameters."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from synth.commands.calling import described
from synth.commands.handed_on import front_of, is_run, length_unit_in, require_same_metrics, with_machine_values
from synth.commands.returned import Result, Subject
from synth.errors import InputError, Mistakes
from synth.mechanisms.parameter import Parameter
from synth.mechanisms.registry import BUILT_IN
from synth.reading import names
from synth.reading.shipped import shipped_mechanisms
from synth.reading.text import check_format, parse_toml, read_text
from synth.reading.values import length_unit_name, read_value
from synth.study import design_file
from synth.study.setup import Setup, as_machine_setup, plain_setup, without_table
from synth.wording.shell import called_from_python, command_line

Name = str | os.PathLike[str]
Given = Name | Mapping[str, Any]  # or an earlier result


def subject_of(mechanism: Given, length_unit: str | None, given: Mapping[str, Any] | None = None) -> Subject:
    """The mechanism, and the values that come with it if it is a result, a design file or a sheet's folder.

    Dotted names among those `given` make it a machine.
    """
    if isinstance(mechanism, str | os.PathLike):
        return Subject(*open_subject(mechanism, length_unit, given))
    subject = mechanism.subject() if isinstance(mechanism, Result) else _open_plain(mechanism)
    if length_unit and (unit := length_unit_name(length_unit)) != subject.setup.length_unit:
        raise InputError(f"this result is in {subject.setup.length_unit}, not {unit}. Leave the length unit out.")
    return with_machine_values(subject, given or {})


def _open_plain(result: Any) -> Subject:
    """A result as JSON or a pickle gives it back."""
    if is_run(result):
        front, _, _ = front_of(result, None)
        design = front.designs[front.knee()]
        return Subject(design.setup, design.values)
    entries = result if isinstance(result, Mapping) else {}
    values, folder = entries.get("screw", entries.get("parameters")), entries.get("folder")
    if isinstance(values, Mapping) and isinstance(folder, str) and os.path.isfile(Path(folder, design_file.NAME)):
        setup, stored = open_subject(folder, None, values)
        return Subject(setup, stored | read_given(setup, values, stored))
    name = entries.get("mechanism")
    if not (isinstance(name, str) and isinstance(values, Mapping)) or {"axes", "screw", "objectives"} & {*entries}:
        raise InputError(
            f"{described(result)} is not a design. Give a mechanism's name, a design's file or folder, "
            "or a result as synth.run, synth.pick or synth.analyse returned it."
        )
    unit = entries.get("length_unit") or length_unit_in(entries, subject_of(name, None))
    setup, _ = open_subject(name, unit, values)
    subject = Subject(setup, read_given(setup, values))
    require_same_metrics(entries, subject)
    return subject


def open_subject(
    mechanism: Name, length_unit: str | None, given: Mapping[str, Any] | None = None
) -> tuple[Setup, dict[str, float]]:
    unit, path = length_unit_name(length_unit or "mm"), Path(mechanism)
    if names.find(str(mechanism), BUILT_IN) is None:
        path = path / design_file.NAME if os.path.isfile(path / design_file.NAME) else path
        if os.path.isfile(path / "front.csv") and names.find(str(mechanism), shipped_mechanisms()) is None:
            typed = command_line("pick", path, "--out", path / "design")
            cure = f"synth.pick({str(path)!r})" if called_from_python() else typed
            raise InputError(f"{path} is a run's folder. Choose a design from it: {cure}")
        if os.path.isfile(path):
            document = parse_toml(read_text(path), path)
            check_format(document, path)
            if names.find("objectives", document):
                raise InputError(f"{path} is a study, not a design. Run it, then write a design with synth pick --out.")
            if names.find("mechanism", document):
                setup, values = design_file.read_design(document, path, given or {})
                if length_unit and unit != setup.length_unit:
                    raise InputError(f"{path} is in {setup.length_unit}, not {unit}. Leave the length unit out.")
                return setup, values
    return as_machine_setup(plain_setup(os.fspath(mechanism), unit, Path()), given or {}, Path(), Mistakes()), {}


def read_given(
    setup: Setup,
    given: Mapping[str, Any],
    also_known: Iterable[str] = (),
    read: Callable[[Parameter, Any, str], Any] = Parameter.read,
) -> dict[str, Any]:
    """Check names and values, and that with `also_known` no required parameter is left out."""
    mistakes, values = Mistakes(), {}
    for key, value in without_table(given).items():
        with mistakes.at():
            parameter = setup.mechanism.parameter(key)
            if parameter.name in values:
                raise InputError(f"'{parameter.name}' is given twice. Keep one.")
            with mistakes.at(parameter.name):
                values[parameter.name] = read(parameter, value, setup.length_unit)
    mistakes.raise_any()
    missing = setup.mechanism.missing([*values, *also_known])
    if missing:
        raise InputError(
            f"{setup.mechanism.name} is missing {', '.join(missing)}. Add {' '.join(f'{n}=…' for n in missing)}"
        )
    start, stop = values.get("input_from", 0.0), values.get("input_to")
    if isinstance(start, float) and isinstance(stop, float) and stop <= start:
        raise InputError(f"input_to ({stop:g}) must be above input_from ({start:g}). Add 360 for each turn.")
    return values


def read_list(values: Any, what: str, kind: str, length_unit: str, most: int) -> list[float]:
    """Numbers from a sequence, or from text such as "1.5,2,3" or "1,5;2;3"."""
    if isinstance(values, str):
        if re.fullmatch(r"\s*\d+,5\s*|\s*0,\d+\s*", values):
            warnings.warn(
                f"{what} {values} is read as two values. For one, write {values.replace(',', '.')}.", stacklevel=1
            )
        values = [part for part in values.split(";" if ";" in values else ",") if part.strip()]
    listed = list(values) if isinstance(values, Iterable) else [values]
    if not 0 < len(listed) <= most:
        raise InputError(f"{what}: give from 1 to the limit of {most} values, such as 1.5,2,3.")
    try:
        return [read_value(value, kind, length_unit) for value in listed]
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
