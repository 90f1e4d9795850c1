"""What a table says beside its data: units in titles and comments, and rows of totals."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from typing import Any

from synth.errors import InputError
from synth.reading import names
from synth.reading.values import is_number, is_unit, tidy, unit_kind

UNIT_LABEL = r"(?:units?|uom|одиниці|единицы|jednostk[ai])"
_FACTOR = r"[^\W\d_]+(?:\^?[23])?"
_WORD = re.compile(rf'[^\W\d_]+(?:[·⋅*]{_FACTOR})*(?:/{_FACTOR})?|[°"]')
_ANNOUNCED = re.compile(rf"(?i)(?<![^\W_]){UNIT_LABEL}(?:\W+(?:of|are|is|in|length|measure|used))*\W*$")
_DECLARED = re.compile(rf"(?i)(?<![^\W_]){UNIT_LABEL}\s*[:=][\s,]*([^\W\d_]+)")
_AFTER_IN = re.compile(r"(?i)\b(?:in|в|у|w)\s+$")
_AFTER_NUMBER = re.compile(r"(?<![\w.])[\d.,]*\d[ -]?$")
_ALSO_WORDS = {"in", "m", "м", "feet", "meter", "degree", "g", "г", '"', "n", "н", "newton", "oz", "kip", "dan", "nm"}
_RATHER_WORDS = {"foot", "o", "st", "cal", "t", "т", "j", "w", "pa", "ps", "bar", "slug", "gram", "tf", "gf", "kp"}

_SUMS = r"(?:.* |sub-?)?totals?|sums?|summe|gesamt|suma|razem|разом|сума|у?сього|всього|итого|всего|сумма|σ|∑"
_MEANS = r"means?|averages?|avg|mittelwert|średnia|середнє|среднее"
_EXTREMES = r"min(?:imum)?|max(?:imum)?|median|count|st(?:d|andard)?\.? ?(?:dev(?:iation)?)?"
_SUM, _SUMMARY, _STATISTIC = (
    re.compile(rf"(?i)(?:{words})(?: (?:of|for) .*| \(.*\)| values?)?[ :.=]*")
    for words in (_SUMS, f"{_SUMS}|{_MEANS}", _EXTREMES)
)


def warn(source: object, message: str) -> None:
    warnings.warn(f"{source}: {message}", stacklevel=1)


def some(items: Sequence[object], most: int = 8) -> str:
    """A list for a message, cut short."""
    return ", ".join(map(str, items[:most])) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def stated_units(cells: Sequence[Any]) -> list[str]:
    """The units that a line sets: `Units: in`, `Path (cm)`, `angles in rad`; not `Foot path, 5 mm pin`."""
    line = tidy(" ".join(map(str, cells)))[:500].strip("#%/ ")
    last_cell = str(cells[-1]).strip("#%/ ")
    found = []
    for word in _WORD.finditer(line):
        unit, before, after = word[0], line[: word.start()], line[word.end() :]
        is_preposition = unit.lower() == "in" and (following := _WORD.match(after.lstrip())) and following[0] != "and"
        has_own_cell = unit == last_cell and len(cells) > 1 and not is_number(cells[-2])  # "Curve 1, inches"
        if not unit_kind(unit) or is_preposition or (_AFTER_NUMBER.search(before) and not has_own_cell):
            continue
        announced = _ANNOUNCED.search(before) and (unit != '"' or line.count(unit) == 1)
        set_apart = (
            _AFTER_IN.search(before)
            or (before.endswith(("(", "[")) and after.startswith((")", "]", ",")))
            or (not after.strip(". ") and (unit == last_cell or before.rstrip().endswith((",", ":", "=", "-"))))
        )
        names_a_point = len(unit) == 1 and not unit.islower()  # "Path of point M"
        if unit in ("t", "т") and _AFTER_IN.search(before):
            certain = True
        elif unit.lower() in _RATHER_WORDS or (unit.lower() in _ALSO_WORDS and names_a_point):
            certain = bool(announced)
        else:
            certain = bool(unit.lower() not in _ALSO_WORDS or announced or set_apart)
        if certain:
            found.append(unit)
    declared = _DECLARED.search(line)
    if declared and not found and not is_unit(declared[1]):
        raise InputError(f"{names.quoted(declared[1])} is not a unit known here. Name one such as mm, in or deg.")
    return found


def summary_label(row: Sequence[Any], among_summaries: bool) -> str | None:
    """The word that marks a row of totals or means. "Max" may name a design, so it counts only among those."""
    cells = [cell for cell in row if cell != ""]
    for place, cell in enumerate(cells):
        if not isinstance(cell, str) or len(cell) > 60 or is_number(cell):
            continue
        if (_SUM if place else _SUMMARY).fullmatch(cell) or (among_summaries and _STATISTIC.fullmatch(cell)):
            return cell
    return None


def may_be_summary(cell: Any) -> bool:
    return isinstance(cell, str) and len(cell) <= 60 and bool(_SUMMARY.fullmatch(cell))


def is_statistic(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_STATISTIC.fullmatch(cell))
