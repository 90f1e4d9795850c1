"""What a signal can do within a cell, from its value and two derivatives at both ends.

A hull is the six Bézier heights of the quintic through those, and a generous bound on its error.
The signal lies between the least and the greatest height, the inner two widened by the error.
Each function here takes one cell in plain numbers, or eight in lanes.
"""

from __future__ import annotations

from synth.kernel.compiling.compiled import inlined
from synth.kernel.compiling.lanes import Lanes, gather, greater, lesser, load, magnitude
from synth.kernel.compiling.machine_code import WIDTH
from synth.kernel.compiling.program import Array
from synth.kernel.scanning.mesh import ANGLE, Indices

Hull = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]
End = tuple[Lanes, Lanes, Lanes]


@inlined
def _hull(width: Lanes, left: End, right: End) -> Hull:
    fifth = width * 0.2
    bend, rise, fall = 1.25 * fifth * fifth, fifth * left[1], fifth * right[1]
    b0, b1, b4, b5 = left[0], left[0] + rise, right[0] - fall, right[0]
    b2, b3 = b1 + rise + bend * left[2], b4 - fall + bend * right[2]
    fourths = magnitude(b0 + b4 - 4.0 * (b1 + b3) + 6.0 * b2) + magnitude(b1 + b5 - 4.0 * (b2 + b4) + 6.0 * b3)
    return b0, b1, b2, b3, b4, b5, 0.1 * fourths


@inlined
def of_cell(nodes: Array, row: int, left: int, right: int) -> Hull:
    first = nodes[row, left], nodes[row + 1, left], nodes[row + 2, left]
    last = nodes[row, right], nodes[row + 1, right], nodes[row + 2, right]
    return _hull(nodes[ANGLE, right] - nodes[ANGLE, left], first, last)


@inlined
def of_cells(nodes: Array, after: Indices, unsplit: int, row: int, i: int) -> tuple[Lanes, Hull]:
    """The widths and hulls of eight cells. Each of the first `unsplit` columns is followed by the next."""
    first = load(nodes, row, i), load(nodes, row + 1, i), load(nodes, row + 2, i)
    if i + WIDTH < unsplit:
        widths = load(nodes, ANGLE, i + 1) - load(nodes, ANGLE, i)
        last = load(nodes, row, i + 1), load(nodes, row + 1, i + 1), load(nodes, row + 2, i + 1)
    else:
        widths = gather(nodes, ANGLE, after, i) - load(nodes, ANGLE, i)
        last = gather(nodes, row, after, i), gather(nodes, row + 1, after, i), gather(nodes, row + 2, after, i)
    return widths, _hull(widths, first, last)


@inlined
def inner_range(hull: Hull) -> tuple[Lanes, Lanes]:
    """How low and how high the signal can go, but for its values at the ends."""
    _, b1, b2, b3, b4, _, error = hull
    return lesser(lesser(b1, b4), lesser(b2, b3) - error), greater(greater(b1, b4), greater(b2, b3) + error)


@inlined
def is_monotonic(hull: Hull) -> Lanes:
    b0, b1, b2, b3, b4, b5, error = hull
    rising = lesser(lesser(b1 - b0, b5 - b4), lesser(lesser(b2 - b1, b3 - b2), b4 - b3) - 2.0 * error) > 0.0
    falling = greater(greater(b1 - b0, b5 - b4), greater(greater(b2 - b1, b3 - b2), b4 - b3) + 2.0 * error) < 0.0
    return rising | falling


@inlined
def bends_one_way(hull: Hull) -> Lanes:
    """Whether it is surely convex or surely concave, and so has at most one turning point."""
    b0, b1, b2, b3, b4, b5, error = hull
    c0, c1, c2, c3 = b0 + b2 - 2.0 * b1, b1 + b3 - 2.0 * b2, b2 + b4 - 2.0 * b3, b3 + b5 - 2.0 * b4
    convex = lesser(lesser(c0, c1), lesser(c2, c3)) > 4.0 * error
    return convex | (greater(greater(c0, c1), greater(c2, c3)) < -4.0 * error)


@inlined
def turning_point(hull: Hull) -> Lanes:
    """Roughly where, from 0 to 1, the slope of a hull that bends one way is zero."""
    b0, b1, b2, b3, b4, b5, _ = hull
    c0, c1, c2, c3, c4 = b1 - b0, b2 - b1, b3 - b2, b4 - b3, b5 - b4
    p1, p2 = 4.0 * (c1 - c0), 6.0 * (c2 - 2.0 * c1 + c0)
    p3, p4 = 4.0 * (c3 - 3.0 * (c2 - c1) - c0), c4 + c0 - 4.0 * (c3 + c1) + 6.0 * c2
    s = c0 / (c0 - c4)
    for _step in range(2):
        slope = c0 + s * (p1 + s * (p2 + s * (p3 + s * p4)))
        s = s - slope / (p1 + s * (2.0 * p2 + s * (3.0 * p3 + s * 4.0 * p4)))
    return lesser(greater(s, 0.0), 1.0)
