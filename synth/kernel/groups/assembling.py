"""Every assembly of a group at one input: the roots of a sextic in v, each settled on both equations."""

from __future__ import annotations

import math

from synth.kernel.compiling.compiled import compiled, inlined
from synth.kernel.compiling.program import Array
from synth.kernel.groups.equations import Complexes, Pair, dot, settle, size, unit, wedge

MOST = 6
_NEARLY_REAL = 0.02  # rounding scatters a multiple root this far from the unit circle
_SAME = 1e-6  # radians


@compiled
def find_assemblies(shapes: Complexes, spans: Complexes, work: Complexes, found: Array, misses: Array) -> None:
    """Fill `found[design, assembly]`, which comes as NaN, with the angles of u and v, from -π to π.

    `misses` gets how far the nearest root is from being an angle. `work` has two rows of seven.
    """
    for design in range(len(shapes)):
        shape, pair = shapes[design], (spans[design, 0], spans[design, 1])
        misses[design], count = math.inf, 0
        if not _sextic(shape, pair, work[0]):
            continue
        _roots(work[0], work[1])
        for k in range(MOST):
            root = work[1, k]
            miss = abs(math.log(size(root)))
            misses[design] = min(misses[design], miss)
            if miss < _NEARLY_REAL:
                count = _add_poses(shape, pair, math.atan2(root.imag, root.real), found[design], count)


@inlined
def _line(shape: Complexes, k: int, span: complex, v: complex) -> tuple[complex, float]:
    """Given v, a bar's equation is dot(normal, u) = level."""
    rest, arm, length = span + shape[k, 1] * v, shape[k, 0], shape[k, 2].real
    return rest * arm.conjugate(), 0.5 * (length * length - dot(rest, rest) - dot(arm, arm))


@compiled
def _sextic(shape: Complexes, spans: Pair, terms: Complexes) -> bool:
    """The condition that the bars' lines cross on the unit circle, by rising powers of v. False if it says nothing."""
    for power in range(7):
        terms[power] = 0
    for sample in range(7):
        v = unit(math.tau * sample / 7)
        normal, level = _line(shape, 0, spans[0], v)
        other_normal, other_level = _line(shape, 1, spans[1], v)
        crossing = other_normal * level - normal * other_level
        share = (dot(crossing, crossing) - wedge(normal, other_normal) ** 2) * v * v * v
        for power in range(7):
            terms[power] += share
            share *= v.conjugate()
    largest = 0.0
    for power in range(7):
        largest += size(terms[power])
    if size(terms[6]) < 1e-13 * largest:  # keeps the degree; the roots that this adds are far from the circle
        terms[0] = terms[6] = 1e-13 * largest
    return 0 < largest < math.inf


@inlined
def _over(top: complex, bottom: complex) -> complex:
    return top * bottom.conjugate() * (1 / (dot(bottom, bottom) + 1e-300))


@compiled
def _roots(terms: Complexes, roots: Complexes) -> None:
    """Aberth's method."""
    for k in range(MOST):
        roots[k] = (0.7 + 0.15 * k) * unit(0.4 + 1.05 * k)
    for _ in range(80):
        moved = 0.0
        for k in range(MOST):
            root, value, slope, repulsion = roots[k], terms[6], 0j, 0j
            for power in range(5, -1, -1):
                value, slope = value * root + terms[power], slope * root + value
            for other in range(MOST):
                repulsion += _over(1 + 0j, root - roots[other])
            step = _over(value, slope - value * repulsion)
            roots[k] = root - step
            moved += dot(step, step) / dot(root, root)
        if moved < 1e-16:
            break


@compiled
def _add_poses(shape: Complexes, spans: Pair, beta: float, found: Array, count: int) -> int:
    """Two assemblies may share v, so try both places where each bar's line meets the circle."""
    v = unit(beta)
    for k in range(2):
        normal, level = _line(shape, k, spans[k], v)
        other_normal, other_level = _line(shape, 1 - k, spans[1 - k], v)
        heading, opening = math.atan2(normal.imag, normal.real), math.acos(max(-1.0, min(1.0, level / size(normal))))
        for alpha in (heading - opening, heading + opening):
            if abs(dot(other_normal, unit(alpha)) - other_level) > 0.1 * size(other_normal):
                continue
            first, second, _, _, leeway = settle(shape, spans, (0j, 0j), alpha, beta, 30)
            new = count < MOST and not math.isnan(leeway)
            for known in range(count):
                new &= abs(_wrapped(first - found[known, 0])) + abs(_wrapped(second - found[known, 1])) > _SAME
            if new:
                found[count, 0], found[count, 1] = _wrapped(first), _wrapped(second)
                count += 1
    return count


@inlined
def _wrapped(angle: float) -> float:
    return angle - math.tau * math.floor(angle / math.tau + 0.5)
