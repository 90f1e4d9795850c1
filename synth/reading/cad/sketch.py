"""What a drawing holds, whatever its format, and what the user is to be told of it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from synth.errors import InputError
from synth.reading import limits
from synth.reading.cad.curves import Array, Curve, Piece

_MOST_OBJECTS = 100_000
_MOST_LISTED = 20


@dataclass(frozen=True)
class Mark:
    """A drawn point."""

    place: Array
    layers: tuple[str, ...] = ()


@dataclass
class Sketch:
    unit_in_mm: float = 1.0
    curves: list[Curve] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unused: Counter[str] = field(default_factory=Counter)
    _objects: int = 0

    def count_object(self) -> None:
        """Blocks that nest can multiply a small file without end."""
        self._objects += 1
        if self._objects > _MOST_OBJECTS:
            raise InputError(f"it has more than {_MOST_OBJECTS:,} objects. Export the target's curve alone.")

    def add_mark(self, place: Array, layers: tuple[str, ...]) -> None:
        _check(place, "point")
        self.marks.append(Mark(place, layers))

    def add_curve(self, pieces: list[Piece], kind: str, layers: tuple[str, ...], faint: bool) -> None:
        for piece in pieces:
            _check(piece.outline, kind)
        longest = max((piece.distances[-1] for piece in pieces), default=0.0)
        if longest > 0:
            kept = [piece for piece in pieces if piece.distances[-1] > 1e-9 * longest]
            self.curves.append(Curve(kept, kind, layers, faint))
        else:
            self.unused[f"{kind} of no length"] += 1

    def unused_list(self) -> str:
        listed = [f"{count} × {what}" for what, count in self.unused.most_common(_MOST_LISTED)]
        rest = len(self.unused) - len(listed)
        return ", ".join(listed) + (f" and {rest} more kinds" if rest else "")


def _check(points: Array, kind: str) -> None:
    if not (np.abs(points) < limits.MAGNITUDE).all():
        raise InputError(f"one {kind} has a coordinate that is huge or not a number. Delete it or draw it again.")
