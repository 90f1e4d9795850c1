"""The one reader of tables."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from synth.errors import InputError
from synth.reading import limits, names
from synth.reading.text import read_text


@dataclass
class Table:
    source: str
    names: list[str]
    columns: list[list[str]]

    def __len__(self) -> int:
        return len(self.columns[0])

    def cells(self, name: str) -> list[str]:
        return self.columns[self.names.index(name)]

    def read(self, name: str, read_cell: Callable[[str, str], float], length_unit: str) -> NDArray[np.float64]:
        values = np.empty(len(self))
        for row, cell in enumerate(self.cells(name)):
            try:
                values[row] = read_cell(cell, length_unit)
            except InputError as error:
                raise InputError(f"{self.source}, row {row + 2}, column '{name}': {error}") from None
        return values


def read_table(path: Path, known: Iterable[str]) -> Table:
    header, *rows = [row for row in csv.reader(io.StringIO(read_text(path, limits.TABLE_BYTES))) if row] or [[]]
    if not rows or any(len(row) != len(header) for row in rows):
        raise InputError(f"{path} needs a header and rows with a cell under each of its names.")
    known = list(known)
    return Table(
        str(path), [names.find(name, known) or name for name in header], [list(c) for c in zip(*rows, strict=True)]
    )
