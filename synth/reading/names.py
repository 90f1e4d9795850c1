"""Names as people type them: any case, - or _, δ for delta."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Iterable

from synth.errors import InputError

_SYMBOLS = {"ε_d": "dynamics", "εd": "dynamics", "δ": "delta", "ω": "omega", "π": "pi"}


def plain(name: str) -> str:
    """The form in which two spellings of one name are equal."""
    name = unicodedata.normalize("NFKC", name).strip().casefold()
    for symbol, word in _SYMBOLS.items():
        name = name.replace(symbol, word)
    if "(" in name:  # a class such as folding(+-0), whose signs matter
        return name
    return re.sub(r"[\s_\-–−]+", "_", name)


def find(name: str, known: Iterable[str]) -> str | None:
    known = list(known)
    if name in known:
        return name
    return next((each for each in known if plain(each) == plain(name)), None)


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    spellings = {plain(each): each for each in known}
    close = difflib.get_close_matches(plain(name[:100]), spellings, n=1, cutoff=cutoff)
    return spellings[close[0]] if close else None


def resolve(name: object, known: Iterable[str], what: str) -> str:
    """The known name that was meant, or an error that offers the nearest."""
    known = list(known)
    found = find(name, known) if isinstance(name, str) else None
    if found is not None:
        return found
    close = nearest(str(name), known)
    cure = f"Did you mean '{close}'?" if close else f"Choose from: {', '.join(known) or 'none'}."
    raise InputError(f"unknown {what} {quoted(name)}. {cure}")


def quoted(value: object) -> str:
    """A user's value for a message, cut short and free of control characters."""
    text = repr(value) if not isinstance(value, int) or abs(value) < 10**60 else "a huge number"
    return text if len(text) <= 70 else text[:66] + "..."
