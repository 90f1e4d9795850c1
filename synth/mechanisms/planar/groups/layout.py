"""A group's dimensions, in the form that `kernel.groups.equations` solves."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.planar.groups.recognising import Pins, bodies_of

_FLAT = 1e-14  # a plate whose squared sine is this small has its three pins in line


class Member(NamedTuple):
    """A point of the circle: `lengths` from its two ends, or else carried at `offset` from the first of them."""

    ends: tuple[str, str]
    lengths: tuple[Jet, Jet] | None = None
    offset: Vector | None = None
    branch: Jet | None = None
    near: Vector | None = None
    sketched: bool = False
    """Whether `near` is exactly where it is."""
    labels: tuple[str, str] = ("", "")


class Arm(NamedTuple):
    """A point at anchor + p u + q v, in complex numbers. The anchor is an outer pin."""

    anchor: str
    p: Vector = Vector(0, 0)
    q: Vector = Vector(0, 0)


class Bar(NamedTuple):
    first: str
    second: str
    length: Jet


def turned(vector: Vector, by: Vector) -> Vector:
    return by * vector.x + by.left() * vector.y


class Layout:
    def __init__(self, members: Mapping[str, Member]) -> None:
        self.members, self.name = members, "".join(members)
        self.hands: list[str] = []
        """For each plate that may lie either way up, the value that is 1 or -1."""
        self.triangles: dict[str, Jet] = {}
        """For each plate given by its sides: 1, or below 0 where they make no triangle."""
        self._lengths = {
            frozenset((name, end)): length
            for name, member in members.items()
            for end, length in zip(member.ends, member.lengths or (), strict=False)
        }
        carried = [name for name, member in members.items() if member.offset is not None]
        self.bodies = [self._shape(pins) for pins in bodies_of({n: m.ends for n, m in members.items()}, carried)]
        """Each body's points in its own axes."""
        self.outer = list(dict.fromkeys(name for body in self.bodies for name in body if name not in members))
        self.arms = {name: Arm(name) for name in self.outer}
        links, plates = ([body for body in self.bodies if len(body) == count] for count in (2, 3))
        self.is_triad = len(plates) == 1
        if self.is_triad:
            self._hang_triad(links.pop(0), plates[0])
        else:
            self._hang_plates(*plates)
        self.bars = [Bar(first, second, self._lengths[frozenset((first, second))]) for first, second in links]
        self.leverage = self._leverage(plates)

    def key(self, what: str) -> str:
        """The name of a value that the survey gives."""
        return f"group.{next(iter(self.members))}.{what}"

    def across(self, bar: Bar) -> tuple[Vector, Vector]:
        """The bar's p and q."""
        first, second = self.arms[bar.first], self.arms[bar.second]
        return second.p - first.p, second.q - first.q

    def _shape(self, pins: Pins) -> dict[str, Vector]:
        first, second = pins[:2]
        base = self._lengths[frozenset((first, second))]
        body = {first: Vector(0, 0), second: Vector(base, 0)}
        for third in pins[2:]:
            member = self.members[third]
            if member.offset is not None and set(member.ends) == {first, second}:
                body[third] = member.offset if member.ends[0] == first else body[second] - member.offset
            else:
                body[third] = self._apex(pins, base)
        return body

    def _apex(self, pins: Pins, base: Jet) -> Vector:
        near, far = (self._lengths[frozenset((end, pins[2]))] for end in pins[:2])
        cosine = (base * base + near * near - far * far) / (2 * base * near)
        sine_squared = 1 - cosine * cosine
        self.triangles["".join(pins)] = jets.where_less(-1e3 * _FLAT, sine_squared, 1.0, sine_squared)
        self.hands.append(self.key(f"hand.{len(self.hands)}"))
        sine = jets.sqrt(jets.where_less(sine_squared, _FLAT, 0.0, sine_squared))
        return Vector(cosine, sine * jets.parameter(self.hands[-1])) * near

    def _hang_triad(self, leg: Mapping[str, Vector], plate: Mapping[str, Vector]) -> None:
        pivot, knee = sorted(leg, key=self.members.__contains__)
        self.arms |= {name: Arm(pivot, leg[knee] - leg[pivot], place - plate[knee]) for name, place in plate.items()}

    def _hang_plates(self, first: Mapping[str, Vector], second: Mapping[str, Vector]) -> None:
        pivot, *pins = sorted(first, key=self.members.__contains__)
        self.arms |= {name: Arm(pivot, p=first[name] - first[pivot]) for name in pins}
        pivot, *pins = sorted(second, key=self.members.__contains__)
        self.arms |= {name: Arm(pivot, q=second[name] - second[pivot]) for name in pins}

    def _leverage(self, plates: list[dict[str, Vector]]) -> Jet:
        """What the Jacobian's determinant is measured by, whichever point the file names first."""
        (p, q), (other_p, other_q) = ([jets.sqrt(arm.squared()) for arm in self.across(bar)] for bar in self.bars)
        if not self.is_triad:
            return p * other_q + other_p * q
        return p * 0.5 * sum(jets.sqrt((a - b).squared()) for a, b in combinations(plates[0].values(), 2))
