"""The one reader of tables: CSV, TSV, aligned text or xlsx, as people and their programs save them.

Where a file can be read in two ways that give different numbers, it is refused, never guessed at.
Whatever is left unread is named in a warning.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from synth.errors import InputError
from synth.reading import limits, names
from synth.reading.body import is_comment, table_under
from synth.reading.columns import Table
from synth.reading.grids import Grid, read_grids
from synth.reading.headers import Vocabulary, find_header, split_unit
from synth.reading.remarks import some, warn
from synth.reading.values import is_number, is_unit

_BARE_NUMBER = re.compile(r"[-+−]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?")


def read_table(path: Path, known: Iterable[str], required: Sequence[str] = (), expected: Iterable[str] = ()) -> Table:
    """A table of designs. `expected` are names of further columns that need no warning."""
    vocabulary = Vocabulary(list(known))
    table = find_table(path, vocabulary, limits.TABLE_ROWS)
    require_columns(table, required, vocabulary.known)
    expected, unused = list(expected), []
    for header in table.unknown_headers(vocabulary.known):
        bare = split_unit(header)[0]
        if names.find(header, expected) or names.find(bare, expected):
            continue
        if close := names.nearest(bare, vocabulary.known, 0.72):
            warn(path, f"the column {names.quoted(header)} is not used. Did you mean '{close}'?")
        else:
            unused.append(names.quoted(header) if header else "one without a header")
    if unused:
        absent = [name for name in vocabulary.known if name not in table.names]
        cure = f" To use one, give it a parameter's name: {', '.join(absent)}." if absent else ""
        warn(path, f"these columns are no parameters, and change no result: {some(unused, 30)}.{cure}")
    return table


def find_table(path: Path, vocabulary: Vocabulary, most_rows: int, in_order: Sequence[str] = ()) -> Table:
    """The table under the best header. With none, the columns of numbers take the names `in_order`, if given."""
    grids = read_grids(path, most_rows)
    (likeness, start), grid = max(
        ((find_header(each, vocabulary), each) for each in grids), key=lambda pair: pair[0][0]
    )
    if likeness.known_names:
        grid.choose()
        rows = grid.rows()
        table = table_under(rows[start][1], rows[:start], rows[start + 1 :], str(path), vocabulary)
    elif in_order:
        table = _without_header(path, grids, vocabulary, in_order)
    else:
        grid.choose()
        known = vocabulary.known
        first = next((cell for _, row in grid.rows(5) for cell in row if names.nearest(str(cell), known)), None)
        hint = f" Is {names.quoted(first)} meant as '{names.nearest(str(first), known)}'?" if first else ""
        raise InputError(f"{path} has no header that names a parameter.{hint} Add one, such as {','.join(known[:3])}.")
    if len(table) > most_rows:
        raise InputError(f"{path} has more than the limit of {most_rows:,} rows. Split it, or thin it out.")
    for name in vocabulary.known:
        if table.names.count(name) > 1:
            raise InputError(f"{path} has two columns for {name}. Remove or rename one.")
    return table


def require_columns(table: Table, required: Sequence[str], known: Sequence[str]) -> None:
    lacking = [name for name in required if name not in table.names]
    if lacking:
        doubts = [
            f"Note that the column {names.quoted(header)} is not used. Did you mean '{close}'?"
            for header in table.unknown_headers(known)
            if (close := names.nearest(split_unit(header)[0], lacking, 0.72))
        ]
        raise InputError(f"{table.source} has no column for {', '.join(lacking)}. {' '.join(doubts) or 'Add it.'}")


def _without_header(path: Path, grids: Sequence[Grid], vocabulary: Vocabulary, in_order: Sequence[str]) -> Table:
    def is_point(row: Sequence[Any]) -> bool:
        """Numbers, perhaps with a label and units beside them."""
        numbers = sum(map(is_number, row))
        words = sum(cell != "" and not is_number(cell) and not is_unit(str(cell)) for cell in row)
        return numbers >= 2 and words <= 1 and not is_comment(row)

    def fit(grid: Grid) -> tuple[int, int]:
        points = [row for _, row in grid.rows() if is_point(row)]
        return sum(all(_BARE_NUMBER.fullmatch(str(cell)) for cell in row) for row in points), len(points)

    grid = max(grids, key=fit)
    grid.choose()
    rows = grid.rows()
    points = [index for index, (_, row) in enumerate(rows) if is_point(row)]
    if not points:
        raise InputError(
            f"{path} has no rows of numbers. Give a header such as {','.join(in_order[:2])}, then a point a row."
        )
    # A title may hold two numbers as well, but is seldom as wide as the rows under it.
    start = next(index for index in points if index != points[0] or not _is_title(rows[index][1], rows[points[-1]][1]))
    number, first = rows[start]
    places = [place for place, cell in enumerate(first) if is_number(cell)]
    if len(places) > len(in_order):
        raise InputError(
            f"{path} has no header, and row {number} has {len(places)} numbers. Add a header that names every column, "
            f"with {', '.join(vocabulary.known)} for those to be used."
        )
    header = [""] * len(first)
    for place, name in zip(places, in_order, strict=False):
        header[place] = name
    above = rows[start - 1][1] if start else []
    if len(above) == len(first) and not is_comment(above) and not all(is_unit(str(c).strip("()[]")) for c in above):
        if any(map(is_number, above)):
            start -= 1  # a first point with a bad cell: let that be reported
        elif any(is_unit(split_unit(str(cell))[1]) for cell in above) or not re.match("(?i)units?", str(above[0])):
            warn(
                path, f"row {rows[start - 1][0]}, {above}, has no known names; read as {some(in_order[: len(places)])}."
            )
            units = [split_unit(str(cell))[1] for cell in above]
            header = [
                f"{name} ({unit})" if name and is_unit(unit) else name for name, unit in zip(header, units, strict=True)
            ]
            rows[start - 1] = rows[start - 1][0], [cell for cell in above if not split_unit(str(cell))[1]] or ["#"]
    table = table_under(header, rows[:start], rows[start:], str(path), vocabulary)
    table.has_header = False
    return table


def _is_title(row: Sequence[Any], last_point: Sequence[Any]) -> bool:
    return len(row) != len(last_point) and not all(map(is_number, row))
