"""A search's finished tasks, one file each, and the study they belong to."""

from __future__ import annotations

import io
import json
import shutil
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import synth
from synth.reading.text import FORMAT
from synth.results import stored_run
from synth.results.disk import write_whole
from synth.results.folder import Folder
from synth.search.population import Population
from synth.search.problem import Problem
from synth.study.family import Family
from synth.study.study import Study


class Checkpoints:
    """They outlast the command, however it ends, until they are discarded."""

    def __init__(self, folder: Folder, study: Study, resume: bool) -> None:
        """Starts afresh, unless asked to resume and what is saved is for this very study."""
        self._path = folder.checkpoints
        saved = self._saved() if resume else None
        before = saved or (stored_run.published_study(folder, study) if resume else None)
        if before:
            stored_run.require_same_study(folder, before, study)
        if saved and saved["release"] == synth.__version__:  # another release may number its tasks otherwise
            self._require_same_scores(folder, study)
        else:
            self.discard()
            self._path.mkdir()
            heading = {"format": FORMAT, "release": synth.__version__, **stored_run.described(study)}
            write_whole(self._path / "study.json", json.dumps(heading).encode())

    @property
    def is_empty(self) -> bool:
        return not any(self._path.glob("*.npz"))

    def discard(self) -> None:
        shutil.rmtree(self._path, ignore_errors=True)

    def _require_same_scores(self, folder: Folder, study: Study) -> None:
        """A Python function cannot be stored, so an edit shows only in the scores that it gives."""
        functions = () if isinstance(study, Family) else stored_run.python_metrics(study)  # its rows are no genes
        for path in sorted(self._path.glob("*.npz")) if functions else ():
            if (task := _read(path)) and len(stored := task[0]):
                fresh = Problem(study).evaluate(stored.genes)
                same_losses = all(map(stored_run.scores_agree, stored.losses.T, fresh.losses.T))
                if not (same_losses and np.allclose(stored.excess, fresh.excess, rtol=1e-7, atol=1e-8)):
                    what = f"the function {' or '.join(functions)} now scores the stored designs otherwise"
                    raise stored_run.changed_since(folder, what)

    def _saved(self) -> dict[str, Any] | None:
        try:
            saved = json.loads((self._path / "study.json").read_bytes())
            return {"release": saved["release"], "study": dict(saved["study"]), "files": dict(saved["files"])}
        except (OSError, ValueError, KeyError, TypeError):
            if not self.is_empty:
                warnings.warn(
                    f"the checkpoint {self._path / 'study.json'} is damaged, so the search starts again.", stacklevel=1
                )
            return None

    def load(self, number: int) -> tuple[Population, int] | None:
        path = self._path / f"{number:05}.npz"
        if not path.exists():
            return None
        task = _read(path)
        if task is None:
            warnings.warn(f"the checkpoint {path} is damaged, so that step is done again.", stacklevel=1)
        return task

    def save(self, number: int, population: Population, evaluations: int) -> None:
        content = io.BytesIO()
        np.savez(content, evaluations=evaluations, **vars(population))
        write_whole(self._path / f"{number:05}.npz", content.getvalue())


def _read(path: Path) -> tuple[Population, int] | None:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            columns = (stored[name] for name in Population.__dataclass_fields__)
            return Population(*columns), int(stored["evaluations"])
    except Exception:  # a cut or corrupted archive fails in many ways; its task can be run again
        return None
