"""A search's finished tasks, one file each."""

from __future__ import annotations

import io
import warnings
from pathlib import Path

import numpy as np

from synth.results.folder import write_whole
from synth.search.population import Population


class Checkpoints:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def load(self, number: int) -> tuple[Population, int] | None:
        path = self._path(number)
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
        write_whole(self._path(number), content.getvalue())

    def _path(self, number: int) -> Path:
        return self._folder / f"{number:05}.npz"
