"""Forms of words and numbers that the command line, the pages and the drawings share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

NEAR_DEAD = "is near a dead position"


def in_full(value: object) -> str:
    """A dimension with just the digits that give it back exactly.

    >>> in_full(50.0), in_full(0.1 + 0.2), in_full("harmonic")
    ('50', '0.30000000000000004', 'harmonic')
    """
    return repr(float(value) + 0.0).removesuffix(".0") if isinstance(value, float) else str(value)


def listing(words: Sequence[str]) -> str:
    """
    >>> listing(["O", "A", "B"]), listing(["O"])
    ('O, A and B', 'O')
    """
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def leading_columns(run: Mapping[str, Any]) -> list[str]:
    """Those of a front that a short table shows. Unlike structures have no dimensions in common."""
    others = ["structure"] if run.get("structures") else run["searched"]
    return list(dict.fromkeys([*run["objectives"], *others]))


def how_sure(run: Mapping[str, Any]) -> str:
    """What a search knows of its own result, with the cure if that is little; "" if there is nothing to say."""
    found, more = run["convergence"], f"--evaluations {4 * run['evaluations']}"
    if "islands" not in found:
        return f"The search was still improving. For a better result: {more}" * found["still_improving"]
    agreeing, islands = found["agreeing"], found["islands"]
    reached = f"{agreeing or 'None'} of {islands} independent islands reached this result"
    if agreeing >= min(islands, 3):
        return f"{reached}, so a better one is unlikely."
    return f"{reached}{' before the last polish' * (not agreeing)}, so a better one may exist. To be surer: {more}"
