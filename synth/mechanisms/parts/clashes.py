"""Which parts come too near each other over the motion, and whether they can be stacked all the same."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from objectives.motion import Array, Signal
from objectives.targets import Points
from synth.mechanisms.parts.layout import Layout
from synth.mechanisms.parts.ordering import Occupant, Plan
from synth.mechanisms.parts.shapes import Piece, Shape
from synth.mechanisms.parts.stacking import verdict_on

_SAME_PLACE = 1e-9  # of a pin: two bores this near are one


class Clashes(NamedTuple):
    """`depth` and `at` are (design, pair of rivals): how badly they overlap, 0 for not at all, and at which input."""

    plan: Plan
    depth: Array
    at: Array

    def of(self, design: int) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self.depth[design] > 0).tolist())


class Flaw(NamedTuple):
    """Something that no stacking can cure, and by how much metal each design falls short."""

    what: str
    lacking: Array
    slot_and_bore: tuple[Piece, str] | None = None


def clashes_in(motion: Any, layout: Layout) -> Clashes:
    rooms = _rooms(layout)
    columns = tuple((tuple(dict.fromkeys(p.tier for p in column.pieces)), column.hung) for column in layout.columns)
    rivals = tuple(_rivals(columns, list(rooms)))
    shapes = [shape for own in rooms.values() for shape in own]
    numbers = {id(shape): number for number, shape in enumerate(shapes)}
    pairs = [(k, a, b) for k, (first, second) in enumerate(rivals) for a in rooms[first] for b in rooms[second]]
    plan = Plan(1 + max(piece.tier for piece in layout.pieces), columns, rivals)
    depth, at = np.zeros((2, len(motion.start), len(rivals)))
    if pairs:
        moving = [body.name for body in motion.mechanism.model.structure.bodies[1:]]
        poses = [Signal(f"{what}.{body}.{axis}") for body in moving for what in ("body", "axis") for axis in "xy"]
        bodies = [moving.index(shape.body) if shape.body in moving else -1 for shape in shapes]
        needs = np.column_stack([a.radius + b.radius + layout.sizes.gap for _, a, b in pairs])
        ends = np.array([(numbers[id(a)], numbers[id(b)]) for _, a, b in pairs], np.int64)
        found = motion.overlaps(poses, bodies, [shape.core for shape in shapes], ends, needs)
        for (rival, _, _), own_depth, own_at in zip(pairs, found[0].T, found[1].T, strict=True):
            at[:, rival] = np.where(own_depth > depth[:, rival], own_at, at[:, rival])
            depth[:, rival] += own_depth
    return Clashes(plan, depth, at)


def _rooms(layout: Layout) -> dict[Occupant, list[Shape]]:
    rooms: dict[Occupant, list[Shape]] = {}
    for piece in layout.pieces:
        if piece.room:
            rooms.setdefault(("tier", piece.tier), []).append(piece.room)
    rooms |= {("column", k): [column.room] for k, column in enumerate(layout.columns)}
    return rooms | {("foot", k): [column.foot] for k, column in enumerate(layout.columns) if column.foot}


def _rivals(
    columns: tuple[tuple[tuple[int, ...], bool], ...], occupants: list[Occupant]
) -> Iterator[tuple[Occupant, Occupant]]:
    """Those that are joined are no rivals: tiers on one column never share a layer, and `flaws_of` spaces its bores."""

    def tiers(occupant: Occupant) -> set[int]:
        return {occupant[1]} if occupant[0] == "tier" else set(columns[occupant[1]][0])

    for first, second in itertools.combinations(occupants, 2):
        if second[0] == "foot":
            if first[0] == "column" and columns[first[1]][1] and first[1] != second[1]:
                yield second, first
        elif second[0] == "tier":
            if not any({first[1], second[1]} <= set(joined) for joined, _ in columns):
                yield first, second
        elif not tiers(first) & tiers(second):
            yield first, second


def stack_all(clashes: Clashes) -> tuple[Array, Array]:
    """For each design, the fewest layers, NaN for none; and the depth of the clashes that must go first."""
    depth = clashes.depth.copy()
    layers, excess = np.full(len(depth), np.nan), np.where(np.isnan(depth).any(axis=1), np.nan, 0.0)
    rows = np.flatnonzero(excess == 0)
    while len(rows):
        alike: dict[bytes, list[int]] = {}
        for row, pattern in zip(rows.tolist(), np.packbits(depth[rows] > 0, axis=1), strict=True):
            alike.setdefault(pattern.tobytes(), []).append(row)
        again = []
        for group in alike.values():
            verdict = verdict_on(clashes.plan, tuple(np.flatnonzero(depth[group[0]] > 0).tolist()))
            if verdict.layers:
                layers[group] = verdict.layers
            else:
                slightest = np.take(verdict.blamed, depth[np.ix_(group, verdict.blamed)].argmin(axis=1))
                excess[group] += depth[group, slightest]
                depth[group, slightest] = 0.0
                again += group
        rows = np.array(again, int)
    return np.where(excess == 0, layers, np.nan), excess


def flaws_of(layout: Layout) -> Iterator[Flaw]:
    sizes = layout.sizes
    for piece in layout.pieces:
        for (first, a), (second, b) in itertools.combinations(piece.bores.items(), 2):
            lacking = np.where(np.abs(a - b) < _SAME_PLACE * sizes.pin, 0.0, 2 * sizes.collar - np.abs(a - b))
            yield Flaw(f"the bores {first} and {second} of {piece.name} are too near each other", lacking)
        for name, bore in piece.bores.items():
            if piece.slot:
                lacking = sizes.collar - _from_slot(piece.slot, bore)
                yield Flaw(f"the slot of {piece.name} runs into its bore {name}", lacking, (piece, name))
            if piece.kind == "gear":
                yield Flaw(f"{piece.name} is too small for its shaft", sizes.collar + sizes.gap - piece.shape.radius)


def drilled(piece: Piece, layout: Layout) -> dict[str, tuple[Points, Array]]:
    """Each bore's place and radius, which is 0 where it is one with an earlier bore, or is spare and has no room."""
    sizes, found = layout.sizes, dict[str, tuple[Points, Array]]()
    for name, place in (piece.bores | piece.spare_bores).items():
        room = 2 * sizes.collar if name in piece.spare_bores else _SAME_PLACE * sizes.pin
        clear = np.ones(len(place), bool) if piece.slot is None else _from_slot(piece.slot, place) >= sizes.collar
        for other, radius in found.values():
            clear &= (np.abs(place - other) >= room) | (radius == 0)
        found[name] = place, clear * sizes.pin / 2
    return found


def _from_slot(slot: Shape, place: Points) -> Array:
    """The distance from its edge; below 0 within it. Its core is a rectangle."""
    along, across = slot.core[:, 1] - slot.core[:, 0], slot.core[:, 3] - slot.core[:, 0]
    seen = (place - slot.core.mean(axis=1)) * np.conj(along) / np.abs(along)
    beyond = np.array([np.abs(seen.real) - np.abs(along) / 2, np.abs(seen.imag) - np.abs(across) / 2])
    return np.asarray(np.hypot(*np.maximum(beyond, 0)) + np.minimum(beyond.max(axis=0), 0) - slot.radius)
