"""Finds the rigid bodies in a circle of points, and refuses a circle that is no four-link group of pins."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

from synth.errors import InputError

Pins = tuple[str, ...]
"""A body, by its points."""

_SOLVED = (
    "A circle must be a triad (a plate on three legs), or two pivoted plates joined by two links. "
    "Otherwise build one of its points from points outside it."
)


def bodies_of(ends: Mapping[str, tuple[str, str]], carried: Collection[str]) -> list[Pins]:
    """`ends` has each point of the circle with the two that it names. It is linked to them, or `carried` by them."""
    order = [*dict.fromkeys(end for pair in ends.values() for end in pair if end not in ends), *ends]
    bodies: list[Pins] = [(end, name) for name in ends if name not in carried for end in ends[name]]
    loose = [name for name in ends if name in carried]
    while _carry(bodies, loose, ends) or _fuse(bodies, order):
        pass
    for name in loose:
        first, second = ends[name]
        raise InputError(
            f"{name} is on {first} and {second}, but no body holds both, so {name} is free to slide. "
            "Within a circle, put it on two points that a link joins."
        )
    for body in bodies:
        outer = [name for name in body if name not in ends]
        if len(outer) > 1:
            raise InputError(
                f"the body {''.join(body)} is over-constrained: it is pinned at both {outer[0]} and {outer[1]}. "
                "Hang it on one of them, or build its points from those two alone."
            )
    _check_kind(bodies, ends)
    return bodies


def _carry(bodies: list[Pins], loose: list[str], ends: Mapping[str, tuple[str, str]]) -> bool:
    for name in loose:
        for k, body in enumerate(bodies):
            if set(ends[name]) <= set(body):
                if name in body:
                    raise InputError(_held_twice(body, f"the place of {name}"))
                bodies[k] = (*body, name)
                loose.remove(name)
                return True
    return False


def _fuse(bodies: list[Pins], order: Sequence[str]) -> bool:
    """Three bodies pinned in a triangle are one."""
    for first, second in combinations(bodies, 2):
        shared = [name for name in order if name in first and name in second]
        if len(shared) > 1:
            body = max(first, second, key=len)
            raise InputError(_held_twice(body, f"the distance from {shared[0]} to {shared[1]}"))
    for three in combinations(bodies, 3):
        corners = [set(first) & set(second) for first, second in combinations(three, 2)]
        if all(corners) and len(set.union(*corners)) == 3:
            bodies[:] = [body for body in bodies if body not in three]
            bodies.append(tuple(name for name in order if any(name in body for body in three)))
            return True
    return False


def _held_twice(body: Pins, what: str) -> str:
    return (
        f"the body {''.join(body)} is over-constrained: {what} is given twice, which leaves the circle a link short "
        "and free to move. Give it once, and tie the point that repeats it to another point."
    )


def _check_kind(bodies: Sequence[Pins], inner: Collection[str]) -> None:
    named = ["".join(body) for body in bodies]
    listed = ", ".join(named)
    if len(bodies) != 4:
        largest = max(named, key=len)
        raise InputError(
            f"the body {largest} is one of {len(bodies)} in this circle ({listed}), not of four. {_SOLVED}"
        )
    for name in inner:
        holders = [body for body in bodies if name in body]
        if len(holders) == 1:
            raise InputError(
                f"{name} joins the body {''.join(holders[0])} to no other, yet the circle runs through it. "
                f"Build the circle's other points without {name}."
            )
    kinds = sorted((len(body), sum(name not in inner for name in body)) for body in bodies)
    if kinds not in ([(2, 1), (2, 1), (2, 1), (3, 0)], [(2, 0), (2, 0), (3, 1), (3, 1)]):
        raise InputError(f"the bodies {listed} make a group that cannot be solved. {_SOLVED}")
