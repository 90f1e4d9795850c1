"""The two equations that close any four-link group of pins.

Two of its bodies are turned by the unit complex numbers u and v. The other two are bars, and for each

    |span + p u + q v| = length

where the span runs between outer pins and so moves with the input. A `shape` holds a row (p, q, length) for each bar.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from synth.kernel.compiling.compiled import compiled, inlined

Complexes = NDArray[np.complex128]
Pair = tuple[complex, complex]

_CLOSED = 1e-14  # of the group's size


@inlined
def unit(angle: float) -> complex:
    return complex(math.cos(angle), math.sin(angle))


@inlined
def dot(first: complex, second: complex) -> float:
    return first.real * second.real + first.imag * second.imag


@inlined
def wedge(first: complex, second: complex) -> float:
    return first.real * second.imag - first.imag * second.real


@inlined
def size(number: complex) -> float:
    return math.sqrt(dot(number, number))


@inlined
def _bar(
    shape: Complexes, k: int, span: complex, speed: complex, u: complex, v: complex
) -> tuple[float, float, float, float]:
    """A bar's error and its rates by the two angles and the input, over a bound on its curvature by the angles."""
    first, second, length = shape[k, 0] * u, shape[k, 1] * v, shape[k, 2].real
    bar, arms = span + first + second, size(first) + size(second)
    weight = 1 / (arms * (arms + length))
    error = 0.5 * (dot(bar, bar) - length * length)
    return error * weight, wedge(first, bar) * weight, wedge(second, bar) * weight, dot(speed, bar) * weight


@compiled
def settle(
    shape: Complexes, spans: Pair, speeds: Pair, alpha: float, beta: float, steps: int
) -> tuple[float, float, float, float, float]:
    """Newton's method. Returns the angles of u and v, their rates by the input, and the pose's leeway.

    No other assembly has both angles within the leeway. It has the Jacobian's sign, and is NaN if nothing closes.
    """
    for _ in range(steps):
        u, v = unit(alpha), unit(beta)
        error, a, b, drift = _bar(shape, 0, spans[0], speeds[0], u, v)
        other_error, c, d, other_drift = _bar(shape, 1, spans[1], speeds[1], u, v)
        inverse = 1 / (a * d - b * c)
        alpha -= (d * error - b * other_error) * inverse
        beta -= (a * other_error - c * error) * inverse
        leeway = 1 / (inverse * max(abs(b) + abs(d), abs(a) + abs(c)))
        # The step just taken squares the error, so a small one need not be looked at again.
        if abs(error) + abs(other_error) < _CLOSED + 1e-7 * leeway * leeway:
            rates = (b * other_drift - d * drift) * inverse, (c * drift - a * other_drift) * inverse
            return alpha, beta, rates[0], rates[1], leeway
    return alpha, beta, math.nan, math.nan, math.nan
