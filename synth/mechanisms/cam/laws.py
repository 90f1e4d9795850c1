"""The cam's motion laws, for a lift of 1 over an angle of 1, as pieces of one common form."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, Number, as_jet

_PI, _SINE, _TRAPEZOID = math.pi, 4 * math.pi**2 / (math.pi + 4), 8 * math.pi / (math.pi + 2)
# A piece's start; then its acceleration: cosine, sine, their pace, and a polynomial from its constant up.
LAWS: dict[str, list[tuple[float, ...]]] = {
    "harmonic": [(0, _PI**2 / 2, 0, _PI)],
    "cycloidal": [(0, 0, 2 * _PI, 2 * _PI)],
    "modified-sine": [(0, 0, _SINE, 4 * _PI), (1 / 8, _SINE, 0, 4 * _PI / 3), (7 / 8, -_SINE, 0, 4 * _PI)],
    "modified-trapezoid": [
        (0, 0, _TRAPEZOID, 4 * _PI),
        (1 / 8, 0, 0, 1, _TRAPEZOID),
        (3 / 8, _TRAPEZOID, 0, 4 * _PI),
        (5 / 8, 0, 0, 1, -_TRAPEZOID),
        (7 / 8, -_TRAPEZOID, 0, 4 * _PI),
    ],
    "3-4-5-polynomial": [(0, 0, 0, 1, 0, 60, -180, 120)],
    "4-5-6-7-polynomial": [(0, 0, 0, 1, 0, 0, 420, -1680, 2100, -840)],
    "constant-acceleration": [(0, 0, 0, 1, 4), (1 / 2, 0, 0, 1, -4)],
    "constant-velocity": [(0, 0, 0, 1)],
}
SMOOTH_LAWS = tuple(LAWS)[:6]
"""Those of elastic-cam."""
_AT_REST = (1.0, 0, 0, 1)


class Piece(NamedTuple):
    """`place` and `speed` are those at its start, where the speed has jumped by `kick`."""

    start: Jet
    length: Jet
    place: Jet
    speed: Jet
    kick: Jet
    cosine: Jet
    sine: Jet
    pace: Jet
    polynomial: Sequence[Jet]

    @property
    def is_empty(self) -> bool:
        return self.length.value == 0

    def scaled(self, start: Number, angle: Jet, level: Number, height: Number) -> Piece:
        """From a lift of 1 over an angle of 1."""
        per_angle = 1 / angle
        slope, bend = per_angle * height, per_angle * per_angle * height
        powers = itertools.accumulate(self.polynomial, lambda power, _: power * per_angle, initial=bend)
        where = start + self.start * angle, self.length * angle, level + self.place * height
        waves = self.cosine * bend, self.sine * bend, self.pace * per_angle
        polynomial = [coefficient * power for coefficient, power in zip(self.polynomial, powers, strict=False)]
        return Piece(*where, self.speed * slope, self.kick * slope, *waves, polynomial)

    def lift(self, since: Jet) -> Jet:
        return self.place + self.speed * since + self._rise(since)

    def _rise(self, since: Jet) -> Jet:
        """The acceleration integrated twice, from rest at the piece's start."""
        sine, cosine = jets.sin_cos(self.pace * since)
        waves = (self.cosine * (1 - cosine) + self.sine * (self.pace * since - sine)) / (self.pace * self.pace)
        total = as_jet(0)
        for power in reversed(range(len(self.polynomial))):
            total = total * since + self.polynomial[power] * (1 / ((power + 1) * (power + 2)))
        return waves + total * since * since


def dwell(start: Jet, length: Jet, level: Jet) -> Piece:
    zero = as_jet(0)
    return Piece(start, length, level, zero, zero, zero, zero, as_jet(1), ())


def law_pieces(index: Jet, among: Sequence[str] = tuple(LAWS)) -> list[Piece]:
    """Of the law that `index` chooses, which may be a parameter. The last is the rest that follows, with no length."""
    if isinstance(index.value, float):
        among, index = [among[int(index.value)]], as_jet(0)
    choices, count = [number + 0.5 for number in range(len(among) - 1)], max(len(LAWS[name]) for name in among) + 1
    rows = [pick(index, choices, [(*LAWS[name], *[_AT_REST] * count)[k] for name in among]) for k in range(count)]
    (leap,) = pick(index, choices, [[float(name == "constant-velocity")] for name in among])
    pieces, place, speed = [], as_jet(0), as_jet(0)
    for number, ((start, cosine, sine, pace, *polynomial), following) in enumerate(
        zip(rows, [*rows[1:], rows[-1]], strict=True)
    ):
        kick, length = leap * {0: 1.0, 1: -1.0}.get(number, 0.0), following[0] - start
        pieces.append(Piece(start, length, place, speed + kick, kick, cosine, sine, pace, polynomial))
        place, speed = map(jets.constant, pieces[-1].lift(Jet([length.value, 1.0])).series)
    return pieces


class Lift:
    """Pieces end to end. The last runs on for ever."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.pieces = pieces

    def within(self, angle: Jet, rows: Sequence[Sequence[Number]]) -> list[Jet]:
        """Of a row for each piece, the one for the piece that holds this angle."""
        real = [k for k, piece in enumerate(self.pieces) if not piece.is_empty or piece is self.pieces[-1]]
        return pick(angle, [self.pieces[k].start for k in real[1:]], [rows[k] for k in real])

    def piece_at(self, angle: Jet) -> Piece:
        fields: list[Any] = self.within(angle, [(*piece[:-1], *piece.polynomial) for piece in self.pieces])
        first = len(Piece._fields) - 1
        return Piece._make([*fields[:first], fields[first:]])

    def at(self, angle: Jet) -> Jet:
        piece = self.piece_at(angle)
        return piece.lift(angle - piece.start)


def pick(value: Jet, thresholds: Sequence[Number], rows: Sequence[Sequence[Number]]) -> list[Jet]:
    """The first row whose threshold the value is below, or else the last. A short row goes on with zeros."""
    chosen = []
    for *earlier, last in itertools.zip_longest(*rows, fillvalue=0.0):
        field = as_jet(last)
        for threshold, own in zip(thresholds[::-1], earlier[::-1], strict=True):
            field = jets.where_less(value, threshold, own, field)
        chosen.append(field)
    return chosen
