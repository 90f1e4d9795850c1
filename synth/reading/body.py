"""Sorts the rows about a header into data, units, remarks and totals."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from synth.errors import InputError
from synth.reading import names, remarks
from synth.reading.columns import Table, UnitColumn
from synth.reading.grids import Row
from synth.reading.headers import Vocabulary
from synth.reading.remarks import UNIT_LABEL, some, warn
from synth.reading.values import decimal_mark, is_number, is_unit, unit_kind

_UNIT_HEADER = re.compile(rf"(?:(.+)_)?{UNIT_LABEL}(?:_(.+))?")
_SCALE = re.compile(rf"(?i)(?:scale|масштаб|skala|{UNIT_LABEL}\s*[:=])\W*\d")
_SAMPLE = 5000  # rows that are enough to tell what a column holds


def table_under(
    header: Sequence[Any], above: list[Row], below: list[Row], source: str, vocabulary: Vocabulary
) -> Table:
    known, width = vocabulary.known, len(header)
    found, units = (list(each) for each in zip(*vocabulary.read_row(header), strict=True))
    _name_skipped_data(above, source, known)
    rows: list[Row] = []
    notes = list(above)
    for number, row in below:
        is_note = is_comment(row) and (found[0] in known or len(row) != width)  # else it is a label such as "#a1"
        (notes if is_note else rows).append((number, row))

    if above and len(above[-1][1]) == width > 1 and all(map(_is_unit_cell, above[-1][1])):
        units = _with_units(units, notes.pop(len(above) - 1)[1])
    if rows and _is_row_of_units(rows[0][1]):
        units = _with_units(units, rows.pop(0)[1])
    for end in (0, -1):
        while rows and not any(map(is_number, rows[end][1])) and _stated_units(rows[end], source):
            notes.append(rows.pop(end))
    rows = _without_summaries(rows, source)
    if not rows:
        raise InputError(f"{source} has a header but no rows. Add at least one.")

    table = Table(source, list(map(str, header)), found, units, _columns(rows, width, source), [n for n, _ in rows])
    table.stated_units = [(f"row {note[0]}", unit) for note in notes for unit in _stated_units(note, source)]
    for number, row in notes:
        if _SCALE.search(" ".join(map(str, row))[:500]):
            warn(source, f"row {number} seems to give a scale, which is not applied. Give the numbers at full size.")
    _take_out_units(table, known)
    data = [column for name, column in zip(table.names, table.columns, strict=True) if name in known]
    marks = {decimal_mark(cell) for column in data for cell in column[:_SAMPLE] if isinstance(cell, str)} - {None}
    table.decimal = marks.pop() if len(marks) == 1 else None
    if remarks.is_statistic(rows[-1][1][0]) or _ends_in_sums(data):
        warn(source, f"row {rows[-1][0]} is read, though it looks like a summary of the others. If so, delete it.")
    return table


def is_comment(row: Sequence[Any]) -> bool:
    """#N/A and #DIV/0! are a spreadsheet's errors, not remarks."""
    first = row[0]
    return isinstance(first, str) and first.startswith(("#", "//")) and not re.fullmatch(r"#[^a-z ]+", first)


def _name_skipped_data(above: list[Row], source: str, known: Sequence[str]) -> None:
    """Titles go unremarked, but not rows of numbers or a setting such as `offset = 5`."""
    skipped = []
    for number, row in above:
        words = [word for cell in row for word in re.split(r"\s*[=:]\s*", str(cell)) if word]
        numbers = sum(map(is_number, words))
        if not is_comment(row) and numbers and (2 * numbers > len(words) or names.find(words[0], known)):
            skipped.append(number)
    if skipped:
        warn(
            source, f"the numbers above the table are not read: row {some(skipped)}. Move them into it, if they belong."
        )


def _is_unit_cell(cell: Any) -> bool:
    text = str(cell).strip("()[]# ")
    return text in ("", "-", "N", "Н") or is_unit(text)


