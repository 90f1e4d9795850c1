"""Opens one function's result for the next, even if JSON or a pickle has left only a plain dict of it."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from synth.analysis.design import Design
from synth.commands.calling import described, is_name
from synth.commands.returned import Result, RunResult, Subject
from synth.errors import InputError
from synth.reading import names
from synth.results.folder import read_record
from synth.results.front import Front, open_front
from synth.results.stored_run import RECORD, is_unfinished
from synth.study import design_file
from synth.study.own_metrics import Functions


def is_run(result: object) -> bool:
    return isinstance(result, Mapping) and "front" in result and is_name(result.get("folder"))


def front_of(run: Any, functions: Functions | None) -> tuple[Front, Functions | None, Path | None]:
    """A run's front and its functions, from its result or its folder; and the folder, if the run is unfinished."""
    if isinstance(run, RunResult) and functions is None:
        return run.whole_front(), run.subject().functions, None
    if is_run(run):
        if read_record(Path(run["folder"], RECORD)).get("digest") != run.get("digest"):
            raise InputError(f"{run['folder']} no longer holds this run. Name its folder, or run the study again.")
        run = run["folder"]
    if not is_name(run):
        what = "this result" if isinstance(run, Result) else described(run)
        raise InputError(f"{what} has no front to pick from. Give what synth.run returned, or its folder.")
    home = Path(run).parent if Path(run).is_file() else Path(run)
    return open_front(run, functions), functions, home if is_unfinished(home) else None


def with_machine_values(subject: Subject, given: Mapping[str, Any]) -> Subject:
    """Dotted names that are new to it change its equations, so it is read again as its design file would be."""
    setup, known = subject.setup, subject.setup.mechanism.parameters
    if all("." not in str(name) or names.find(str(name), known) for name in given):
        return subject
    document = design_file.design_document(setup, {n: known[n].show(value) for n, value in subject.values.items()})
    with tempfile.TemporaryDirectory() as folder:
        for name, text in setup.files.items():
            Path(folder, name).write_text(text, encoding="utf-8", newline="")
        path = Path(folder, design_file.NAME)
        try:
            return Subject(*design_file.read_design(document, path, given, subject.functions), subject.functions)
        except InputError as error:
            raise InputError(str(error).replace(str(path), "the design")) from None


def length_unit_in(design: Mapping[str, Any], plain: Subject) -> str | None:
    """That of a design's plain dict. `plain` is its mechanism in any unit."""
    units, parameters = design.get("units"), plain.setup.mechanism.parameters
    lengths = [name for name, each in parameters.items() if each.unit == "length"]
    return next((units[name] for name in lengths if name in units), None) if isinstance(units, Mapping) else None


def require_same_metrics(stated: Mapping[str, Any], subject: Subject) -> None:
    """A plain dict has no targets, load table or functions. If it needed them, its metrics do not come back."""
    metrics = stated.get("metrics")
    if not isinstance(metrics, Mapping):
        return
    found = Design.of(subject.setup, subject.values).metrics
    differing = [name for name, value in metrics.items() if name not in found or not _agree(value, found[name])]
    if differing or stated.get("constraints"):
        lost = differing[0] if differing else "its constraints"
        raise InputError(
            f"this plain dict has lost its study, or was edited: it does not give back {lost}. "
            "Give the result as it was returned, or a design's folder that was written with --out."
        )


def _agree(stated: object, found: object) -> bool:
    if isinstance(stated, float | int) and isinstance(found, float):
        return math.isclose(stated, found, rel_tol=1e-6, abs_tol=1e-6)
    return stated == found
