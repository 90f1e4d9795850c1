"""A traced planar curve, as complex numbers. The program's signals are its x and y, with two derivatives each."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from synth.kernel.compiling.compiled import allocating, inlined
from synth.kernel.compiling.program import Array
from synth.kernel.scanning.mesh import ANGLE, FINE, FIRST_SIGNAL, Indices, build, look

Points = NDArray[np.complex128]
Flags = NDArray[np.bool_]

_PARTS = 3  # of each mesh cell, so that one part rarely holds two nearest places


@inlined
def curve(nodes: Array, column: int, order: int) -> complex:
    return complex(nodes[FIRST_SIGNAL + order, column], nodes[FIRST_SIGNAL + 3 + order, column])


@inlined
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@allocating
def trace_curve(code: int, shared: int, start: float, stop: float, nodes: Array, after: Indices) -> int:
    """Lay the curve along the first columns of `nodes`, in order. Returns how many; 0 if it is singular."""
    count = build(code, shared, start, stop, FINE, nodes, after)
    if count == 0 or 4 * _PARTS * count > nodes.shape[1]:
        return 0
    angles, used, left = np.empty(_PARTS * count + 1), 0, 0
    while after[left] != left:
        for part in range(_PARTS):
            angles[used + part] = nodes[ANGLE, left] + (nodes[ANGLE, after[left]] - nodes[ANGLE, left]) * part / _PARTS
        used, left = used + _PARTS, after[left]
    angles[used] = stop
    for i in range(used + 1):
        nodes[ANGLE, i] = angles[i]
    look(code, shared, nodes, 0, used + 1)
    return used + 1
