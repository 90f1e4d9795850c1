"""Sine, cosine, arctangent and exponential as branch-free arithmetic, to double precision.

A call to the C library would take the vector lanes one at a time.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from synth.kernel.algebra.terms import Scalar, Term, if_less

# Each constant is split so that a whole multiple of its first part is exact.
_HALF_PI = (1.5707963267341256, 6.077100506506192e-11)
_LOG_TWO = (0.6931471803691238, 1.9082149292705877e-10)


def polynomial(x: Scalar, coefficients: Sequence[Scalar]) -> Scalar:
    """Estrin's scheme: shorter chains of dependent steps than Horner's."""
    level = list(coefficients)
    while len(level) > 1:
        pairs = zip(level[::2], [*level[1::2], 0.0], strict=False)
        level = [low + high * x for low, high in pairs]
        x = x * x
    return level[0]


def _in_quadrant(quarters: Scalar, rest: Scalar) -> tuple[Scalar, Scalar]:
    square = rest * rest
    series = [(-1) ** (n // 2) / math.factorial(n) for n in range(18)]
    sine = rest + rest * square * polynomial(square, series[3::2])
    cosine = 1.0 + square * polynomial(square, series[2::2])
    quadrant = quarters - 4.0 * Term("round", quarters * 0.25)  # -2 to 2
    turn_cosine = 1.0 - abs(quadrant)
    turn_sine = quadrant * (2.0 - abs(quadrant))
    return sine * turn_cosine + cosine * turn_sine, cosine * turn_cosine - sine * turn_sine


def sin_cos(radians: Scalar) -> tuple[Scalar, Scalar]:
    quarters = Term("round", radians * (2 / math.pi))
    return _in_quadrant(quarters, radians - quarters * _HALF_PI[0] - quarters * _HALF_PI[1])


def sin_cos_degrees(degrees: Scalar) -> tuple[Scalar, Scalar]:
    """Exact at multiples of 90, where a loop's conditions need a true zero."""
    quarters = Term("round", degrees * (1 / 90))
    return _in_quadrant(quarters, (degrees - quarters * 90.0) * (math.pi / 180))


def atan2(y: Scalar, x: Scalar) -> Scalar:
    across, along = abs(y), abs(x)
    small, large = if_less(across, along, across, along), if_less(across, along, along, across)
    base: Scalar = 0.0
    slope: Scalar = 0.0
    for sixteenths in (2, 4):  # turn back by the nearest multiple of 22.5 degrees
        limit = large * math.tan((sixteenths - 1) * math.pi / 16)
        base = if_less(limit, small, sixteenths * math.pi / 16, base)
        slope = if_less(limit, small, math.tan(sixteenths * math.pi / 16), slope)
    rest = Term("div", small - slope * large, large + slope * small)
    angle = base + rest * polynomial(rest * rest, [(-1) ** n / (2 * n + 1) for n in range(12)])
    angle = if_less(across, along, angle, math.pi / 2 - angle)
    angle = if_less(x, 0.0, math.pi - angle, angle)
    return if_less(y, 0.0, -angle, angle)


def exp(x: Scalar) -> Scalar:
    x = if_less(x, -700.0, -700.0, if_less(700.0, x, 700.0, x))
    doublings = Term("round", x * (1 / math.log(2)))
    rest = x - doublings * _LOG_TWO[0] - doublings * _LOG_TWO[1]
    return polynomial(rest, [1 / math.factorial(n) for n in range(14)]) * Term("two_to", doublings)
