"""The load on the output. It jumps where the output turns back and bends at a table's rows, so the motion is cut there.

Within each piece the load is  level + by_output · (output − its middle) + by_input · (input − the piece's start),
which is smooth. A piece's extremes are then exact, and both sides of a jump count.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.motion import POSITION, VELOCITY, Array, Cells, Condition, Motion, Signal

LEVEL, BY_OUTPUT, MIDDLE, BY_INPUT, START = (
    f"piece.{name}" for name in ("level", "by_output", "middle", "by_input", "start")
)
_DIRECTED = ("load.resisting", "load.rising", "load.falling")
_SLACK = 1e-9  # of a table's span


@dataclass(frozen=True, eq=False)
class LoadTable:
    """`places` rise, in radians or the length unit; two that are equal make a jump."""

    by_input: bool
    places: Array
    loads: Array

    @property
    def span(self) -> float:
        return float(self.places[-1] - self.places[0])

    def line_at(self, place: Array) -> tuple[Array, Array]:
        """The load and its slope."""
        row = np.clip(np.searchsorted(self.places, place, "right") - 1, 0, len(self.places) - 2)
        widths = np.diff(self.places)
        slope = (np.diff(self.loads) / np.where(widths > 0, widths, np.inf))[row]
        return self.loads[row] + slope * (place - self.places[row]), slope


class Pieces(NamedTuple):
    """`motion` has a row for each piece, and `owner` says of which of the `designs`; a design's are in order."""

    motion: Motion
    owner: NDArray[np.int64]
    designs: int

    def bounds(self, signals: Sequence[Signal]) -> Array:
        """(signal, low or high, design)."""
        found, firsts = np.full((len(signals), 2, self.designs), np.nan), self._firsts
        for row, extremes in enumerate(self.motion.survey(signals) if len(firsts) else ()):
            found[row, 0, self.owner[firsts]] = np.minimum.reduceat(extremes.low, firsts)
            found[row, 1, self.owner[firsts]] = np.maximum.reduceat(extremes.high, firsts)
        return found

    def cells(self, signals: Sequence[Signal], fineness: int = 1) -> Cells:
        """A design with a singular piece has none."""
        cells = self.motion.cells(signals, fineness)
        singular = self.owner[np.isnan(cells.total(cells.samples[0]))]
        if len(singular):
            starts = np.where(np.isin(self.owner, singular), np.nan, self.motion.start)
            cells = self.motion.between(starts, self.motion.stop).cells(signals, fineness)
        return cells.joined(self.owner, self.designs)

    def lots(self, size: int) -> Iterator[tuple[slice, Pieces]]:
        """So many designs at a time, and which they are."""
        for first in range(0, self.designs, size):
            after = min(first + size, self.designs)
            rows = np.arange(*np.searchsorted(self.owner, [first, after]))
            yield slice(first, after), Pieces(self.motion.select(rows), self.owner[rows] - first, after - first)

    def sample(self, signals: Sequence[Signal], inputs: Array) -> Array:
        """(signal, input), for a single design and inputs within its range. At a jump it is the value after it."""
        rows = np.clip(np.searchsorted(self.motion.start, inputs, "right") - 1, 0, len(self.owner) - 1)
        return self.motion.select(rows).sample(signals, inputs[:, None])[:, :, 0]

    @property
    def _firsts(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.diff(self.owner, prepend=-1))


