"""A rounded shape's hull, area and moments."""

from __future__ import annotations

import math

import numpy as np

from synth.kernel.compiling.compiled import compiled, inlined
from synth.kernel.compiling.program import Array
from synth.kernel.fitting.curve import Points, dot


def hull(points: Points) -> Points:
    """Its corners, counter-clockwise."""
    corners = np.empty(len(points), complex)
    return corners[: _wrap(np.ascontiguousarray(points, complex), corners)]


def moments(cores: Points, radii: Array) -> Array:
    """For each design: the area, its first moments in x and y, and its polar moment about 0."""
    found = np.zeros((4, len(cores)))
    _find_moments(np.array(cores, complex, order="C"), np.array(radii, float), np.empty(cores.shape[1], complex), found)
    return found


@inlined
def wedge(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@compiled
def _wrap(points: Points, corners: Points) -> int:
    """Gift wrapping. Of points that are in line, or in one place, to within rounding, only the outermost count."""
    first, size = points[0], 0.0
    for point in points:
        size = max(size, abs(point - points[0]))
    for point in points:  # the farthest in a direction that no edge is likely to be square to
        first = point if dot(point - first, 0.8 + 0.6137j) < 0 else first
    here, count = first, 0
    while count < len(points):
        corners[count], count, ahead = here, count + 1, here
        for point in points:
            turn = wedge(ahead - here, point - here)
            if turn < -1e-12 * size * size or (turn <= 1e-12 * size * size and abs(point - here) > abs(ahead - here)):
                ahead = point
        if not abs(ahead - first) > 1e-9 * size:
            break
        here = ahead
    return count


@compiled
def _find_moments(cores: Points, radii: Array, corners: Points, found: Array) -> None:
    """The shape is its polygon, a strip along each edge and a sector at each corner."""
    for design in range(len(radii)):
        count, r = _wrap(cores[design], corners), radii[design]
        area, first, polar = 0.0, 0j, 0.0
        for k in range(count):
            a, b, c = corners[k], corners[(k + 1) % count], corners[(k + 2) % count]
            fan = wedge(a, b) / 2
            area, first = area + fan, first + fan * (a + b) / 3
            polar += fan * (dot(a, a) + dot(a, b) + dot(b, b)) / 6
            turn, chord = math.tau / count, 0j
            if count > 1:
                length = abs(b - a)
                outward, following = -1j * (b - a) / length, -1j * (c - b) / abs(c - b)
                strip, middle = length * r, (a + b + r * outward) / 2
                area, first = area + strip, first + strip * middle
                polar += strip * (dot(middle, middle) + (length * length + r * r) / 12)
                turn, chord = abs(math.atan2(wedge(outward, following), dot(outward, following))), following - outward
            sector, lean = turn * r * r / 2, -1j * chord * r**3 / 3  # its first moment about its corner
            area, first = area + sector, first + sector * b + lean
            polar += sector * (r * r / 2 + dot(b, b)) + 2 * dot(b, lean)
        found[0, design], found[1, design], found[2, design], found[3, design] = area, first.real, first.imag, polar
