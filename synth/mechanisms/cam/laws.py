"""The cam's motion laws, for a lift of 1 over an angle of 1, as pieces of one common form."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet

PIECES = 6  # the longest law has five; the dwell is always the last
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
}
_FIELDS = 10
ROWS = [
    [(*row, *[0] * _FIELDS)[:_FIELDS] for row in (*law, *[(1, 0, 0, 1)] * PIECES)[:PIECES]] for law in LAWS.values()
]


class Piece(NamedTuple):
    start: Jet
    cosine: Jet
    sine: Jet
    pace: Jet
    polynomial: Sequence[Jet]

    def rise(self, since: Jet) -> Jet:
        """The acceleration integrated twice, from rest at the piece's start."""
        sine, cosine = jets.sin_cos(self.pace * since)
        waves = (self.cosine * (1 - cosine) + self.sine * (self.pace * since - sine)) / (self.pace * self.pace)
        total = jets.as_jet(0)
        for power in reversed(range(len(self.polynomial))):
            total = total * since + self.polynomial[power] * (1 / ((power + 1) * (power + 2)))
        return waves + total * since * since


class Law:
    """The law that a parameter chooses."""

    def __init__(self, index: Jet) -> None:
        choices = [number + 0.5 for number in range(len(LAWS) - 1)]
        self._rows = [pick(index, choices, [law[piece] for law in ROWS]) for piece in range(PIECES)]
        self.pieces = [_piece(row) for row in self._rows]
        self.lengths = [after.start - piece.start for piece, after in zip(self.pieces, self.pieces[1:], strict=False)]
        self._states = [(jets.as_jet(0), jets.as_jet(0))]
        for piece, length in zip(self.pieces, self.lengths, strict=False):
            (place, speed), rise = self._states[-1], piece.rise(Jet([length.value, 1.0]))
            self._states.append(
                (place + speed * length + jets.constant(rise.value), speed + jets.constant(rise.series[1]))
            )

    def within(self, share: Jet, rows: Sequence[Sequence[Jet]]) -> list[Jet]:
        """Of a row for each piece, the one for the piece that holds this share of the rise."""
        return pick(share, [piece.start for piece in self.pieces[1:]], rows)

    def piece_at(self, share: Jet) -> Piece:
        return _piece(self.within(share, self._rows))

    def lift(self, share: Jet) -> Jet:
        piece, (place, speed) = self.piece_at(share), self.within(share, self._states)
        since = share - piece.start
        return jets.where_less(share, 0.0, 0.0, place + speed * since + piece.rise(since))


def pick(value: Jet, thresholds: Sequence[jets.Number], rows: Sequence[Sequence[jets.Number]]) -> list[Jet]:
    """The first row whose threshold the value is below, or else the last."""
    chosen = [jets.as_jet(field) for field in rows[-1]]
    for threshold, row in zip(thresholds[::-1], rows[-2::-1], strict=True):
        chosen = [jets.where_less(value, threshold, field, later) for field, later in zip(row, chosen, strict=True)]
    return chosen


def _piece(row: Sequence[Jet]) -> Piece:
    return Piece(row[0], row[1], row[2], row[3], row[4:])
