"""The one reader of tables: CSV, TSV, aligned text or xlsx, as people and their programs save them.

Where a file can be read in two ways that give different numbers, it is refused, never guessed at.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from synth.errors import InputError
from synth.reading import limits, names
from synth.reading.columns import Table
from synth.reading.grids import Grid, read_grids
from synth.reading.values import decimal_mark, is_number, is_unit

_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_TRAILING = re.compile(r"(.*?)\s*[\s,/_]\s*(\S+)")
_CELL = re.compile(r"[-+−]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?")
_HEADER_WITHIN = 200  # rows


def read_table(
    path: Path,
    known: Iterable[str],
    required: Sequence[str] = (),
    most_rows: int = limits.TABLE_ROWS,
    header_optional: bool = False,
    expected: Iterable[str] = (),
) -> Table:
    """Without a header, if one is optional, the columns are the known ones in order.

    `expected` are names of extra columns that are no misspellings.
    """
    known = list(known)
    grids = read_grids(path, most_rows)
    found = [(grid, *_find_header(grid, known)) for grid in grids]
    grid, start, recognised = max(found, key=lambda each: each[2])
    if recognised:
        rows = grid.rows()
        table = _table(str(path), rows[start][1], rows[start + 1 :], known)
    elif header_optional:
        table = _without_header(path, grids, known, len(required))
    else:
        first = next((cell for _, row in grid.rows(5) for cell in row if names.nearest(str(cell), known)), None)
        hint = f" Is {names.quoted(first)} meant as '{names.nearest(str(first), known)}'?" if first else ""
        raise InputError(f"{path} has no header that names a parameter.{hint} Add one, such as {','.join(known[:3])}.")
    if len(table) > most_rows:
        raise InputError(f"{path} has more than the limit of {most_rows:,} rows. Split it, or thin it out.")
    _check_names(table, known, required, set(expected))
    cells = (
        cell for name, column in zip(table.names, table.columns, strict=True) if name in known for cell in column[:5000]
    )
    marks = {decimal_mark(cell) for cell in cells if isinstance(cell, str)} - {None}
    table.decimal = marks.pop() if len(marks) == 1 else None
    return table


def _name_and_unit(header: Any, known: Sequence[str]) -> tuple[str, str]:
    """`Rod (mm)`, `rod [mm]`, `rod, mm` and `rod_mm` are all rod in mm."""
    text = str(header).strip().lstrip("#%").strip()
    text = {"х": "x", "у": "y"}.get(text[:1].lower(), text[:1]) + text[1:] if not text[1:2].isalpha() else text
    for pattern in (None, _BRACKETED, _TRAILING):
        parts = pattern and len(text) < 100 and pattern.fullmatch(text)
        name, unit = (parts[1], parts[2]) if parts else (text, "")
        found = names.find(name, known)
        if found and (pattern is not _TRAILING or is_unit(unit)):
            return found, unit
    return str(header), ""


def _find_header(grid: Grid, known: Sequence[str]) -> tuple[int, float]:
    """The row that names most known columns, and how many. A title may name one too, but has no numbers below it."""
    best, rows = (0, 0.0), grid.rows(_HEADER_WITHIN)
    for index, (_, row) in enumerate(rows):
        count = float(sum(_name_and_unit(cell, known)[0] in known for cell in row if not is_number(cell)))
        below = next((cells for _, cells in rows[index + 1 :] if any(map(is_number, cells))), [])
        if count and len(row) == len(below):
            count += 0.5
        if count >= best[1] and count and not any(is_number(cell, with_unit=False) for cell in row[:1] if count < 1.6):
            best = index, count
        if best[1] >= 2 and index > best[0] + 2:
            break
    return best


def _table(source: str, header: Sequence[Any], rows: list[tuple[int, list[Any]]], known: Sequence[str]) -> Table:
    found, units = (list(each) for each in zip(*(_name_and_unit(cell, known) for cell in header), strict=True))
    rows = [(number, row) for number, row in rows if not _is_comment(row, found[0] in known, len(header))]
    if (
        rows
        and not any(map(is_number, rows[0][1]))
        and any(is_unit(str(cell).strip("()[]")) or cell == "-" for cell in rows[0][1])
    ):
        below = [str(cell).strip("()[]") for cell in rows.pop(0)[1]] + [""] * len(units)
        units = [unit or second for unit, second in zip(units, below, strict=False)]
    if not rows:
        raise InputError(f"{source} has a header but no rows. Add at least one.")
    for number, row in rows:
        if len(row) > len(header):
            raise InputError(
                f"{source}, row {number}: it has {len(row)} cells under {len(header)} headers. "
                "If commas are decimal marks here, separate the cells with semicolons."
            )
        row += [""] * (len(header) - len(row))
    columns = [[row[k] for _, row in rows] for k in range(len(header))]
    kept = [k for k, cell in enumerate(header) if cell != "" or any(each != "" for each in columns[k])]
    return Table(
        source,
        headers=[str(header[k]) for k in kept],
        names=[found[k] for k in kept],
        units=[units[k] for k in kept],
        columns=[columns[k] for k in kept],
        row_numbers=[number for number, _ in rows],
    )


def _is_comment(row: Sequence[Any], first_is_known: bool, width: int) -> bool:
    first = row[0]
    if not isinstance(first, str) or not first.startswith(("#", "//")) or re.fullmatch(r"#[^a-z ]+", first):
        return False  # #N/A and #DIV/0! are a spreadsheet's errors, not remarks
    return first_is_known or len(row) != width


def _without_header(path: Path, grids: Sequence[Grid], known: Sequence[str], least: int) -> Table:
    def well_formed(grid: Grid) -> int:
        return sum(len(row) >= least and all(_CELL.fullmatch(str(cell)) for cell in row) for _, row in grid.rows())

    for grid in sorted(grids, key=well_formed, reverse=True):
        rows = grid.rows()
        start = next((k for k, (_, row) in enumerate(rows) if len(row) >= least and all(map(is_number, row))), None)
        if start is None:
            continue
        width, above = len(rows[start][1]), rows[start - 1] if start else (0, [])
        if width == least + 1 and all(re.fullmatch(r"-?0[.,]?0*", str(row[-1])) for _, row in rows[start:]):
            return _table(str(path), [*known[:least], "(zeros)"], rows[start:], known)  # CAD adds z = 0
        if width != least:
            raise InputError(
                f"{path} has no header, and row {rows[start][0]} has {width} numbers where {', '.join(known[:least])} "
                f"are expected. Add a header that names the columns, such as {','.join(known[:width])}."
            )
        if len(above[1]) == width and not str(above[1][0]).startswith(("#", "//")):
            if any(map(is_number, above[1])):
                start -= 1  # a first point with a bad cell: let that be reported
            else:
                warnings.warn(
                    f"{path}, row {above[0]}: {above[1]} are not known names; read as {', '.join(known[:least])}.",
                    stacklevel=1,
                )
                units = [
                    parts[2]
                    if (parts := _BRACKETED.fullmatch(str(c)) or _TRAILING.fullmatch(str(c))) and is_unit(parts[2])
                    else ""
                    for c in above[1]
                ]
                return _table(
                    str(path), [f"{n} ({u})" for n, u in zip(known, units, strict=False)], rows[start:], known
                )
        return _table(str(path), known[:least], rows[start:], known)
    raise InputError(
        f"{path} has no rows of numbers. Give a header such as {','.join(known[:least])}, then a point a row."
    )


def _check_names(table: Table, known: Sequence[str], required: Sequence[str], expected: set[str]) -> None:
    absent = [name for name in known if name not in table.names]
    doubts = {}
    for header, name in zip(table.headers, table.names, strict=True):
        if name in known and table.names.count(name) > 1:
            raise InputError(f"{table.source} has two columns for {name}. Remove or rename one.")
        bare = parts[1] if (parts := _BRACKETED.fullmatch(header[:100])) else header
        if name not in known and not names.find(bare, expected) and (close := names.nearest(bare, known, 0.72)):
            doubts[close] = f"the column {names.quoted(header)} is not used. Did you mean '{close}'?"
    lacking = [name for name in required if name in absent]
    if lacking:
        cure = " ".join(f"Note that {doubts[name]}" for name in lacking if name in doubts) or "Add it."
        raise InputError(f"{table.source} has no column for {', '.join(lacking)}. {cure}")
    for doubt in doubts.values():
        warnings.warn(f"{table.source}: {doubt}", stacklevel=1)
