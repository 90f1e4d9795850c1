"""A table's cells, read as numbers column by column."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synth.errors import InputError
from synth.reading import limits, names
from synth.reading.values import is_number, read_value, unit_factor

_PLAIN = re.compile(r"(?:-?[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?\n)*+")
_NO_UNIT = " -–"  # as in "branch (-)"


@dataclass
class Table:
    """`names` are proper names where a header was recognised, and as written otherwise."""

    source: str
    headers: list[str]
    names: list[str]
    units: list[str]
    columns: list[list[Any]]
    row_numbers: list[int]
    decimal: str | None = None

    def __len__(self) -> int:
        return len(self.row_numbers)

    def numbers(self, name: str, kind: str, length_unit: str) -> NDArray[np.float64]:
        """A column in the toolkit's units. A cell's own unit overrides its header's."""
        column = self.names.index(name)
        try:
            factor = unit_factor(self.units[column].strip(_NO_UNIT), kind, length_unit)
        except InputError as error:
            raise InputError(f"{self.source}, column {names.quoted(self.headers[column])}: {error}") from None
        cells = self.columns[column]
        if self.decimal != "," and isinstance(cells[0], str) and _PLAIN.fullmatch("\n".join(map(str, cells)) + "\n"):
            quick = np.array(cells, float) * factor
            if (np.abs(quick) <= limits.MAGNITUDE).all():
                return quick

        def read(cell: Any) -> float:
            bare = not isinstance(cell, str) or is_number(cell, with_unit=False)
            return read_value(cell, kind, length_unit, self.decimal) * (factor if bare else 1.0)

        return self.read(name, read)

    def read(self, name: str, read_cell: Callable[[Any], float]) -> NDArray[np.float64]:
        values = np.empty(len(self))
        for row, cell in enumerate(self.columns[self.names.index(name)]):
            try:
                if cell == "":
                    raise InputError("the cell is empty. Fill it, or delete the row.")
                values[row] = read_cell(cell)
            except InputError as error:
                raise self.mistake(name, row, str(error)) from None
        return values

    def mistake(self, name: str, row: int, message: str) -> InputError:
        header = names.quoted(self.headers[self.names.index(name)])
        return InputError(f"{self.source}, row {self.row_numbers[row]}, column {header}: {message}")
