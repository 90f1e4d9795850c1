"""The ways a file might be cut into rows and cells: by each separator, or by each sheet of a workbook."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from synth.errors import InputError
from synth.reading import limits
from synth.reading.remarks import warn
from synth.reading.text import decode, read_bytes
from synth.reading.values import is_unit

Row = tuple[int, list[Any]]
_SEPARATORS = ";\t,|"
_WORD = re.compile(r'"[^"\n]*"|[^ \t]+')
_GROUP = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_BRACKETED_LINE = re.compile(r'(?m)^[ \t"]*+(?:[0-9]++[.:] ++|(?i:point|vector)\w*+ ?)?[(\[{\]})].*')
_SLACK = 1000  # rows of titles, comments and blanks


@dataclass(frozen=True)
class Grid:
    source: Path
    cut: Callable[[], Iterable[Row]]
    most_rows: int
    choose: Callable[[], None] = lambda: None
    """To be called on the grid that is read: it names what that leaves out, or refuses."""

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
        return _sheets(content, path, most_rows)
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
    text = _BRACKETED_LINE.sub(_unbracketed, text)
    cuts = [partial(_separated, text, separator, path) for separator in _SEPARATORS if separator in text]
    return [Grid(path, cut, most_rows) for cut in (*cuts, partial(_aligned, text))]


def _too_long(path: Path, most_rows: int) -> InputError:
    return InputError(f"{path} has more than the limit of {most_rows:,} rows. Split it, or thin it out.")


def _unbracketed(line: re.Match[str]) -> str:
    """`{1, 2, 0}`, `3. (1, 2)` and `[[1, 2], [3, 4]]` as a point a line. Any other line stays as it is."""
    groups = _GROUP.findall(line[0])
    around = _GROUP.sub("", re.sub(r"^[^(\[{\]})]*", "", line[0]))
    if around.strip('()[]{},; \t"') or not all(re.search(r"\S[,;\s]+\S", group) for group in groups):
        return line[0]
    return "\n".join(groups)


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


def _sheets(content: bytes, path: Path, most_rows: int) -> list[Grid]:
    from synth.reading.workbooks import Sheet, read_sheets  # openpyxl is slow to import

    def choose(sheet: Sheet) -> None:
        sheet.require_values()
        for note in sheet.left_out(sheets):
            warn(path, note)

    sheets = read_sheets(content, path, most_rows)
    if not any(sheet.visible for sheet in sheets):
        raise InputError(f"{path} has no visible sheet. Unhide the one to be read.")
    return [Grid(path, sheet.rows, most_rows, partial(choose, sheet)) for sheet in sheets if sheet.visible]
