"""The ways a file might be cut into rows and cells: by each separator, or by each sheet of a workbook."""

from __future__ import annotations

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from synth.errors import InputError
from synth.reading import limits
from synth.reading.text import decode, read_bytes
from synth.reading.values import is_unit

Row = tuple[int, list[Any]]
_SEPARATORS = ";\t,|"
_WORD = re.compile(r'"[^"\n]*"|[^ \t]+')
_SLACK = 1000  # rows of titles, comments and blanks


@dataclass(frozen=True)
class Grid:
    source: Path
    cut: Callable[[], Iterable[Row]]
    most_rows: int

    def rows(self, most: int | None = None) -> list[Row]:
        """Numbered as the user sees them; without empty rows or empty cells at the end."""
        found: list[Row] = []
        for number, cells in self.cut():
            row = [cell.strip() if isinstance(cell, str) else "" if cell is None else cell for cell in cells]
            while row and row[-1] == "":
                row.pop()
            if len(row) > limits.TABLE_COLUMNS and most is None:
                raise InputError(f"{self.source}, row {number}: more than the limit of {limits.TABLE_COLUMNS} columns.")
            if row:
                found.append((number, row[: limits.TABLE_COLUMNS]))
            if len(found) == most:
                break
            if len(found) > self.most_rows + _SLACK:
                raise _too_long(self.source, self.most_rows)
        return found


def read_grids(path: Path, most_rows: int) -> list[Grid]:
    content = read_bytes(path, min(limits.TABLE_BYTES, 2000 * most_rows))
    if content.startswith(b"PK\x03\x04"):
        return [Grid(path, cut, most_rows) for cut in _sheets(content, path, most_rows)]
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old .xls workbook, or a protected one. Save it as .xlsx or CSV.")
    text = decode(content, path)
    if not text.strip():
        raise InputError(f"{path} is empty. Give it a header and some rows.")
    if (
        text.count("\n") > 2 * (most_rows + _SLACK)
        or text.strip().count("\n") - text.count("\n\n") > most_rows + _SLACK
    ):
        raise _too_long(path, most_rows)
    if re.search(r"(?m)^[^\n]{%d}" % limits.LINE_LENGTH, text):  # noqa: UP031
        raise InputError(
            f"{path} has a line longer than the limit of {limits.LINE_LENGTH:,} characters. Is it a table?"
        )
    cuts = [partial(_separated, text, separator, path) for separator in _SEPARATORS if separator in text]
    return [Grid(path, cut, most_rows) for cut in (*cuts, partial(_aligned, text))]


def _too_long(path: Path, most_rows: int) -> InputError:
    return InputError(f"{path} has more than the limit of {most_rows:,} rows. Split it, or thin it out.")


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _separated(text: str, separator: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if any(
                "\n" in cell and cell.count(separator) > len(cells) - 2 and re.search(r"\n\s*[-\d]", cell)
                for cell in cells
            ):
                raise csv.Error("a quote is not closed, and swallows the rows after it")
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}, row {reader.line_num}: {error}. Check its quotation marks.") from None


def _aligned(text: str) -> Iterator[Row]:
    for number, line in enumerate(_lines(text), 1):
        cells: list[str] = []
        for word in _WORD.findall(line.rstrip("\n")):
            if cells and (
                word[0] in "([" or (is_unit(word) and cells[-1][-1:].isdigit())
            ):  # "Rod (mm)" and "6 cm" are one cell
                cells[-1] += " " + word
            else:
                cells.append(word.strip('"'))
        yield number, [f"# {cells[1]}", *cells[2:]] if len(cells) > 1 and cells[0] == "#" else cells


def _sheets(content: bytes, path: Path, most_rows: int) -> list[Callable[[], Iterable[Row]]]:
    import openpyxl

    def damaged(error: Exception) -> InputError:
        return InputError(f"{path} cannot be read as an xlsx workbook ({error}). Save it again as .xlsx or CSV.")

    def cut(sheet: Any) -> Iterator[Row]:
        try:
            sheet.reset_dimensions()  # some programs state them wrongly
            yield from enumerate(map(list, itertools.islice(sheet.iter_rows(values_only=True), 2**20 + 1)), 1)
        except Exception as error:  # a damaged archive or XML fails in many ways
            raise damaged(error) from None

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > min(limits.TABLE_BYTES, 10_000 * most_rows):
            raise ValueError(f"it unpacks to {unpacked / 1e6:.0f} MB, which is above the limit")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
        return [partial(cut, sheet) for sheet in sheets] or [list]
    except Exception as error:
        raise damaged(error) from None
