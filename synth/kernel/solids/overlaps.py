"""Whether shapes on moving bodies ever come too near each other. No overlap can hide between two samples.

At each node, Gilbert, Johnson and Keerthi's method gives two hulls' distance and a line that parts them. Over a cell,
seen from one body, each corner of the other strays from its chord by at most acceleration · width² / 8. So if one line
parts them at both ends with that much to spare, it parts them throughout. A cell where that is in doubt is halved.

The program's signals are each moving body's origin and axis, x and y, with two derivatives. The frame is body -1.
"""

from __future__ import annotations

import math

import numpy as np

from synth.kernel.compiling.compiled import allocating, compiled, inlined
from synth.kernel.compiling.machine_code import WIDTH
from synth.kernel.compiling.program import Array
from synth.kernel.fitting.curve import Points, dot
from synth.kernel.scanning.mesh import ANGLE, FIRST_SIGNAL, Indices, build, first_nodes, look, row_address
from synth.kernel.solids.sections import wedge

_SAFETY = 2.0  # on the acceleration at a cell's ends; the mesh keeps it from changing by so much within one
_MOST_HALVINGS = 24
_GRAZE = 1e-9  # the depth given to what is too close to call
_PLACE, _TURN, _LINE, _FACTS = range(4)  # a view of one shape from the other; its facts are distance + i · acceleration


@allocating
def find_overlaps(
    code: int,
    constants: Array,
    starts: Array,
    stops: Array,
    bodies: Indices,
    firsts: Indices,
    cores: Points,
    pairs: Indices,
    needs: Array,
    nodes: Array,
    after: Indices,
    found: Array,
) -> None:
    """Shape k is on `bodies[k]`, with the points `cores[design, firsts[k] : firsts[k + 1]]`.

    `needs[design, pair]` is the least distance allowed between the hulls. `found[0]` gets the mean share of that
    which is lacking, 0 if they keep clear; `found[1]`, the input where they are nearest.
    """
    views, inputs = np.empty((_MOST_HALVINGS + 2, 4), np.complex128), np.empty(_MOST_HALVINGS + 2)
    for design in range(len(starts)):
        shared, start, stop = row_address(constants, design), starts[design], stops[design]
        count = build(code, shared, start, stop, first_nodes(start, stop, WIDTH), nodes, after)
        for k in range(len(pairs) if count else 0):
            a, b = pairs[k, 0], pairs[k, 1]
            near, far = cores[design, firsts[a] : firsts[a + 1]], cores[design, firsts[b] : firsts[b + 1]]
            shapes, need = (bodies[a], bodies[b], near, far), needs[design, k]
            depth, at = _follow(code, shared, shapes, need, stop - start, nodes, after, count, views, inputs)
            found[0, design, k], found[1, design, k] = depth / (stop - start), at


@inlined
def _follow(
    code: int,
    shared: int,
    shapes: tuple[int, int, Points, Points],
    need: float,
    span: float,
    nodes: Array,
    after: Indices,
    spare: int,
    views: Points,
    inputs: Array,
) -> tuple[float, float]:
    """`views[0]` is a cell's left end. The rows after it are a stack of right ends, the nearest on top."""
    _view(nodes, 0, shapes, views, 0)
    inputs[0], left = nodes[ANGLE, 0], 0
    depth, least, at = 0.0, views[0, _FACTS].real, inputs[0]
    if shapes[0] == shapes[1]:  # on one body, so one view tells all
        return (1 - least / need + _GRAZE) * span if least < need else 0.0, at
    while after[left] != left:
        left, top = after[left], 1
        _view(nodes, left, shapes, views, 1)
        inputs[1] = nodes[ANGLE, left]
        while top:
            width, before, now = inputs[top] - inputs[0], views[0, _FACTS].real, views[top, _FACTS].real
            if now < least:
                least, at = now, inputs[top]
            if min(before, now) < need:
                depth += width * (max(need - before, 0.0) + max(need - now, 0.0)) / (2 * need) + _GRAZE * width
            elif depth == 0 and not _stays_clear(shapes, views, top, width, need):
                if top <= _MOST_HALVINGS:
                    top += 1
                    inputs[top] = nodes[ANGLE, spare] = inputs[0] + width / 2
                    look(code, shared, nodes, spare, 1)
                    _view(nodes, spare, shapes, views, top)
                    continue
                depth += _GRAZE * width
            inputs[0] = inputs[top]
            for column in range(4):
                views[0, column] = views[top, column]
            top -= 1
    return depth, at


