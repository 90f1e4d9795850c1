"""A cam's programme: its segments over one turn."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, Number, as_jet
from synth.mechanisms.cam.laws import Lift, Piece, dwell, pick


class Segment(NamedTuple):
    """`angle` is in radians. A move goes `to` a lift by the pieces of its `law`; a dwell has neither."""

    angle: Jet
    to: Jet | None = None
    law: Sequence[Piece] = ()


class Programme:
    """`starts`, `levels` and `pieces` have an entry for each segment; the first two also one for the turn's end."""

    def __init__(self, segments: Sequence[Segment]) -> None:
        self.segments, self.starts, self.levels = segments, [as_jet(0)], [as_jet(0)]
        self.pieces: list[list[Piece]] = []
        for angle, to, law in segments:
            start, level = self.starts[-1], self.levels[-1]
            moves = [] if to is None else [piece.scaled(start, angle, level, to - level) for piece in law]
            self.pieces.append(moves or [dwell(start, angle, level)])
            self.starts.append(start + angle)
            self.levels.append(level if to is None else to)
        self.heights = [after - before for before, after in zip(self.levels, self.levels[1:], strict=False)]
        self.lift = Lift([piece for own in self.pieces for piece in own])

    @property
    def dwells(self) -> list[int]:
        return [number for number, segment in enumerate(self.segments) if segment.to is None]

    def during(self, angle: Jet, values: Sequence[Number]) -> Jet:
        """Of a value for each segment, the one that holds at this angle."""
        return pick(angle, self.starts[1:-1], [[value] for value in values])[0]

    def by_direction(self, rising: Number, falling: Number) -> list[Jet]:
        """For each segment: one of these, or 0 where the lift stays as it is."""
        return [jets.where_less(0.0, up, rising, jets.where_less(up, 0.0, falling, 0.0)) for up in self.heights]

    def ends(self, number: int) -> tuple[Jet, Jet]:
        """A segment's lift just after its start and just before its end, each with two derivatives."""
        first, *_ = own = self.pieces[number]
        real = [piece for piece in own if not piece.is_empty] or own
        last = real[0].lift(Jet([real[0].length.value, 1.0, 0.0]))
        for piece in real[1:]:
            last = jets.where_less(0.0, piece.length, piece.lift(Jet([piece.length.value, 1.0, 0.0])), last)
        return first.lift(Jet([0.0, 1.0, 0.0])), last

    def leaps(self, order: int) -> list[Jet]:
        """By how much a derivative jumps where each segment begins. A dwell of no length is passed over."""
        ends = [[jets.constant(end.derivative(order)) for end in self.ends(k)] for k in range(len(self.segments))]
        is_real = [jets.where_less(1e-12, segment.angle, 1.0, 0.0) for segment in self.segments]
        before, leaps = as_jet(0), []
        for (first, last), real in [*zip(ends, is_real, strict=True)] * 2:  # the first round finds the turn's end
            leaps.append((first - before) * real)
            before = jets.where_less(0.0, real, last, before)
        return leaps[len(ends) :]


def within_a_turn(angle: Jet) -> Jet:
    return angle - math.tau * jets.nearest_whole(angle * (1 / math.tau) - 0.5)
