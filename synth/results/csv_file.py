"""Writes tables: full precision, an empty cell for no value, and text that stays text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

import numpy as np

_FORMULA = re.compile(r"\s*[=@]|[\t\r]|\s*[+-](?![\d.,]*([eE][+-]?\d+)?$)")
_BLOCK = 20_000


def write_csv(file: TextIO, header: Sequence[Any], columns: Sequence[Any]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_cell, header))
    for start in range(0, len(columns[0]), _BLOCK):
        writer.writerows(zip(*(_cells(column[start : start + _BLOCK]) for column in columns), strict=True))


def csv_text(header: Iterable[Any], columns: Iterable[Any]) -> str:
    file = io.StringIO()
    write_csv(file, list(header), list(columns))
    return file.getvalue()


def _cells(column: Any) -> list[Any]:
    if isinstance(column, np.ndarray) and column.dtype.kind == "f":
        return [value if value == value else "" for value in column.tolist()]
    return [_cell(value) for value in (column.tolist() if isinstance(column, np.ndarray) else column)]


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value  # a spreadsheet would run it
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None or value != value else value
