"""Follows one assembly of a group both ways, until it comes back or meets a dead position.

A step stands only if the tangents at both its ends predict it well within the leeway. So the path cannot jump to
another assembly, and Newton's method converges from any point of the chords between its nodes.
"""

from __future__ import annotations

import math

from synth.kernel.compiling.compiled import compiled, inlined
from synth.kernel.compiling.program import Array
from synth.kernel.groups.equations import Complexes, Pair, settle, size, unit
from synth.kernel.scanning.mesh import ANGLE, FIRST_SIGNAL, Indices, look, row_address

_ALLOWED = 0.25  # of the leeway
_SHORTEST = 1e-10  # of the longest step
_LEAST_LEEWAY = 1e-7


@compiled
def follow_assemblies(
    code: int,
    constants: Array,
    shapes: Complexes,
    starts: Array,
    longest: Array,
    cycle: Array,
    nodes: Array,
    tables: Array,
    counts: Indices,
    cycles: Indices,
) -> None:
    """Fill `counts[design]` rows of `tables[design]` with (input, angle of u, angle of v), from such a row of `starts`.

    `code` gives the spans' x and y, each with its rate. `cycles` gets how many bring the pose back, or 0 if none do.
    """
    for design in range(len(shapes)):
        shared, shape, table = row_address(constants, design), shapes[design], tables[design]
        for column in range(3):
            table[0, column] = starts[design, column]
        count, cycles[design] = _march(code, shared, shape, longest[design], cycle[design], nodes, table, 1)
        if cycles[design] == 0:
            _reverse(table, count)
            count, _ = _march(code, shared, shape, -longest[design], math.inf, nodes, table, count)
            _reverse(table, count)
        counts[design] = count


@inlined
def _spans(code: int, shared: int, at: float, nodes: Array) -> tuple[Pair, Pair]:
    nodes[ANGLE, 0] = at
    look(code, shared, nodes, 0, 1)
    row = FIRST_SIGNAL
    spans = complex(nodes[row, 0], nodes[row + 2, 0]), complex(nodes[row + 4, 0], nodes[row + 6, 0])
    return spans, (complex(nodes[row + 1, 0], nodes[row + 3, 0]), complex(nodes[row + 5, 0], nodes[row + 7, 0]))


@compiled
def _march(
    code: int, shared: int, shape: Complexes, longest: float, cycle: float, nodes: Array, table: Array, count: int
) -> tuple[int, int]:
    """Go on from the table's last row. Returns the number of rows, and of the cycles that closed the path."""
    at = start = table[count - 1, 0]
    first_spans, speeds = _spans(code, shared, at, nodes)
    here = first = settle(shape, first_spans, speeds, table[count - 1, 1], table[count - 1, 2], 4)
    share, cycles = 0.5, 1
    while count < len(table) and share > _SHORTEST and abs(here[4]) > _LEAST_LEEWAY:
        lap = start + cycles * cycle
        ahead = lap if at + 1.01 * share * longest > lap else at + share * longest
        step = ahead - at
        spans, speeds = _spans(code, shared, ahead, nodes)
        there = settle(shape, spans, speeds, here[0] + step * here[2], here[1] + step * here[3], 5)
        error = 1e-300
        for k in range(2):
            for rate in (here[2 + k], there[2 + k]):
                error = max(error, abs(there[k] - here[k] - step * rate))
        slack = _ALLOWED * min(abs(here[4]), abs(there[4])) / error
        if not (slack > 1 and 0.4 < there[4] / here[4] < 2.5):
            share = 0.4 * step / longest
            continue
        share = min(1.0, share * min(2.0, 0.8 * math.sqrt(slack) * min(1.0, there[4] / here[4]) ** 2))
        at, here = ahead, there
        table[count, 0], table[count, 1], table[count, 2] = at, here[0], here[1]
        count += 1
        if at == lap:
            apart = size(unit(here[0]) - unit(first[0])) + size(unit(here[1]) - unit(first[1]))
            moved = size(spans[0] - first_spans[0]) + size(spans[1] - first_spans[1])
            if apart < 0.5 * abs(first[4]) and moved < 1e-8 * shape[0, 2].real:
                return count, cycles
            cycles += 1
    return count, 0


@inlined
def _reverse(table: Array, count: int) -> None:
    for row in range(count // 2):
        for column in range(3):
            table[row, column], table[count - 1 - row, column] = table[count - 1 - row, column], table[row, column]
