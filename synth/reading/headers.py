"""Finds a table's header, and the name and unit in each of its cells."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from synth.reading import names
from synth.reading.grids import Grid
from synth.reading.values import is_common_unit, is_number, unit_kind

_BRACKETED = re.compile(r"(.*?)\s*[(\[]((?:[^()\[\]]|(?<=/)\([^()]*\))*)[)\]]")
_TRAILING = re.compile(r"(.*?)(?:\s+in\s+|\s*[\s,/_]\s*)(\S+)")
_LAST_WORDS = re.compile(r"\s+in\s+|\s*[\s,/_]\s*")
_OF_A_MACHINE = re.compile(r".+\..+|load|force|torque")
_CYRILLIC_AXIS = re.compile(r"(?i)^[ху](?![^\W\d_])")
_LONGEST_NAME = 100
_HEADER_WITHIN = 200  # rows
_TITLE_WITHIN = 2  # rows above the header, for a title that itself names several columns


class Likeness(NamedTuple):
    """How much a row looks like the header. These compare field by field."""

    known_names: int
    as_wide_as_data: bool


@dataclass(frozen=True)
class Vocabulary:
    """The columns that a reader knows. `synonyms` has a pattern for the other plain spellings of a name."""

    known: Sequence[str]
    synonyms: Mapping[str, str] = field(default_factory=dict)

    def read(self, header: Any) -> tuple[str, str]:
        """`Rod (mm)`, `rod [mm]`, `rod, mm` and `rod_mm` are all rod in mm. An unknown header stays as written."""
        text = str(header).strip().lstrip("#%/").strip()
        text = _CYRILLIC_AXIS.sub(lambda letter: "x" if letter[0].lower() == "х" else "y", text)
        for name, unit in ((text, ""), split_unit(text)):
            if found := names.find(name, self.known) or self._by_synonym(name):
                return found, unit
        for gap in _LAST_WORDS.finditer(text[:_LONGEST_NAME]):  # `load_N` is in newtons, but `rod_n` is no rod
            name, unit = text[: gap.start()], text[gap.end() :]
            found = unit_kind(unit) and (names.find(name, self.known) or self._by_synonym(name))
            if found and _OF_A_MACHINE.fullmatch(found):
                return found, unit
        return str(header), ""

    def read_row(self, header: Sequence[Any]) -> list[tuple[str, str]]:
        """A synonym gives way to a column that has the proper name."""
        proper = [Vocabulary(self.known).read(cell) for cell in header]
        taken = {name for name, _ in proper}
        return [
            own if (found := self.read(cell))[0] in taken else found for cell, own in zip(header, proper, strict=True)
        ]

    def _by_synonym(self, text: str) -> str | None:
        return next((name for name, pattern in self.synonyms.items() if re.fullmatch(pattern, names.plain(text))), None)


def split_unit(header: str) -> tuple[str, str]:
    """Whatever stands in brackets counts as the unit; a last word does only if it is a common one."""
    if len(header) < _LONGEST_NAME:
        if parts := _BRACKETED.fullmatch(header):
            return parts[1], parts[2]
        if (parts := _TRAILING.fullmatch(header)) and is_common_unit(parts[2]):
            return parts[1], parts[2]
    return header, ""


def find_header(grid: Grid, vocabulary: Vocabulary) -> tuple[Likeness, int]:
    """The row most like a header, by its index. Of equals it is the later, since a title comes first."""
    rows = [row for _, row in grid.rows(_HEADER_WITHIN)]
    best, best_index = Likeness(0, False), 0
    for index, row in enumerate(rows):
        if best.known_names > 1 and index > best_index + _TITLE_WITHIN:
            break
        likeness = _likeness(row, rows[index + 1 :], vocabulary)
        if likeness.known_names and likeness >= best:
            best, best_index = likeness, index
    return best, best_index


def _likeness(row: Sequence[Any], below: Sequence[Sequence[Any]], vocabulary: Vocabulary) -> Likeness:
    count = sum(vocabulary.read(cell)[0] in vocabulary.known for cell in row if not is_number(cell))
    if count == 0 or (count == 1 and is_number(row[0], with_unit=False)):  # data, with a note such as "crank"
        return Likeness(0, False)
    data = next((cells for cells in below if any(map(is_number, cells))), [])
    return Likeness(count, len(row) == len(data))
