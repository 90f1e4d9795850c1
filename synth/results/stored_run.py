"""Whether the run stored in a folder is finished, and is of the study now at hand."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import synth
from objectives.motion import Array
from synth.errors import InputError
from synth.reading.tables import read_table
from synth.reading.text import parse_toml, read_text
from synth.results.folder import Folder, read_record
from synth.results.front import Front, open_front
from synth.study.own_metrics import PYTHON, Functions
from synth.study.study import Study

RECORD = "run.json"


def is_unfinished(path: Path) -> bool:
    return read_record(path / RECORD).get("finished") is False


def holds_finished_run(folder: Folder) -> bool:
    return folder.stored_record().get("finished") is True and (folder.path / "front.csv").is_file()


def described(study: Study) -> dict[str, Any]:
    """All that a search depends on, but for Python functions."""
    return dict(json.loads(json.dumps({"study": study.document(), "files": study.setup.files})))


def digest(study: Study) -> str:
    return hashlib.sha256(json.dumps(described(study), sort_keys=True).encode()).hexdigest()[:16]


def published_study(folder: Folder, study: Study) -> dict[str, Any] | None:
    """The folder's own copy, laid out as by `described`."""
    path = folder.path / "study.toml"
    if not (path.exists() and (folder.path / RECORD).exists()):
        if folder.contents():
            raise InputError(f"{folder.path} is not empty and holds no run to resume. Give another --out.")
        return None
    copies = [folder.path / name for name in study.setup.files]
    return {"study": parse_toml(read_text(path), path), "files": {c.name: read_text(c) for c in copies if c.exists()}}


def with_stored_budget(folder: Folder, study: Study) -> Study:
    """What the study leaves to the method is taken as the folder's run had it."""
    stored = read_record(folder.checkpoints / "study.json") or published_study(folder, study) or {}
    search = stored["study"].get("search", {}) if isinstance(stored.get("study"), Mapping) else {}
    left_open = [key for key in ("evaluations", "population") if getattr(study.settings, key) is None]
    budget = {key: search[key] for key in left_open if isinstance(search, Mapping) and isinstance(search.get(key), int)}
    return replace(study, settings=replace(study.settings, **budget))


def require_same_study(folder: Folder, before: Mapping[str, Any], study: Study) -> None:
    now = described(study)
    changes = list(_changes(before["study"], now["study"]))
    changes += [f"the contents of {name}" for name, text in now["files"].items() if before["files"].get(name) != text]
    if changes:
        raise changed_since(folder, "; ".join(changes))


def changed_since(folder: Folder, what: str) -> InputError:
    return InputError(
        f"cannot resume {folder.path}: the study has changed since it began: {what}. "
        "Undo that, or start again with --force in place of --resume, or with another --out."
    )


def python_metrics(study: Study) -> list[str]:
    return [name for name, definition in study.setup.document.get("metrics", {}).items() if definition == PYTHON]


def scores_agree(stored: Array, fresh: Array) -> bool:
    """But for rounding, which differs between processors. The allowance is relative, as a metric may be tiny."""
    if stored.shape != fresh.shape:
        return False
    sizes = np.abs(stored[np.abs(stored) < 1e29])
    noise = 1e-9 * float(np.median(sizes)) if len(sizes) else 0.0
    return bool(np.allclose(stored, fresh, rtol=1e-7, atol=noise, equal_nan=True))


def finished_front(folder: Folder, study: Study, functions: Functions | None) -> Front:
    """The front of a finished run, which must be a run of this study with these functions."""
    before, record = published_study(folder, study), folder.stored_record()
    assert before is not None
    require_same_study(folder, before, study)
    same_release = record.get("versions", {}).get("linkage-synth") == synth.__version__
    if same_release and record.get("digest", digest(study)) != digest(study):
        raise changed_since(folder, "the folder's own copy of it has been edited")
    front, names = open_front(folder.path, functions), python_metrics(study)
    if names:
        mechanism = study.setup.mechanism
        table = read_table(folder.path / "front.csv", names, expected=[*mechanism.parameters, *mechanism.metrics])
        for name in set(names) & set(table.names):
            if not scores_agree(table.numbers(name, "", study.setup.length_unit), front.column(name)):
                raise changed_since(folder, f"the function {name} now scores the stored designs otherwise")
    return front


def _changes(before: Any, now: Any, where: str = "") -> Iterator[str]:
    if isinstance(before, Mapping) and isinstance(now, Mapping):
        if where == "objectives." and list(before) != list(now) and set(before) == set(now):
            yield "the order of the objectives"
        for key in {**before, **now}:
            yield from _changes(before.get(key), now.get(key), f"{where}{key}.")
    elif before != now:
        old, new = ("not set" if value is None else value for value in (before, now))
        yield f"{where[:-1]} was {old} and is now {new}"
