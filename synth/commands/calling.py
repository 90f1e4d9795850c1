"""Every public function checks its arguments' kinds, and explains in the caller's words."""

from __future__ import annotations

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ParamSpec, TypeVar

from synth.errors import InputError, SynthError
from synth.reading import names
from synth.reading.inputs import with_own_inputs
from synth.wording.shell import in_callers_words

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def is_name(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def described(value: object) -> str:
    """An argument as an error names it."""
    return "None" if value is None else f"a value of type {type(value).__name__}"


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _are_texts(value: object) -> bool:
    return isinstance(value, Iterable) and (iter(value) is value or all(map(_is_text, value)))


def _is_dict(value: object) -> bool:
    return hasattr(value, "keys")  # all that ** asks for, so a pandas row will do


def _are_functions(value: object) -> bool:
    return isinstance(value, Mapping) and all(_is_text(name) and callable(each) for name, each in value.items())


_KINDS: dict[str, tuple[Callable[[object], bool], str]] = {
    "out": (is_name, "a folder's name"),
    "file": (is_name, "a file's name"),
    "path": (is_name, "a file's name"),
    "table": (is_name, "a file's name; or give values and arrays as parameters={…}"),
    "study": (lambda value: is_name(value) or isinstance(value, Mapping), "a study's name, its file or a dict"),
    "parameters": (_is_dict, "a dict such as {'crank': 50}"),
    "functions": (_are_functions, "a dict of names and functions"),
    "where": (_are_texts, "a condition such as 'delta>=2', or a list of them"),
    "metrics": (_are_texts, "a list of metrics' names"),
    "by": (_is_text, "'knee', 'min:METRIC' or 'max:METRIC'"),
    "metric": (_is_text, "a metric's name"),
    "overlay": (_is_text, "a metric's name"),
}


def command(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Marks a public function."""
    signature, name = inspect.signature(function), function.__name__.rstrip("_")
    marked = with_own_inputs(function)

    @functools.wraps(function)
    def called(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        _check(name, signature, arguments, keywords)
        try:
            return marked(*arguments, **keywords)
        except (SynthError, KeyboardInterrupt) as stop:
            stop.args = tuple(in_callers_words(each) if isinstance(each, str) else each for each in stop.args)
            raise

    return called


def _check(name: str, signature: inspect.Signature, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> None:
    try:
        given = signature.bind(*arguments, **keywords).arguments
    except TypeError as error:
        unknown = [key for key in keywords if key not in signature.parameters and "named" not in signature.parameters]
        close = names.nearest(unknown[0], signature.parameters) if unknown else None
        cure = f"Did you mean {close}?" if close else f"See help(synth.{name})."
        raise InputError(f"synth.{name}: {error}. {cure}") from None
    for key, value in given.items():
        if key in _KINDS and value is not signature.parameters[key].default:
            fits, wanted = _KINDS[key]
            if not fits(value):
                raise InputError(f"`{key}` cannot be {described(value)}. Give {wanted}.")
