"""What a loop file may not say once it has ball joints."""

from __future__ import annotations

from collections.abc import Sequence

from synth.errors import Mistakes
from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.terms import Term
from synth.mechanisms.loops.links import Link

_CHOICE = 'Make this joint "R", "P" or "C", or list the rows so that the loop starts and ends with such joints.'


def check_balls(links: Sequence[Link], point: tuple[int, Sequence[Jet]] | None, mistakes: Mistakes) -> None:
    balls = [k for k, link in enumerate(links) if link.joint == "S"]
    for k, role in ((0, "the first joint is the input"), (len(links) - 1, "the last joint is the output")):
        if k in balls:
            mistakes.add(
                f"links, number {k + 1}", f"{role}, and a ball has no one angle or slide to be that. {_CHOICE}"
            )
    if mistakes.found:
        return
    if len(balls) > 2 or (len(balls) == 2 and balls[1] != balls[0] + 1):
        mistakes.add(
            "links",
            f"the balls in links {', '.join(str(k + 1) for k in balls)} leave the loop more than one freedom. "
            "Keep one ball, or two in neighbouring rows.",
        )
        return
    for k in balls:
        if _given(links[k].angle):
            mistakes.add(f"links, number {k + 1}, angle", "a ball turns freely, so this has no effect. Remove it.")
        if _given(links[k - 1].twist):
            mistakes.add(
                f"links, number {k}, twist",
                "the next joint is a ball, which has no axis, so this has no effect. Remove it.",
            )
    if len(balls) == 2:
        _check_rod(links[balls[0]], balls[0], point, mistakes)
    if balls:
        last, traced = links[balls[-1]], point is not None and point[0] == balls[-1]
        if _given(last.twist) and not _given(last.offset) and not traced:
            mistakes.add(
                f"links, number {balls[-1] + 1}, twist",
                "a ball has no axis, so on its row this has no effect without an offset. Remove it.",
            )


def _check_rod(rod: Link, row: int, point: tuple[int, Sequence[Jet]] | None, mistakes: Mistakes) -> None:
    if not _given(rod.length) and not _given(rod.offset):
        mistakes.add(f"links, number {row + 1}", "the rod between two balls needs a length. Give it one.")
    if point is None or point[0] != row:
        return
    if any(map(_given, point[1][1:])):
        mistakes.add("trace", "a rod between two balls spins freely, so only its line has a path. Use at = [x, 0, 0].")
    if _given(rod.offset):
        mistakes.add(
            f"links, number {row + 1}, offset",
            "a traced rod must lie along its x. Remove this, and give the distance between the balls as its length.",
        )


def _given(value: Jet) -> bool:
    return isinstance(value.value, Term) or value.value != 0
