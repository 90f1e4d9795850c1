"""A table's cells, read as numbers column by column."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synth.errors import InputError
from synth.reading import limits, names
from synth.reading.remarks import warn
from synth.reading.values import is_number, kind_of, measures, read_value, unit_factor, unit_kind, unit_label

_PLAIN = re.compile(r"(?:-?[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?\n)*+")
_NO_UNIT = " -–"  # as in "branch (-)"


@dataclass(frozen=True)
class UnitColumn:
    """Each row's unit: for the column `owner`, or else for every column that it can measure."""

    header: str
    owner: str | None
    cells: list[str]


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
    has_header: bool = True
    stated_units: list[tuple[str, str]] = field(default_factory=list)
    """The place and the unit, for each that a title or a comment gives."""

    unit_columns: list[UnitColumn] = field(default_factory=list)
    _said: set[str] = field(default_factory=set)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def only(self, rows: Sequence[int]) -> Table:
        columns, numbers = (
            [[column[row] for row in rows] for column in self.columns],
            [self.row_numbers[r] for r in rows],
        )
        units = [replace(each, cells=[each.cells[row] for row in rows]) for each in self.unit_columns]
        return replace(self, columns=columns, row_numbers=numbers, unit_columns=units)

    def unknown_headers(self, known: Sequence[str]) -> list[str]:
        return [header for header, name in zip(self.headers, self.names, strict=True) if name not in known]

    def numbers(self, name: str, kind: str, length_unit: str) -> NDArray[np.float64]:
        """A column in the toolkit's units. The nearest unit holds: the cell's, the row's, the header's, the title's."""
        factors = self._factors(name, kind, length_unit)
        cells = self.columns[self.names.index(name)]
        if self.decimal != "," and isinstance(cells[0], str) and _PLAIN.fullmatch("\n".join(map(str, cells)) + "\n"):
            quick = np.array(cells, float) * factors
            if (np.abs(quick) <= limits.MAGNITUDE).all():
                return quick
        values = self.read(name, lambda cell: read_value(cell, kind, length_unit, self.decimal))
        if (factors == 1).all():
            return values
        bare = [not isinstance(cell, str) or is_number(cell, with_unit=False) for cell in cells]
        return values * np.where(bare, factors, 1.0)

    def read_bare(self, name: str) -> NDArray[np.float64]:
        """A column whose kind is not yet known."""
        return self.read(name, lambda cell: read_value(cell, kind_of(cell), decimal=self.decimal))

    def _factors(self, name: str, kind: str, length_unit: str) -> NDArray[np.float64]:
        column = self.names.index(name)
        own = self.units[column].strip(_NO_UNIT)
        try:
            factor = unit_factor(own, kind, length_unit)
        except InputError as error:
            raise InputError(f"{self.source}, column {names.quoted(self.headers[column])}: {error}") from None
        for units in sorted(self.unit_columns, key=lambda each: each.owner is None):
            is_shared = units.owner is None and kind and any(measures(unit, kind) for unit in set(units.cells))
            if units.owner == name or is_shared:
                factors = self._row_factors(units, kind, length_unit)
                if own and (factors != factor).any():
                    row = int((factors != factor).argmax())
                    raise self.mistake(name, row, "its row and its header give different units. Keep one.")
                return factors
        stated = self._stated_factor(kind, length_unit, own)
        return np.full(len(self), factor if own else stated)

    def _row_factors(self, units: UnitColumn, kind: str, length_unit: str) -> NDArray[np.float64]:
        given, sizes = set(units.cells) - {""}, {}
        for unit in dict.fromkeys(units.cells):
            try:
                if not unit and len(given) > 1:
                    raise InputError("the cell is empty, and the other rows' units differ. Fill it.")
                sizes[unit] = unit_factor(unit or min(given), kind, length_unit)  # one unit may be written once
            except InputError as error:
                row = self.row_numbers[units.cells.index(unit)]
                raise InputError(f"{self.source}, row {row}, column {names.quoted(units.header)}: {error}") from None
        return np.array([sizes[unit] for unit in units.cells])

    def _stated_factor(self, kind: str, length_unit: str, own: str) -> float:
        """For a column whose header has the unit `own`, or none."""
        stated = {
            unit_factor(unit, kind, length_unit): f"{names.quoted(unit)} in {place}"
            for place, unit in self.stated_units
            if measures(unit, kind)
        }
        if own:
            if stated and unit_factor(own, kind, length_unit) not in stated:
                self._say(f"a header's {names.quoted(own)} is used for its column, not {min(stated.values())}.")
            return 1.0
        if len(stated) > 1:
            raise InputError(
                f"{self.source} names different units: {' and '.join(stated.values())}. "
                "Keep one, or give each column its unit in the header, in brackets."
            )
        if not stated and kind.startswith("N·"):
            self._refuse_other_forces(kind, length_unit)
        factor = next(iter(stated), 1.0)
        if factor != 1:
            self._say(
                f"{stated[factor]} is taken as the table's unit, and converted to {unit_label(kind, length_unit)}."
            )
        return factor

    def _refuse_other_forces(self, kind: str, length_unit: str) -> None:
        """Under "Units: lbf, in" a torque is hardly in N·m."""
        for place, unit in self.stated_units:
            if unit_kind(unit) == "N" and unit_factor(unit, "N", length_unit) != 1:
                raise InputError(
                    f"{self.source} names {names.quoted(unit)} in {place}, which leaves open the unit of a column "
                    f"that would be in {kind}. Give each column its unit in the header, in brackets."
                )

    def _say(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            warn(self.source, message)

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