def _is_row_of_units(row: Sequence[Any]) -> bool:
    """A unit for each column, known or not. A lone unit, `Units: mm` or `sizes in mm` speaks for the whole table."""
    if len(row) < 2 or any(map(is_number, row)):
        return False
    cells = [cell for cell in row if cell != ""]
    if all(map(_is_unit_cell, cells)):
        return True
    labelled = re.match(f"(?i){UNIT_LABEL}", str(cells[0]))
    is_phrase = len(cells) == 2 if labelled else "in" in cells[:-1]
    return any(map(_is_unit_cell, cells)) and not is_phrase


def _with_units(units: list[str], row: Sequence[Any]) -> list[str]:
    given = [str(cell).strip("()[]# ") for cell in row] + [""] * len(units)
    return [unit or second for unit, second in zip(units, given, strict=False)]


def _stated_units(row: Row, source: str) -> list[str]:
    try:
        return remarks.stated_units(row[1])
    except InputError as error:
        raise InputError(f"{source}, row {row[0]}: {error}") from None


def _without_summaries(rows: list[Row], source: str) -> list[Row]:
    words = {cell for _, row in rows for cell in row if isinstance(cell, str) and not cell[:1].isdigit()}
    suspects = set(filter(remarks.may_be_summary, words))
    if not suspects:
        return rows
    labels = {number: remarks.summary_label(row, False) for number, row in rows if suspects.intersection(row)}
    if any(labels.values()):
        for number, row in reversed(rows):
            labels[number] = remarks.summary_label(row, True)
            if not labels[number]:
                break
        skipped = [f"row {number} ({names.quoted(label)})" for number, label in sorted(labels.items()) if label]
        warn(source, f"skipped as a summary of other rows: {some(skipped)}. To have one read, change its label.")
    return [(number, row) for number, row in rows if not labels.get(number)]


def _ends_in_sums(columns: list[list[Any]]) -> bool:
    try:
        values = np.array([column for column in columns if 3 < len(column) <= _SAMPLE], float)
    except (TypeError, ValueError, OverflowError):
        return False
    if len(values) < 2 or not (np.abs(values) < 1e100).all() or not values[:, -1].any():
        return False
    if np.allclose(np.diff(values, 2), 0, atol=1e-9 * np.abs(values).max()):  # even steps: 0, 30, 60, 90
        return False
    return bool(np.allclose(values[:, :-1].sum(axis=1), values[:, -1], rtol=1e-9, atol=0))


def _columns(rows: list[Row], width: int, source: str) -> list[list[Any]]:
    for number, row in rows:
        if len(row) > width:
            raise InputError(
                f"{source}, row {number}: it has {len(row)} cells under {width} headers. "
                "Give every column a header. If commas are decimal marks here, separate the cells with semicolons."
            )
        row += [""] * (width - len(row))
    return [[row[place] for _, row in rows] for place in range(width)]


def _take_out_units(table: Table, known: Sequence[str]) -> None:
    """Columns that hold units, or nothing but a unit in their header, are no data. Nor are blank ones."""
    spent, holding_units = [], []
    for place, (header, name) in enumerate(zip(table.headers, table.names, strict=True)):
        if name in known:
            continue
        cells = {str(cell) for cell in table.columns[place]} - {""}
        label = _UNIT_HEADER.fullmatch(names.plain(header))
        are_units = [bool(unit_kind(cell)) and (len(cell) > 1 or cell in 'm"°NН') for cell in list(cells)[:_SAMPLE]]
        if not cells:
            stated = remarks.stated_units([header])
            table.stated_units += [("the header", unit) for unit in stated]
            if stated or not header:
                spent.append(place)
        elif any(are_units) if label else not header and all(are_units):
            holding_units.append((place, names.find(label[1] or label[2] or "", known) if label else None))
    for place, owner in holding_units:
        alike = [other for other, _ in holding_units if table.headers[other] == table.headers[place]]
        if owner is None and len(alike) > 1:  # x, unit, y, unit
            owner = table.names[place - 1]
        table.unit_columns.append(UnitColumn(table.headers[place], owner, list(map(str, table.columns[place]))))
        spent.append(place)
    for place in sorted(spent, reverse=True):
        del table.headers[place], table.names[place], table.units[place], table.columns[place]
