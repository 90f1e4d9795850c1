"""Whether each parameter of a mechanism file is a length, an angle or a plain number, from how the file uses it."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from synth.reading import expressions
from synth.reading.expressions import Expression, Tree
from synth.reading.values import kind_of

Uses = Sequence[tuple[Expression, str]]
"""Each expression of the file, with the kind of value that it gives."""

_KEEP_THE_KIND = (operator.add, operator.sub, operator.neg, np.hypot, np.abs)


def kinds_of(defaults: Mapping[str, Any], uses: Uses) -> dict[str, str]:
    """The first rule that speaks of a parameter decides. One that none speaks of is left out."""
    kinds: dict[str, str] = {}
    for name, kind in (*_with_a_unit(defaults), *_in_a_sine(uses), *_alike_to_their_value(uses)):
        kinds.setdefault(name, kind)
    for name in _alone_in_a_length(uses, kinds):
        kinds.setdefault(name, "length")
    return kinds


def _with_a_unit(defaults: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    return ((name, kind) for name, value in defaults.items() if (kind := kind_of(value)))


def _in_a_sine(uses: Uses) -> Iterator[tuple[str, str]]:
    for expression, _ in uses:
        for function, *arguments in _operations(expression.tree):
            if function in expressions.OF_AN_ANGLE:
                yield from ((name, "angle") for argument in arguments for name in _names_alike(argument))


def _alike_to_their_value(uses: Uses) -> Iterator[tuple[str, str]]:
    return ((name, kind) for expression, kind in uses for name in _names_alike(expression.tree))


def _alone_in_a_length(uses: Uses, kinds: Mapping[str, str]) -> Iterator[str]:
    """But for angles."""
    for expression, kind in uses:
        others = [name for name in expression.uses if kinds.get(name) != "angle"]
        if kind == "length" and len(others) == 1:
            yield others[0]


def _operations(tree: Tree) -> Iterator[tuple[Any, ...]]:
    if isinstance(tree, tuple):
        yield tree
        for branch in tree[1:]:
            yield from _operations(branch)


def _names_alike(tree: Tree) -> Iterator[str]:
    """Those of the same kind as the whole: they stand alone, in a sum, or scaled by a plain number."""
    if isinstance(tree, str):
        yield tree
    elif isinstance(tree, tuple):
        function, *arguments = tree
        is_multiple = function is operator.mul and any(isinstance(each, float) for each in arguments)
        is_fraction = function is operator.truediv and isinstance(arguments[1], float)
        if function in _KEEP_THE_KIND or is_multiple or is_fraction:
            yield from (name for argument in arguments for name in _names_alike(argument))
