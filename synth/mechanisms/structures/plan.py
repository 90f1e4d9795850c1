"""A structure, as the order in which its points are assembled. Equal structures have equal plans."""

from __future__ import annotations

import hashlib
import itertools
import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from synth.kernel.sketches.layout import CRANK, FIXED, ON, RPR, RRP, RRR

Body = tuple[int, int]
"""A dyad's point and one of its ends, or one of the next two. A slider's block is its point twice."""
FRAME, DRIVER = (0, 0), (0, -1)
_COUNTS = ("two", "four", "six", "eight", "ten", "twelve", "fourteen", "sixteen", "eighteen", "twenty")


class Step(NamedTuple):
    """A point: FIXED; on the CRANK; ON the body from the dyad `first` to its end `second`; or a dyad.

    RRR joins two points. RRP is a rod from `first` to a slider on the frame. RPR is a slot about `first`, with a block
    at `second`, and is no point itself. Point 0 is the crank's centre, to which nothing else is pinned.
    """

    kind: int
    first: int = 0
    second: int = 0

    @property
    def parents(self) -> tuple[int, ...]:
        return () if self.kind in (FIXED, CRANK) else (self.first,) if self.kind == RRP else (self.first, self.second)

    @property
    def pinned_ends(self) -> tuple[int, ...]:
        """Of a dyad: the ends whose bodies can carry further points."""
        return self.parents if self.kind == RRR else self.parents[:1] if self.kind > RRR else ()


@dataclass(frozen=True, order=True)
class Plan:
    """The last step is the traced point or the output's dyad."""

    steps: tuple[Step, ...]

    @cached_property
    def dyads(self) -> list[int]:
        return [point for point, step in enumerate(self.steps) if step.kind >= RRR]

    @property
    def links(self) -> int:
        return 2 + 2 * len(self.dyads)

    @cached_property
    def name(self) -> str:
        code = bytes(number for step in self.steps for number in step)
        return f"{_COUNTS[self.links // 2 - 1]}-bar-{hashlib.sha256(code).hexdigest()[:6]}"

    @staticmethod
    def links_in(name: str) -> int:
        """Of the structure with this name; 0 if it is no structure's name."""
        found = re.fullmatch(rf"({'|'.join(_COUNTS)})-bar-[0-9a-f]+", name)
        return 2 + 2 * _COUNTS.index(found[1]) if found else 0

    @cached_property
    def bodies(self) -> dict[Body, list[int]]:
        return bodies_of(self.steps)

    @cached_property
    def is_sound(self) -> bool:
        """Whether every dyad joins two bodies, at points that are there."""
        for point in self.dyads:
            ends = self.steps[point].parents
            if any(end == 0 or self.steps[end].kind == RPR for end in ends):
                return False
            held = {*ends, 0} if len(ends) == 1 else set(ends)
            earlier = (points for body, points in self.bodies.items() if body[0] < point and body != DRIVER)
            on_crank = all(self.steps[end].kind == CRANK for end in ends) and len(ends) == 2
            if len(held) < 2 or on_crank or any(held.issubset(points) for points in earlier):
                return False
        return True


def most_points(links: int) -> int:
    """The crank's centre, a traced point, and three for each dyad."""
    return 2 + 3 * (links // 2 - 1)


def bodies_of(steps: Sequence[Step]) -> dict[Body, list[int]]:
    """The points of each body. A bar begins with its two ends."""
    bodies: dict[Body, list[int]] = {FRAME: [], DRIVER: [0]}
    for point, step in enumerate(steps):
        if step.kind <= ON:
            bodies[{FIXED: FRAME, CRANK: DRIVER}.get(step.kind, (step.first, step.second))].append(point)
        for end in step.pinned_ends:
            bodies[point, end] = [end] if step.kind == RPR else [end, point]
    return bodies


def point_on(body: Body) -> Step:
    return Step(FIXED) if body == FRAME else Step(CRANK) if body == DRIVER else Step(ON, *body)


def settled(steps: Sequence[Step], roots: Sequence[int]) -> tuple[Plan, tuple[int, ...]]:
    """The plan of just those steps that the roots need, in its one standard order; and where each was before.

    The steps may come in any order, so long as none needs itself.
    """
    shapes: dict[int, tuple[int, int]] = {}

    def shape(point: int) -> tuple[int, int]:
        """Sorts deeper points first, and is the same for points that may be exchanged."""
        if point not in shapes:
            step = steps[point]
            below = [shape(parent) for parent in step.parents]
            below = sorted(below) if step.kind == RRR else below
            depth = min((each[0] for each in below), default=1 - step.kind) - 1
            shapes[point] = depth, zlib.crc32(repr((step.kind, below)).encode())
        return shapes[point]

    def visits(points: Sequence[int], order: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        """Each way to go on from `order` until it holds these points, in turn, after their parents."""
        if not points:
            yield order
        elif points[0] in order:
            yield from visits(points[1:], order)
        else:
            step = steps[points[0]]
            for parents in turns_of(step.parents) if step.kind == RRR else [sorted(step.parents, key=shape)]:
                for reached in visits(parents, order):
                    yield from visits(points[1:], (*reached, points[0]))

    def turns_of(points: Sequence[int]) -> list[tuple[int, ...]]:
        wanted = sorted(map(shape, points))
        return [turn for turn in itertools.permutations(points) if list(map(shape, turn)) == wanted]

    def renumbered(order: tuple[int, ...]) -> Plan:
        new = {old: place for place, old in enumerate(order)}
        moved = ((steps[old].kind, [new[parent] for parent in steps[old].parents]) for old in order)
        return Plan(tuple(Step(kind, *(sorted(ends) if kind == RRR else ends)) for kind, ends in moved))

    return min((renumbered(order), order) for turn in turns_of(roots) for order in visits(turn, (0,)))
