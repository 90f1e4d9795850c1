"""A quantity together with its derivatives by the input angle.

A mechanism writes its closure equations on jets, so its rates are analytic and no derivative is
typed by hand. A jet also remembers its `poles`: every quantity that was divided by or had its root
taken on the way. Narrow peaks can only sit where one of those nears zero, which is how the mesh
knows where to look closely.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

from synth.kernel.algebra import elementary
from synth.kernel.algebra.terms import Scalar, Term, if_less, is_varying

ORDER = 5  # an extreme of a third derivative needs two more
TABLE = "table of values"


class Jet:
    """Taylor coefficients: `series[k]` is the k-th derivative over k factorial."""

    __slots__ = ("poles", "series")

    def __init__(self, series: Iterable[Scalar], *sources: Jet) -> None:
        self.series = tuple(series)
        self.poles: tuple[Jet, ...] = poles_of(sources)

    @property
    def value(self) -> Scalar:
        return self.series[0]

    @property
    def varying(self) -> bool:
        return is_varying(self.value)

    def derivative(self, order: int) -> Scalar:
        return self.series[order] * float(math.factorial(order))

    def rate(self) -> Jet:
        """The derivative by the input angle, as a jet one order shorter."""
        return Jet((c * float(k) for k, c in enumerate(self.series) if k), self)

    def __add__(self, other: Number) -> Jet:
        other = as_jet(other)
        return Jet((a + b for a, b in zip(self.series, other.series, strict=False)), self, other)

    __radd__ = __add__

    def __sub__(self, other: Number) -> Jet:
        other = as_jet(other)
        return Jet((a - b for a, b in zip(self.series, other.series, strict=False)), self, other)

    def __rsub__(self, other: Number) -> Jet:
        return as_jet(other) - self

    def __neg__(self) -> Jet:
        return Jet((-c for c in self.series), self)

    def __mul__(self, other: Number) -> Jet:
        other = as_jet(other)
        a, b = self.series, other.series
        if other is self:
            return Jet((_square_part(a, k, 0) for k in range(len(a))), self)
        orders = range(min(len(a), len(b)))
        return Jet((_total(a[j] * b[k - j] for j in range(k + 1)) for k in orders), self, other)

    __rmul__ = __mul__

    def __truediv__(self, other: Number) -> Jet:
        other = as_jet(other)
        a, b = self.series, other.series
        inverse = _inverse(b[0])
        ratio: list[Scalar] = []
        for k in range(min(len(a), len(b))):
            ratio.append((a[k] - _total(ratio[j] * b[k - j] for j in range(k))) * inverse)
        return _with_pole(Jet(ratio, self, other), other)

    def __rtruediv__(self, other: Number) -> Jet:
        return as_jet(other) / self

    def __abs__(self) -> Jet:
        return where_less(self, 0.0, -self, self)


Number = Jet | float


def constant(value: Scalar) -> Jet:
    return Jet([value, *[0.0] * ORDER])


def parameter(name: str) -> Jet:
    return constant(Term("parameter", name=name))


_INPUT = Term("input")  # compiled code has one input, so all that is added to a recorded model must share it


def input_angle() -> Jet:
    return Jet([_INPUT, 1.0, *[0.0] * (ORDER - 1)])


def as_jet(value: Number) -> Jet:
    return value if isinstance(value, Jet) else constant(float(value))


def poles_of(jets: Iterable[Jet]) -> tuple[Jet, ...]:
    return tuple(dict.fromkeys(pole for jet in jets for pole in jet.poles))


def sqrt(x: Jet) -> Jet:
    root: list[Scalar] = [Term("sqrt", x.value)]
    half_inverse = 0.5 * root[0] * _inverse(x.value)  # shares its division with the pole's check
    for k in range(1, len(x.series)):
        root.append((x.series[k] - _square_part(root, k, 1)) * half_inverse)
    return _with_pole(Jet(root, x), x)


def sin_cos(radians: Jet) -> tuple[Jet, Jet]:
    return _sin_cos(radians, elementary.sin_cos(radians.value))


def sin_cos_degrees(degrees: Number) -> tuple[Jet, Jet]:
    degrees = as_jet(degrees)
    return _sin_cos(degrees * (math.pi / 180), elementary.sin_cos_degrees(degrees.value))


def atan2(y: Jet, x: Jet, radius_squared: Jet | None = None) -> Jet:
    """The angle of (x, y). Pass x² + y² where it is known already or is constant."""
    if radius_squared is None:
        radius_squared = x * x + y * y
    rate = (x * y.rate() - y * x.rate()) / radius_squared
    rises = (c * (1 / (k + 1)) for k, c in enumerate(rate.series))
    return Jet([elementary.atan2(y.value, x.value), *rises], rate)


def exp(x: Jet) -> Jet:
    power = [elementary.exp(x.value)]
    for _ in x.series[1:]:
        power.append(_chain_step(x, power))
    return Jet(power, x)


def where_less(left: Number, right: Number, then: Number, otherwise: Number) -> Jet:
    a, b = as_jet(left).value, as_jet(right).value
    then, otherwise = as_jet(then), as_jet(otherwise)
    pairs = zip(then.series, otherwise.series, strict=False)
    return Jet((if_less(a, b, x, y) for x, y in pairs), then, otherwise)


def nearest_whole(x: Jet) -> Jet:
    return constant(Term("round", x.value))


def from_table(index: Jet) -> Jet:
    """An entry of the design's row of the value named TABLE. The index must lie within it."""
    term = Term("fetch", index.value)
    term.varying = True  # the table is at hand only where the input angle is
    return constant(term)


def oscillating(x: Jet, pace: Number) -> Jet:
    """Declare that x has no singularity, whatever its formula divides by, but swings at up to `pace` a radian."""
    return paced(Jet(x.series), as_jet(pace) * pace)


def paced(x: Jet, pace_squared: Number) -> Jet:
    """Declare that x may swing this fast, in radians a radian, although no pole is near."""
    result = Jet(x.series, x)
    result.poles += (Jet([1.0, 0.0, 0.25 * as_jet(pace_squared).value]),)  # the mesh then takes a radian of it a cell
    return result


def _sin_cos(radians: Jet, start: tuple[Scalar, Scalar]) -> tuple[Jet, Jet]:
    sine, cosine = [start[0]], [start[1]]
    for _ in radians.series[1:]:
        next_sine, next_cosine = _chain_step(radians, cosine), -_chain_step(radians, sine)
        sine.append(next_sine)
        cosine.append(next_cosine)
    return Jet(sine, radians), Jet(cosine, radians)


def _chain_step(inner: Jet, outer_rate: list[Scalar]) -> Scalar:
    """The next coefficient of f(inner), given those of f'(inner) so far."""
    k = len(outer_rate)
    return _total(inner.series[j] * (j / k) * outer_rate[k - j] for j in range(1, k + 1))


def _square_part(series: tuple[Scalar, ...] | list[Scalar], k: int, skip: int) -> Scalar:
    """Coefficient k of the series squared, without the `skip` lowest coefficients."""
    mixed = 2.0 * _total(series[j] * series[k - j] for j in range(skip, (k + 1) // 2))
    return mixed if k % 2 else mixed + series[k // 2] * series[k // 2]


def _inverse(value: Scalar) -> Scalar:
    return 1.0 / value if value != 0 else math.inf


def _with_pole(result: Jet, pole: Jet) -> Jet:
    if pole.varying and pole not in result.poles:
        result.poles = (*result.poles, pole)
    return result


def _total(parts: Iterable[Scalar]) -> Scalar:
    total: Scalar = 0.0
    for part in parts:
        total = total + part
    return total
