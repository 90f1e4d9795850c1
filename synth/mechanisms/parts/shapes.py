"""The flat pieces and the round columns that a linkage is built of, for a batch of designs."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from objectives.motion import Array
from objectives.targets import Points


class Shape(NamedTuple):
    """All within `radius` of the hull of `core`, a (design, point) table of x + iy in the axes of `body`."""

    body: str
    core: Points
    radius: Array


def rounded(body: str, points: list[Points], radius: Array) -> Shape:
    return Shape(body, np.column_stack(points), radius)


@dataclass(eq=False)
class Piece:
    """Something cut from sheet. Pieces with the same `tier` always lie in one layer, as a block does with its slot."""

    name: str
    kind: str
    shape: Shape
    tier: int
    room: Shape | None
    """What others must keep clear of. A block has none, since it stays within the piece that guides it."""
    bores: dict[str, Points] = field(default_factory=dict)
    """By the column that goes through."""
    spare_bores: dict[str, Points] = field(default_factory=dict)
    """For points that are no joints. Each is drilled only where there is room."""
    slot: Shape | None = None


@dataclass(eq=False)
class Column:
    """A pin, a shaft or a post, with its spacers. It goes through every layer between its pieces and its plate."""

    name: str
    kind: str
    body: str
    """The body that it is fixed in."""
    place: Points
    room: Shape
    pieces: list[Piece]
    hung: bool = False
    """Whether it is held by a frame plate, which may be either."""
    foot: Shape | None = None
    """What it takes of its plate, if that is more than its room."""
