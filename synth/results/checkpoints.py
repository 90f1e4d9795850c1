"""A search's finished tasks, one file each, and the study they belong to."""

from __future__ import annotations

import io
import json
import shutil
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

import synth
from synth.errors import InputError
from synth.reading.text import FORMAT, parse_toml, read_text
from synth.results.folder import Folder, write_whole
from synth.search.population import Population
from synth.study.study import Study


class Checkpoints:
    def __init__(self, folder: Folder, study: Study, resume: bool) -> None:
        """Starts afresh, unless asked to resume and what is saved is for this very study."""
        self._path = folder.work / "checkpoints"
        now = json.loads(json.dumps({"study": study.document(), "files": study.setup.files}))
        saved = self._saved() if resume else None
        before = saved or (_published(folder, study) if resume else None)
        changes = list(_changes(before["study"], now["study"])) if before else []
        changes += [
            f"the contents of {name}"
            for name, text in now["files"].items()
            if before and before["files"].get(name) != text
        ]
        if changes:
            raise InputError(
                f"cannot resume {folder.path}: the study has changed since it began: {'; '.join(changes)}. "
                "Undo that, or start again with --force or another --out."
            )
        if not saved or saved["release"] != synth.__version__:  # another release may number its tasks otherwise
            shutil.rmtree(self._path, ignore_errors=True)
            self._path.mkdir()
            write_whole(
                self._path / "study.json", json.dumps({"format": FORMAT, "release": synth.__version__, **now}).encode()
            )
        folder.keep_work = True

    def _saved(self) -> dict[str, Any] | None:
        try:
            saved = json.loads((self._path / "study.json").read_bytes())
            return {"release": saved["release"], "study": dict(saved["study"]), "files": dict(saved["files"])}
        except (OSError, ValueError, KeyError, TypeError):
            if any(self._path.glob("*.npz")):
                warnings.warn(
                    f"the checkpoint {self._path / 'study.json'} is damaged, so the search starts again.", stacklevel=1
                )
            return None

    def load(self, number: int) -> tuple[Population, int] | None:
        path = self._path / f"{number:05}.npz"
        if not path.exists():
            return None
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
                columns = (stored[name] for name in Population.__dataclass_fields__)
                return Population(*columns), int(stored["evaluations"])
        except Exception:  # a cut or corrupted archive fails in many ways; its task can be run again
            warnings.warn(f"the checkpoint {path} is damaged, so that step is done again.", stacklevel=1)
            return None

    def save(self, number: int, population: Population, evaluations: int) -> None:
        content = io.BytesIO()
        np.savez(content, evaluations=evaluations, **vars(population))
        write_whole(self._path / f"{number:05}.npz", content.getvalue())


def _published(folder: Folder, study: Study) -> dict[str, Any] | None:
    path = folder.path / "study.toml"
    if not path.exists():
        if folder.contents():
            raise InputError(f"{folder.path} is not empty and holds no run to resume. Give another --out.")
        return None
    copies = [folder.path / name for name in study.setup.files]
    return {"study": parse_toml(read_text(path), path), "files": {c.name: read_text(c) for c in copies if c.exists()}}


def _changes(before: Any, now: Any, where: str = "") -> Iterator[str]:
    if isinstance(before, Mapping) and isinstance(now, Mapping):
        if where == "objectives." and list(before) != list(now) and set(before) == set(now):
            yield "the order of the objectives"
        for key in {**before, **now}:
            yield from _changes(before.get(key), now.get(key), f"{where}{key}.")
    elif before != now:
        old, new = ("not set" if value is None else value for value in (before, now))
        yield f"{where[:-1]} was {old} and is now {new}"