@dataclass(frozen=True)
class Loading:
    table: LoadTable | None = None

    def pieces(self, motion: Motion) -> Pieces:
        ends = np.column_stack([motion.start, *self._cuts(motion), motion.stop])
        ends = np.sort(np.clip(ends, motion.start[:, None], motion.stop[:, None]), axis=1)  # NaN goes last
        real = np.diff(ends, axis=1) > 1e-12 * (motion.stop - motion.start)[:, None]
        owner, start, stop = np.nonzero(real)[0], ends[:, :-1][real], ends[:, 1:][real]
        constants = {LEVEL: given(motion, "load.constant")[owner]}
        if self.table or any(name in motion.values for name in (*_DIRECTED, "load.stiffness")):
            bare = motion.over(owner, start, stop)
            constants[LEVEL] = constants[LEVEL] + _against_motion(bare)
            constants = self._with_spring_and_table(motion, owner, bare, constants[LEVEL])
        return Pieces(motion.over(owner, start, stop, constants), owner, len(ends))

    def conditions(self, spring: bool) -> list[Condition]:
        what = "input's range" if self.table and self.table.by_input else "output's whole stroke"
        short = Condition(f"the load table does not cover the {what}; add rows at its ends", self.uncovered)
        wound = Condition(
            "the output goes right round, so it would wind up the spring; leave out load.stiffness", _rotates
        )
        return [short] * bool(self.table) + [wound] * spring

    def table_range(self, motion: Motion) -> tuple[Array, Array, Array]:
        """What the table is read over: its lowest and highest place, and after how much it repeats."""
        if self.table and self.table.by_input:
            return motion.start, motion.stop, motion.cycle + 0 * motion.stop
        output = motion.extremes(POSITION)
        return output.low, output.high, np.full_like(output.low, math.tau if motion.has("rotary") else math.inf)

    def needed_range(self, motion: Motion) -> tuple[Array, Array]:
        """What the table must cover: at most one period, in the lap that lies nearest its rows."""
        assert self.table
        (low, high, period), first, span = self.table_range(motion), self.table.places[0], self.table.span
        shift = np.nan_to_num(period * np.rint((low + high - 2 * first - span) / (2 * period)))
        whole = high - low >= period * (1 - _SLACK)
        return np.where(whole, first, low - shift), np.where(whole, first + period, high - shift)

    def uncovered(self, motion: Motion) -> Array:
        """By how much the table falls short, as a share of its span."""
        assert self.table
        (low, high), first, span = self.needed_range(motion), self.table.places[0], self.table.span
        beyond = (np.maximum(first - low, 0) + np.maximum(high - first - span, 0)) / span
        return np.where((beyond > _SLACK) & (span < self.table_range(motion)[2] * (1 - _SLACK)), beyond, 0.0)

    def _cuts(self, motion: Motion) -> list[Array]:
        cuts = []
        if any(name in motion.values for name in _DIRECTED):
            speed = motion.extremes(VELOCITY)
            turning = motion.between(np.where((speed.low <= 0) & (speed.high >= 0), motion.start, np.nan), motion.stop)
            cuts.append(turning.roots(VELOCITY, 0.0)[:, 0])
        if self.table:
            low, high, period = self.table_range(motion)
            levels = places = np.unique(self.table.places) + np.zeros((len(low), 1))
            if np.isfinite(period).all():
                laps = int(np.nan_to_num((high - low) / period).max(initial=0)) + 1
                first = low[:, None] + (places - low[:, None]) % period[:, None]
                levels = np.hstack([first + lap * period[:, None] for lap in range(laps)])
            cuts.append(levels if self.table.by_input else motion.roots(POSITION, *levels.T).reshape(len(low), -1))
        return cuts

    def _with_spring_and_table(
        self, whole: Motion, owner: NDArray[np.int64], piece: Motion, level: Array
    ) -> dict[str, Array]:
        spring, table = "load.stiffness" in whole.values, self.table
        middle, by_output, by_input = np.zeros((3, len(level)))
        if spring or (table and not table.by_input):
            middle = _middle(piece)
        if spring:
            rest, stretch = given(piece, "load.rest"), middle
            if whole.has("rotary"):  # the slack angle is the one nearest the middle of the swing
                centre = _middle(whole)[owner]
                rest, stretch = _near(np.radians(rest), centre), _near(middle, centre)
            by_output = -piece["load.stiffness"] * piece.constant("machine.output_unit")
            level = level + by_output * (stretch - rest)
        if table:
            place, period = (
                (piece.start + piece.stop) / 2 if table.by_input else middle,
                self.table_range(whole)[2][owner],
            )
            first = table.places[0] - _SLACK * table.span
            load, slope = table.line_at(np.where(np.isfinite(period), first + (place - first) % period, place))
            if table.by_input:
                level, by_input = level + load - slope * (place - piece.start), slope
            else:
                level, by_output = level + load, by_output + slope
        return {LEVEL: level, BY_OUTPUT: by_output, MIDDLE: middle, BY_INPUT: by_input, START: piece.start}


def given(motion: Motion, name: str) -> Array:
    """A machine's value; 0 where it was left out."""
    return motion.values[name] if name in motion.values else np.zeros_like(motion.stop)


def _against_motion(piece: Motion) -> Array | float:
    if not any(name in piece.values for name in _DIRECTED):
        return 0.0
    inside = piece.start[:, None] + (piece.stop - piece.start)[:, None] * np.array([0.3, 0.5, 0.8])
    rate = piece.sample([VELOCITY], inside)[0].sum(axis=1)  # at one place it might pause
    rises = rate * piece.constant("machine.direction") > 0
    resisting, rising, falling = (given(piece, name) for name in _DIRECTED)
    return np.where(rises, -resisting - rising, resisting + falling)


def _middle(motion: Motion) -> Array:
    output = motion.extremes(POSITION)
    return (output.low + output.high) / 2


def _near(angle: Array, reference: Array) -> Array:
    return np.asarray(angle - math.tau * np.rint((angle - reference) / math.tau))


def _rotates(motion: Motion) -> Array:
    return np.where(motion.extremes(POSITION).span >= math.tau - 1e-9, 1.0, 0.0) * motion.has("rotary")
