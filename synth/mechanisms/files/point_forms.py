"""The ways in which a planar file may write a point, and the keys of each."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from synth.errors import InputError
from synth.reading import names
from synth.reading.text import checked_keys


class _Form(NamedTuple):
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    dimensions: tuple[str, ...] = ()
    """What `at` stands in for: the first must be there if `at` is not."""


_FORMS = {
    "fixed": _Form(("fixed",)),
    "crank": _Form(("crank",), ("ratio",), ("length", "angle")),
    "slider": _Form(("slider", "stroke")),
    "cylinder": _Form(("cylinder", "stroke", "pivot"), (), ("length", "branch", "near")),
    "on": _Form(("on",), (), ("along", "across")),
    "parallelogram": _Form(("parallelogram",)),
    "RRR": _Form(("dyad", "from"), (), ("lengths", "branch", "near")),
    "RRP": _Form(("dyad", "from", "guide"), (), ("length", "branch", "near")),
    "RPR": _Form(("dyad", "from"), ("offset", "branch")),
    "PRP": _Form(("dyad", "guides"), ("branch",)),
    "RPP": _Form(("dyad", "from", "guide"), ("angle", "branch")),
}
DYADS = [form for form in _FORMS if form.isupper()]
INPUTS = ("crank", "slider", "cylinder")
_MAKERS = ("dyad", *(form for form in _FORMS if form not in DYADS))
_ALL_KEYS = {"at", *(key for form in _FORMS.values() for group in form for key in group)}


class Entry(NamedTuple):
    form: str
    keys: dict[str, Any]

    @property
    def uses(self) -> list[str]:
        """The points and slots that it names, as they are written."""
        return [name for key, value in self.keys.items() if key in _NAMING for name in _names_in(value)]


_NAMING = ("crank", "slider", "cylinder", "pivot", "on", "parallelogram", "from", "guide", "guides")


def _names_in(value: Any) -> list[str]:
    if isinstance(value, Mapping):  # a line through a place, whose coordinates are no points, or through a point
        through = value.get(names.find("through", map(str, value)))
        return [through] if isinstance(through, str) else []
    return [name for each in value for name in _names_in(each)] if isinstance(value, list) else [str(value)]


def is_point(written: Any) -> bool:
    return isinstance(written, Mapping) and any(names.find(key, written) for key in _MAKERS)


def read_entry(written: Any) -> Entry:
    keys = checked_keys(written, (), _ALL_KEYS)
    maker = next((key for key in _MAKERS if key in keys), None)
    if maker is None:
        raise InputError(f"it does not say what it is. Give one of {', '.join(_MAKERS)}.")
    form = names.resolve(keys["dyad"], DYADS, "dyad") if maker == "dyad" else maker
    required, optional, dimensions = _FORMS[form]
    if "at" in keys and dimensions:
        for key in set(dimensions) & set(keys):
            other = ", or write near in place of at" if "near" in dimensions and key == dimensions[0] else ""
            raise InputError(f"at already gives its {key}. Remove one of them{other}.")
        required += ("at",)
    elif form != "on":
        required += dimensions[:1]
    if "near" in keys and "branch" in keys:
        raise InputError("near and branch both choose its assembly. Keep one.")
    return Entry(form, checked_keys(written, required, (*optional, *dimensions)))


def pair(written: Any, key: str) -> tuple[Any, Any]:
    if not isinstance(written, list) or len(written) != 2:
        raise InputError(f"{key} needs two entries in brackets, not {names.quoted(written)}.")
    return written[0], written[1]


def label_of(written: Any) -> str:
    """A dimension that is one parameter is labelled with its name."""
    return written if isinstance(written, str) and written.isidentifier() else ""
