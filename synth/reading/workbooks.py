"""An xlsx workbook's sheets, as their author sees them: without what is hidden."""

from __future__ import annotations

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree

import openpyxl
from openpyxl.utils import coordinate_to_tuple, get_column_letter

from synth.errors import InputError
from synth.reading import limits, names
from synth.reading.remarks import some

_MOST_ROWS = 2**20  # that a sheet can have


@dataclass(frozen=True)
class Sheet:
    source: Path
    cells: Any
    hidden_rows: set[int]
    uncalculated: dict[int, list[int]]
    """By row, the columns whose formulas have no stored result."""

    @property
    def visible(self) -> bool:
        return bool(self.cells.sheet_state == "visible")

    def rows(self) -> Iterator[tuple[int, list[Any]]]:
        with _explained_damage(self.source):
            self.cells.reset_dimensions()  # some programs state them wrongly
            for number, row in enumerate(itertools.islice(self.cells.iter_rows(values_only=True), _MOST_ROWS), 1):
                cells = list(row)
                for column in self.uncalculated.get(number, ()):
                    cells[column - 1] = 0  # lets the table be found, and then refused
                if number not in self.hidden_rows:
                    yield number, cells

    def require_values(self) -> None:
        for row, columns in self.uncalculated.items():
            raise InputError(
                f"{self.source}, sheet {names.quoted(self.cells.title)}, cell {get_column_letter(columns[0])}{row}: "
                "its formula was never calculated. Open the workbook in a spreadsheet program, recalculate and save it."
            )

    def left_out(self, sheets: list[Sheet]) -> list[str]:
        """What is not read when this sheet is."""
        notes = []
        others = [
            names.quoted(each.cells.title) + ("" if each.visible else " (hidden)")
            for each in sheets
            if each is not self and any(cell is not None for _, row in each.rows() for cell in row)
        ]
        if others:
            notes.append(
                f"only the sheet {names.quoted(self.cells.title)} is read, not {some(others)}. "
                "To read another, save it as a file of its own."
            )
        if self.hidden_rows:
            rows = some(sorted(self.hidden_rows))
            notes.append(f"hidden rows are skipped: {rows}. To have them read, unhide them or clear the filter.")
        return notes


def read_sheets(content: bytes, path: Path, most_rows: int) -> list[Sheet]:
    with _explained_damage(path):
        archive = zipfile.ZipFile(io.BytesIO(content))
        unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > min(limits.TABLE_BYTES, 10_000 * most_rows):
            raise ValueError(f"it unpacks to {unpacked / 1e6:.0f} MB, which is above the limit")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("/workbook.xml"))
        awaits_calculation = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
        return [
            Sheet(path, cells, *_survey(archive.open(cells._worksheet_path), awaits_calculation))
            for cells in book.worksheets
        ]


def _survey(xml: IO[bytes], awaits_calculation: bool) -> tuple[set[int], dict[int, list[int]]]:
    """Hidden rows and uncalculated formulas, neither of which openpyxl reports when it streams a sheet."""
    hidden: set[int] = set()
    blank: dict[int, list[int]] = {}
    zero: dict[int, list[int]] = {}
    number, any_result = 0, False
    for _, row in ElementTree.iterparse(xml):
        if not row.tag.endswith("}row"):
            continue
        number, space = int(row.get("r", number + 1)), row.tag.removesuffix("row")
        if row.get("hidden") in ("1", "true"):
            if any(len(cell) for cell in row):
                hidden.add(number)
        else:
            for place, cell in enumerate(row, 1):
                if cell.find(space + "f") is None:
                    continue
                column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else place
                result = cell.findtext(space + "v")
                if result is None or (not result and cell.get("t") != "str"):
                    blank.setdefault(number, []).append(column)
                elif result == "0":
                    zero.setdefault(number, []).append(column)
                else:
                    any_result = True
        row.clear()
    # Some libraries store 0 for every formula, and ask the spreadsheet program to calculate on opening.
    return hidden, blank or (zero if awaits_calculation and not any_result else {})


@contextmanager
def _explained_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # a damaged archive or XML fails in many ways
        raise InputError(
            f"{path} cannot be read as an xlsx workbook ({error}). Save it again as .xlsx or CSV."
        ) from None
