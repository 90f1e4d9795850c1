"""Chooses each design's assembly, follows it, and lays out the findings as the values that the traced code reads."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from objectives.motion import Array
from synth.kernel import sweep
from synth.kernel.algebra.jets import TABLE
from synth.kernel.groups.equations import Complexes
from synth.kernel.groups.following import follow_assemblies
from synth.kernel.scanning.mesh import Indices
from synth.mechanisms.planar.groups.assemblies import Assembler, Assemblies
from synth.mechanisms.planar.groups.layout import Layout
from synth.mechanisms.planar.groups.motion import TABLE_BITS

LIST, NEAREST = -1, 0  # what the parameter that chooses an assembly may be, beside its number
_FAR = 1e30
_LONGEST_TURN = 0.25  # radians of the input in one step
_LONGEST_SLIDE = 0.1  # of the group's shorter bar
_LEAST_MISS = 1e-9


class Sweep(NamedTuple):
    """The input that is asked for, in radians or as a length."""

    start: Array
    stop: Array
    home: Array
    """Where the file itself starts."""
    cycle: Array
    """After which the driving links are back where they were; infinite for a length."""


class Surveyor:
    def __init__(self, layout: Layout, assembler: Assembler, parameter: str) -> None:
        self.layout, self.parameter, self.assembler = layout, parameter, assembler

    def assemblies(self, values: Mapping[str, Array], asked: Sweep) -> tuple[Assemblies, Array]:
        """At the file's own start, or at the sweep's if there are none there; and which input that is."""
        found = self.assembler.assemble(values, asked.home)
        at = np.where(found.number > 0, asked.home, asked.start)
        return (found if np.array_equal(at, asked.home) else self.assembler.assemble(values, at)), at

    def survey(self, values: Mapping[str, Array], asked: Sweep) -> dict[str, Array]:
        """`values` hold the findings of the groups before this one."""
        found, at = self.assemblies(values, asked)
        number = np.where(values[self.parameter] > 0, values[self.parameter], found.distance.argmin(axis=1) + 1)
        chosen, exists = (np.arange(len(at)), number.astype(int) - 1), number <= found.number
        exists &= values[self.parameter] != LIST
        starts = np.where(exists[:, None], np.column_stack([at, found.angles[chosen]]), np.nan)
        constants = self.assembler.program.constants(values, len(at))
        tables, nodes, cycles = self._follow(constants, found.shapes[chosen], starts, asked.cycle)
        earlier = values.get(TABLE, np.empty((len(at), 0)))
        findings = {
            "count": found.number,
            "closure": found.closure,
            "branches": np.where(found.number > 0, 1.0, -1.0),
            "chosen": np.where(values[self.parameter] == LIST, -1.0, 1.0),
            "exists": np.where(number <= found.number, 1.0, found.number - number),
            "alpha.home": np.where(at == asked.home, starts[:, 1], np.nan),
            "beta.home": np.where(at == asked.home, starts[:, 2], np.nan),
            "cycles": cycles.astype(float),
            "offset": np.full(len(at), float(earlier.shape[1])),
            "nodes": np.maximum(nodes, 2.0),
            **_reach(tables[:, 0, 0], tables[chosen[0], nodes - 1, 0], cycles, asked),
        }
        return {
            **{self.layout.key(what): column for what, column in findings.items()},
            **dict(zip(self.layout.hands, found.hands[chosen].T, strict=True)),
            TABLE: np.hstack([earlier, tables.reshape(len(at), -1)]),
            "repeats": np.where(cycles == 1, values.get("repeats", 1.0), 0.0),
        }

    def _follow(
        self, constants: Array, shapes: Complexes, starts: Array, cycle: Array, room: int = 256
    ) -> tuple[Array, Indices, Indices]:
        program, count = self.assembler.program, len(starts)
        tables, nodes, cycles = np.zeros((count, room, 3)), np.zeros(count, np.int64), np.zeros(count, np.int64)
        longest = np.where(cycle < math.inf, _LONGEST_TURN, _LONGEST_SLIDE * shapes[:, :, 2].real.min(axis=1))
        space = sweep.workspace(program)[0]
        follow_assemblies(program.address, constants, shapes, starts, longest, cycle, space, tables, nodes, cycles)
        full = np.flatnonzero(nodes == room)
        if len(full) and room < 2**TABLE_BITS:
            longer, nodes[full], cycles[full] = self._follow(
                constants[full], shapes[full], starts[full], cycle[full], 4 * room
            )
            tables = np.pad(tables, ((0, 0), (0, max(longer.shape[1] - room, 0)), (0, 0)))
            tables[full, : longer.shape[1]] = longer
        return tables[:, : nodes.max(initial=2)], nodes, cycles


def _reach(first: Array, last: Array, cycles: Indices, asked: Sweep) -> dict[str, Array]:
    """How an input finds its place in a table from `first` to `last`, and how much of the sweep finds none."""
    closed, middle, length = cycles > 0, (first + last) / 2, last - first
    # An assembly may reach further than a cycle, and is then in another pose one cycle on.
    period = np.minimum(asked.cycle * np.where(closed, cycles, np.floor(length / asked.cycle) + 1), _FAR)
    shift = period * np.rint((asked.start - middle) / period)
    low, high = np.where(closed, -_FAR, first + shift), np.where(closed, _FAR, last + shift)
    beyond = np.maximum(low - asked.start, 0) + np.maximum(asked.stop - high, 0)
    # A gap that has only just opened in a full cycle is a near miss, wherever in the sweep it lies.
    missed = np.minimum(beyond, np.abs(asked.cycle - length))
    missed /= np.where(asked.cycle < math.inf, 1.0, asked.stop - asked.start)
    return {
        "first": first,
        "last": last,
        "middle": middle,
        "period": period,
        "low": low,
        "high": high,
        "reach": np.where(beyond > 0, -np.maximum(missed, _LEAST_MISS), 1.0),
    }
