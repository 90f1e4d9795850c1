"""Arithmetic on named values. The text is parsed and walked, never run."""

from __future__ import annotations

import ast
import functools
import operator
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from synth.errors import InputError
from synth.reading import limits, names
from synth.reading.values import read_value, tidy


def _sine(degrees: Any) -> Any:
    """Exact at multiples of 90."""
    return np.where(degrees % 180 == 0, 0.0, np.sin(np.radians(degrees)))


_FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {  # 0 arguments stands for two or more
    "sin": (1, _sine),
    "cos": (1, lambda x: _sine(x + 90)),
    "tan": (1, lambda x: _sine(x) / _sine(x + 90)),
    "asin": (1, lambda x: np.degrees(np.arcsin(x))),
    "acos": (1, lambda x: np.degrees(np.arccos(x))),
    "atan": (1, lambda x: np.degrees(np.arctan(x))),
    "atan2": (2, lambda y, x: np.degrees(np.arctan2(y, x))),
    "sqrt": (1, np.sqrt),
    "abs": (1, np.abs),
    "hypot": (2, np.hypot),
    "min": (0, lambda *xs: functools.reduce(np.minimum, xs)),
    "max": (0, lambda *xs: functools.reduce(np.maximum, xs)),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
OF_AN_ANGLE = tuple(_FUNCTIONS[name][1] for name in ("sin", "cos", "tan"))
RESERVED = ("pi", *_FUNCTIONS)
Tree = float | str | tuple[Any, ...]  # a number, a name, or a function and its arguments


@dataclass(frozen=True)
class Expression:
    text: str
    tree: Tree
    uses: tuple[str, ...]

    def __call__(self, values: Any) -> Any:
        """`values[name]` is a number or an array. What has no value, such as 1/0, is NaN."""
        with np.errstate(all="ignore"):
            result = _walk(self.tree, values)
        return np.where(np.isfinite(result), result, np.nan)


def parse(text: str, known: Iterable[str], check: Callable[[str], None] | None = None) -> Expression:
    """`check` sees each name first, and may refuse it with a better reason than that it is unknown."""
    known, uses = list(known), {}
    if len(text) > limits.EXPRESSION_LENGTH:
        raise InputError(
            f"the expression is longer than the limit of {limits.EXPRESSION_LENGTH} characters. Shorten it."
        )

    def use(name: str) -> str:
        if check:
            check(name)
        found = uses[name] = names.resolve(name, known, "name")
        return found

    def build(node: ast.AST, depth: int) -> Tree:
        if depth > limits.EXPRESSION_DEPTH:
            raise InputError(f"the expression nests deeper than the limit of {limits.EXPRESSION_DEPTH}. Simplify it.")
        match node:
            case ast.Constant(int() | float() as number):
                return read_value(number)
            case ast.Name(name) if names.plain(name) == "pi":
                return np.pi
            case ast.Name(name):
                return use(name)
            case ast.Attribute(ast.Name(owner), field) if check and not field.startswith("_"):  # such as AB.mass
                return use(f"{owner}.{field}")
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)], build(left, depth + 1), build(right, depth + 1)
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)], build(operand, depth + 1)
            case ast.Call(ast.Name(name), arguments, []):
                count, function = _FUNCTIONS[names.resolve(name, _FUNCTIONS, "function")]
                if len(arguments) != count and (count or len(arguments) < 2):
                    raise InputError(f"{name} takes {count or 'two or more'} argument(s), not {len(arguments)}.")
                return function, *(build(argument, depth + 1) for argument in arguments)
        raise _not_arithmetic(text)

    source = tidy(text).replace("^", "**").replace("×", "*").replace("·", "*").replace("\n", " ")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            body = ast.parse(source.replace("#", "?"), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise _not_arithmetic(text) from None
    tree = build(body, 1)
    return Expression(text, tree, tuple(dict.fromkeys(uses.values())))


def _not_arithmetic(text: str) -> InputError:
    return InputError(
        f"{names.quoted(text)} is not an arithmetic expression. "
        f"Use numbers with a decimal point, names, + - * / ^, brackets, and {', '.join(_FUNCTIONS)}."
    )


def _walk(tree: Tree, values: Any) -> Any:
    if isinstance(tree, tuple):
        return tree[0](*(_walk(branch, values) for branch in tree[1:]))
    return np.asarray(values[tree] if isinstance(tree, str) else tree, float)
