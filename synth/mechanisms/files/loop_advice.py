"""Says which values of a loop file to retype, when its input cannot go all the way or rounding has locked it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from objectives.motion import Array
from synth.kernel.loops.settling import CLOSED
from synth.mechanisms.loops.assemblies import Chain, Survey
from synth.mechanisms.loops.equations import FIELDS
from synth.mechanisms.loops.free_range import free_range
from synth.mechanisms.loops.mending import Mending
from synth.mechanisms.loops.near_motion import NearMotion, near_motions
from synth.mechanisms.loops.survey import ALWAYS_MOBILE, chains_of
from synth.mechanisms.parameter import Parameter

_MOST_MOTIONS = 3
# The first leaves room for poses that were not looked at. A loop that is nearly shaky needs the second.
_GAPS = (CLOSED / 20, 1e-11)
_SET_BY_JOINT = {"R": ("angle",), "P": ("offset",), "C": ("angle", "offset")}
_LENGTHS = ("offset", "length")


class _Value(NamedTuple):
    """A parameter, or one number that stands, with either sign, under a key in some rows."""

    name: str
    is_length: bool
    number: float
    """In the file's unit."""
    scale: float
    """What a change of it is measured against."""
    rows: tuple[int, ...] = ()


@dataclass(frozen=True)
class LoopAdvice:
    joints: Sequence[str]
    dimensions: Callable[[Mapping[str, Array]], tuple[Array, Array]]
    """The (design, link, field) table, and the travel."""
    typed: Array
    """(link, field): whether it is a number and not an expression."""
    parameters: Sequence[Parameter]
    file_unit: str
    factor: float
    """From the file's unit to that of the values."""

    def sentence(self, values: Mapping[str, float]) -> str:
        start, stop = math.radians(values["input_from"]), math.radians(values["input_to"])
        stop, chain = min(stop, start + math.tau), self._chain(values, [], [])
        if stop <= start or not np.isfinite(chain.rows).all():
            return ""
        if ends := free_range(chain, start, stop, int(values["branch"])):
            return f"it moves if you set input_from={_text(ends[0])} input_to={_text(ends[1])}"
        if chain.balls or len(chain.freedoms) >= ALWAYS_MOBILE:
            return ""

        def survey(chain: Chain) -> Survey:
            return chain.survey(start, stop, int(values["branch"]))

        motions, partial_cure = near_motions(chain, start, stop)[:_MOST_MOTIONS], ""
        if not motions or motions[0].gap < 2 * _GAPS[0] or survey(chain).mobility > 1:
            return ""
        for choice in self._choices(values):
            for motion, within in itertools.product(motions, _GAPS):
                numbers = self._closing(values, choice, motion, within)
                after = survey(self._chain(values, choice, numbers)) if numbers else Survey()
                if numbers and after.table is not None:
                    return f"it closes if you set {self._listed(values, choice, numbers)}"
                if numbers and after.mobility == 1 and not partial_cure:
                    listed = self._listed(values, choice, numbers)
                    partial_cure = f"it closes, but for only part of the input's range, if you set {listed}"
        return partial_cure

    def _table(self, values: Mapping[str, float]) -> tuple[Array, Array]:
        return self.dimensions({name: np.array([value], float) for name, value in values.items()})

    def _choices(self, values: Mapping[str, float]) -> list[list[_Value]]:
        """First the numbers as they were typed, equal ones kept equal; then every dimension on its own."""
        table = self._table(values)[0][0] / [self.factor if key in _LENGTHS else 1 for key in FIELDS]
        size, radian = float(np.abs(table[:, 1:3]).max()) or 1.0, math.degrees(1)
        cells = []
        typed: dict[tuple[str, float], _Value] = {}
        for (row, column), number in np.ndenumerate(table):
            key = FIELDS[column]
            if key not in _SET_BY_JOINT[self.joints[row]]:
                cell = _Value(key, key in _LENGTHS, float(number), size if key in _LENGTHS else radian, (row,))
                cells.append(cell)
                if number and self.typed[row, column]:
                    first = typed.get((key, abs(number)), cell._replace(rows=()))
                    typed[key, abs(number)] = first._replace(rows=(*first.rows, row))
        named = []
        for each in self.parameters:
            number = values[each.name] / (self.factor if each.unit == "length" else 1)
            scale = {"length": size, "angle": radian}.get(each.unit, abs(number) or 1.0)
            named.append(_Value(each.name, each.unit == "length", number, scale))
        return [sorted(choice, key=_roundness) for choice in ([*named, *typed.values()], cells) if choice]

    def _chain(self, values: Mapping[str, float], choice: Sequence[_Value], numbers: Sequence[float]) -> Chain:
        changed = [(each, n * (self.factor if each.is_length else 1)) for each, n in zip(choice, numbers, strict=True)]
        table, travel = self._table({**values, **{each.name: number for each, number in changed if not each.rows}})
        for each, number in changed:
            if each.rows:
                table[0, each.rows, FIELDS.index(each.name)] = number * _signs(table[0], each)
        return chains_of(self.joints, table, travel)[0]

    def _closing(
        self, values: Mapping[str, float], choice: Sequence[_Value], motion: NearMotion, within: float
    ) -> list[float]:
        """Every value of the choice, those that change with no more decimals than closing takes."""
        old, scales = np.array([(each.number, each.scale) for each in choice]).T
        mending = Mending(
            motion, lambda changes: self._chain(values, choice, old + changes * scales), len(choice), within
        )
        changes = mending.fewest_changes()
        if changes is not None:
            enough = mending.gap(changes) + within / 5
            for decimals in range(20):
                numbers = np.where(changes == 0, old, np.round(old + changes * scales, decimals))
                if mending.gap((numbers - old) / scales) < enough:
                    return list(numbers)
        return []

    def _listed(self, values: Mapping[str, float], choice: Sequence[_Value], numbers: Sequence[float]) -> str:
        table, phrases = self._table(values)[0][0], []
        for each, number in sorted(zip(choice, numbers, strict=True), key=lambda pair: pair[0].rows):
            if number == each.number:
                continue
            if not each.rows:
                # The command line reads a bare length in another unit than this file does.
                text = f'"{_text(number)} {self.file_unit}"' if each.is_length and self.factor != 1 else _text(number)
                phrases.append(f"the parameter {each.name}={text}")
                continue
            signs = _signs(table, each)
            for sign in dict.fromkeys(signs):
                rows = [str(row + 1) for row, own in zip(each.rows, signs, strict=True) if own == sign]
                phrases.append(f"{each.name} = {_text(sign * number)} in link{'s' * (len(rows) > 1)} {_and(rows)}")
        return ", ".join(phrases)


def _signs(table: Array, value: _Value) -> Array:
    """Of each of its rows, against the first."""
    numbers = table[value.rows, FIELDS.index(value.name)]
    return np.where(numbers * numbers[0] < 0, -1.0, 1.0)


def _roundness(value: _Value) -> tuple[int, bool]:
    """A number with few decimals was probably meant exactly. Of two alike, a length is the easier to remake."""
    return -len(_text(round(value.number, 10)).partition(".")[2]), not value.is_length


def _text(number: float) -> str:
    return np.format_float_positional(number + 0.0, trim="-")


def _and(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
