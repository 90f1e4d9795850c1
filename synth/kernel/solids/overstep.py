"""The farthest that a moving convex shape gets past the edge of a fixed polygon.

The two first touch where a corner of one meets an edge of the other. So each corner is followed in the other's axes.
Over a cell of the input it stays near its chord, which bounds how deep it can get there. A cell is halved until that
bound is no higher than a depth already seen.
"""

from __future__ import annotations

import math

import numpy as np

from objectives.motion import Array
from objectives.targets import Points
from synth.kernel.compiling.compiled import allocating, compiled, inlined
from synth.kernel.scanning.mesh import ANGLE, FIRST_SIGNAL, look, row_address

_PRECISION, _COARSE = 1e-11, 1e-7  # of the linkage's scale
_PATIENCE = 2000  # halvings. More are needed only by a pin that circles a corner; it gets the coarse precision
_GRADE = 0.05  # of a body's depth on the wrong side, which only tells a search the way out
_DEEPEST, _CLIMBS = 44, 20
_AT, _X, _Y, _ANGLE, _VX, _VY, _SPIN, _COS, _SIN, _DEPTH = range(10)  # a state's columns


@inlined
def _wedge(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@inlined
def _dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@inlined
def _gap(point: complex, a: complex, b: complex) -> float:
    """Squared, from a point to a segment."""
    share = min(max(_dot(point - a, b - a) / (_dot(b - a, b - a) + 1e-300), 0.0), 1.0)
    away = point - a - share * (b - a)
    return _dot(away, away)


@inlined
def _cross(p: complex, q: complex, a: complex, b: complex) -> bool:
    return _wedge(q - p, a - p) * _wedge(q - p, b - p) < 0 and _wedge(b - a, p - a) * _wedge(b - a, q - a) < 0


@compiled
def _within(point: complex, ring: Points) -> bool:
    odd = False
    for k in range(len(ring) if len(ring) > 2 else 0):
        a, b = ring[k - 1], ring[k]
        if (a.imag > point.imag) != (b.imag > point.imag) and (_wedge(b - a, point - a) > 0) == (b.imag > a.imag):
            odd = not odd
    return odd


@compiled
def _point_depth(point: complex, ring: Points, keep_in: bool) -> float:
    least = math.inf
    for k in range(len(ring)):
        least = min(least, _gap(point, ring[k - 1], ring[k]))
    return math.sqrt(least) if _within(point, ring) != keep_in else -math.sqrt(least)


@inlined
def _bulge(chord: complex, step: complex) -> float:
    """How far a path may leave its chord, given its tangent at an end: twice as far as a parabola would."""
    squared = _dot(chord, chord)
    if 0 < _dot(chord, step) < 2 * squared:
        return 0.5 * abs(_wedge(chord, step)) / math.sqrt(squared)
    return 0.5 * math.sqrt(_dot(step - chord, step - chord))


@compiled
def _path_bound(p: complex, q: complex, bulge: float, ring: Points, keep_in: bool, sides_only: bool) -> float:
    """On the depth of a point that stays within `bulge` of the chord from p to q."""
    clear, nearest, deepest = _within(p, ring) == keep_in, math.inf, math.inf
    for k in range(len(ring)):
        a, b = ring[k - 1], ring[k]
        first, last = _gap(p, a, b), _gap(q, a, b)
        deepest = min(deepest, max(first, last))  # the distance to a segment is convex
        if sides_only:
            span = _dot(b - a, b - a)
            along_p, along_q, room = _dot(p - a, b - a), _dot(q - a, b - a), bulge * math.sqrt(span)
            if max(along_p, along_q) < -room or min(along_p, along_q) > span + room:
                continue
        clear = clear and not _cross(p, q, a, b)
        nearest = min(nearest, first, last, _gap(a, p, q), _gap(b, p, q))
    return bulge + (-math.sqrt(nearest) if clear and nearest > 0 else math.sqrt(deepest))


@compiled
def _depth(state: Array, hull: Points, ring: Points, keep_in: bool) -> float:
    """Below 0 it is minus the distance. Edges that cross count by the least move of an end that parts them."""
    origin, axis = complex(state[_X], state[_Y]), complex(state[_COS], state[_SIN])
    depth = -math.inf
    for corner in hull:
        depth = max(depth, _point_depth(origin + axis * corner, ring, keep_in))
    for k in range(len(ring) if len(hull) > 1 else 0):
        a, b = (ring[k - 1] - origin) * axis.conjugate(), (ring[k] - origin) * axis.conjugate()
        depth = max(depth, _point_depth(b, hull, False))
        for j in range(len(hull)):
            p, q = hull[j - 1], hull[j]
            if _cross(p, q, a, b):
                depth = max(depth, math.sqrt(min(_gap(p, a, b), _gap(q, a, b), _gap(a, p, q), _gap(b, p, q))))
    state[_DEPTH] = depth
    return depth


@compiled
def _may_exceed(level: float, first: Array, last: Array, hull: Points, ring: Points, keep_in: bool) -> bool:
    """Whether the depth may pass this level between two states."""
    width = last[_AT] - first[_AT]
    o0, o1 = complex(first[_X], first[_Y]), complex(last[_X], last[_Y])
    v0, v1 = complex(first[_VX], first[_VY]) * width, complex(last[_VX], last[_VY]) * width
    u0, u1 = complex(first[_COS], first[_SIN]), complex(last[_COS], last[_SIN])
    w0, w1 = 1j * first[_SPIN] * width, 1j * last[_SPIN] * width
    travel = 0.0
    for corner in hull:
        chord, step0, step1 = o1 - o0 + (u1 - u0) * corner, v0 + w0 * u0 * corner, v1 + w1 * u1 * corner
        travel = max(travel, _dot(chord, chord), _dot(step0, step0), _dot(step1, step1))
    if (first[_DEPTH] + last[_DEPTH]) / 2 + math.sqrt(travel) <= level:  # too far off even at twice its speed
        return False
    for corner in hull:
        p, q = o0 + u0 * corner, o1 + u1 * corner
        bulge = max(_bulge(q - p, v0 + w0 * u0 * corner), _bulge(q - p, v1 + w1 * u1 * corner))
        if _path_bound(p, q, bulge, ring, keep_in, False) > level:
            return True
    u0, u1 = u0.conjugate(), u1.conjugate()
    for k in range(len(ring) if len(hull) > 1 else 0):
        p, q = (ring[k] - o0) * u0, (ring[k] - o1) * u1
        bulge = max(_bulge(q - p, -v0 * u0 - w0 * p), _bulge(q - p, -v1 * u1 - w1 * q))
        if _path_bound(p, q, bulge, hull, False, True) > level:  # the shape's own corners were followed above
            return True
    return False


@compiled
def _wrap(core: Points, hull: Points) -> int:
    """Fills in the corners of the convex hull, and returns how many there are."""
    start = 0
    for k in range(len(core)):
        if (core[k].real, core[k].imag) < (core[start].real, core[start].imag):
            start = k
    here = core[start]
    for count in range(len(core)):
        hull[count], step = here, 0j
        following = here
        for other in core:
            to = other - here
            turn, level = _wedge(step, to), 1e-12 * (_dot(step, step) + _dot(to, to))
            if turn < -level or (turn <= level and _dot(to, to) > _dot(step, step)):
                following, step = other, to
        here = following
        if here == core[start]:
            return count + 1
    return len(core)


@compiled
def _read(nodes: Array, column: int, row: int, turns: bool, state: Array) -> None:
    state[_AT] = nodes[ANGLE, column]
    for k in range(6):
        state[_X + k] = nodes[FIRST_SIGNAL + row + k, column] if turns or k % 3 < 2 else 0.0
    state[_COS], state[_SIN] = math.cos(state[_ANGLE]), math.sin(state[_ANGLE])


@allocating
def find_oversteps(
    code: int,
    constants: Array,
    starts: Array,
    stops: Array,
    row: int,
    turns: bool,
    cores: Points,
    rings: Points,
    keep_in: bool,
    scales: Array,
    cells: int,
    nodes: Array,
    depths: Array,
) -> None:
    """Raises each design's entry of `depths` to its shape's greatest depth.

    The program's signals from `row` on are the shape's x, y and angle, then their rates.
    """
    corners, stack = np.empty(cores.shape[1], np.complex128), np.empty((cells + _DEEPEST + 2, _DEPTH + 1))
    for design in range(len(starts)):
        if math.isnan(starts[design]):
            continue
        hull, ring, address = corners[: _wrap(cores[design], corners)], rings[design], row_address(constants, design)
        width, best = (stops[design] - starts[design]) / cells, depths[design]
        for k in range(cells + 1):
            nodes[ANGLE, k] = stops[design] - k * width
        look(code, address, nodes, 0, cells + 1)
        summit, at, step = -math.inf, 0.0, width
        for k in range(cells + 1):
            _read(nodes, k, row, turns, stack[k])
            depth = _depth(stack[k], hull, ring, keep_in)
            if depth > summit:
                summit, at = depth, stack[k, _AT]
        for _ in range(_CLIMBS if summit > best else 0):  # a high level early spares most halvings
            step /= 2
            nodes[ANGLE, 0], nodes[ANGLE, 1] = max(at - step, starts[design]), min(at + step, stops[design])
            look(code, address, nodes, 0, 2)
            for k in range(2):
                _read(nodes, k, row, turns, stack[-1])
                depth = _depth(stack[-1], hull, ring, keep_in)
                if depth > summit:
                    summit, at = depth, stack[-1, _AT]
        best = max(best, summit)
        top, halvings = cells, 0
        while top > 0 and halvings < 100 * _PATIENCE:
            first, last = stack[top], stack[top - 1]
            level = best + scales[design] * (_PRECISION if halvings < _PATIENCE else _COARSE)
            level = max(level, best * (1 + _GRADE)) if turns and best > 0 else level
            divisible = last[_AT] - first[_AT] > 1e-11 * width and top + 1 < len(stack)
            if divisible and _may_exceed(level, first, last, hull, ring, keep_in):
                nodes[ANGLE, 0] = (first[_AT] + last[_AT]) / 2
                look(code, address, nodes, 0, 1)
                for k in range(_DEPTH + 1):
                    stack[top + 1, k] = first[k]
                _read(nodes, 0, row, turns, stack[top])
                best = max(best, _depth(stack[top], hull, ring, keep_in))
                top, halvings = top + 1, halvings + 1
            else:
                top -= 1
        depths[design] = best