@inlined
def _stays_clear(shapes: tuple[int, int, Points, Points], views: Points, top: int, width: float, need: float) -> bool:
    stray = _SAFETY * max(views[0, _FACTS].imag, views[top, _FACTS].imag) * width * width / 8
    for own, other in ((0, top), (top, 0)):
        line = views[own, _LINE]
        apart = dot(line, _support(shapes[2], shapes[3], views[other, _PLACE], views[other, _TURN], line))
        if min(apart, views[own, _FACTS].real) - stray >= need:
            return True
    return False


@inlined
def _pose(nodes: Array, column: int, body: int, order: int) -> tuple[complex, complex]:
    """A derivative of the body's origin and of its axis."""
    if body < 0:
        return 0j, 0j if order else 1 + 0j
    row = FIRST_SIGNAL + 12 * body + order
    return complex(nodes[row, column], nodes[row + 3, column]), complex(nodes[row + 6, column], nodes[row + 9, column])


@compiled
def _view(nodes: Array, column: int, shapes: tuple[int, int, Points, Points], views: Points, row: int) -> None:
    """The second shape as the first one's body sees it."""
    first, second, near, far = shapes
    (a0, u0), (a1, u1), (a2, u2) = (
        _pose(nodes, column, first, 0),
        _pose(nodes, column, first, 1),
        _pose(nodes, column, first, 2),
    )
    (b0, v0), (b1, v1), (b2, v2) = (
        _pose(nodes, column, second, 0),
        _pose(nodes, column, second, 1),
        _pose(nodes, column, second, 2),
    )
    u0, u1, u2 = u0.conjugate(), u1.conjugate(), u2.conjugate()
    place, turn = u0 * (b0 - a0), u0 * v0
    shift, swing = u2 * (b0 - a0) + 2 * u1 * (b1 - a1) + u0 * (b2 - a2), u2 * v0 + 2 * u1 * v1 + u0 * v2
    hardest = 0.0
    for point in far:
        acceleration = shift + swing * point
        hardest = max(hardest, dot(acceleration, acceleration))
    distance, line = separation(near, far, place, turn)
    views[row, _PLACE], views[row, _TURN], views[row, _LINE] = place, turn, line
    views[row, _FACTS] = complex(distance, math.sqrt(hardest))


@inlined
def separation(near: Points, far: Points, place: complex, turn: complex) -> tuple[float, complex]:
    """The hulls' distance, never overstated, and the direction from the far one, which is turned and placed."""
    nearest = one = other = near[0] - place - turn * far[0]
    for _ in range(2 * (len(near) + len(far))):
        squared, new = dot(nearest, nearest), _support(near, far, place, turn, nearest)
        if not squared > 0:
            return 0.0, 0j
        if dot(nearest, new) >= squared * (1 - 1e-10):
            break
        sides = wedge(one, other), wedge(other, new), wedge(new, one)
        if min(sides) > 0 or max(sides) < 0:
            return 0.0, 0j
        by_one, by_other = _nearest_on(one, new), _nearest_on(other, new)
        if dot(by_one, by_one) <= dot(by_other, by_other):
            nearest, other = by_one, new
        else:
            nearest, one = by_other, new
    line = nearest * (1 / math.sqrt(dot(nearest, nearest) + 1e-300))
    return max(dot(line, _support(near, far, place, turn, line)), 0.0), line


@inlined
def _support(near: Points, far: Points, place: complex, turn: complex, line: complex) -> complex:
    """Of all differences between a near and a far point, the one that reaches least along the line."""
    low, high, own = near[0], far[0], line * turn.conjugate()
    for k in range(1, len(near)):
        low = near[k] if dot(near[k] - low, line) < 0 else low
    for k in range(1, len(far)):
        high = far[k] if dot(far[k] - high, own) > 0 else high
    return complex(low - place - turn * high)


@inlined
def _nearest_on(start: complex, end: complex) -> complex:
    span = end - start
    return start + span * min(max(-dot(start, span) / (dot(span, span) + 1e-300), 0.0), 1.0)
