"""A record of arithmetic: operators on a Term build a graph instead of computing a number."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator


class Term:
    """One operation. `varying` says whether it depends on the input angle."""

    __slots__ = ("args", "name", "op", "varying")

    def __init__(self, op: str, *args: Scalar, name: str = "") -> None:
        self.op = op
        self.args = args
        self.name = name
        self.varying: bool = op == "input" or any(is_varying(arg) for arg in args)

    def __add__(self, other: Scalar) -> Scalar:
        return self if other == 0 else Term("add", self, other)

    __radd__ = __add__

    def __sub__(self, other: Scalar) -> Scalar:
        return self if other == 0 else Term("sub", self, other)

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self if other == 0 else Term("sub", other, self)

    def __mul__(self, other: Scalar) -> Scalar:
        if other == 0:
            return 0.0
        return self if other == 1 else Term("mul", self, other)

    __rmul__ = __mul__

    def __truediv__(self, other: Scalar) -> Scalar:
        return Term("div", self, other)

    def __rtruediv__(self, other: Scalar) -> Scalar:
        return Term("div", other, self)

    def __neg__(self) -> Scalar:
        return Term("neg", self)

    def __abs__(self) -> Scalar:
        return Term("abs", self)


Scalar = Term | float


def is_varying(value: Scalar) -> bool:
    return isinstance(value, Term) and value.varying


def if_less(left: Scalar, right: Scalar, then: Scalar, otherwise: Scalar) -> Scalar:
    """`then` where left < right, else `otherwise`; a NaN picks `otherwise`."""
    if not isinstance(left, Term) and not isinstance(right, Term):
        return then if left < right else otherwise
    return then if then == otherwise else Term("if_less", left, right, then, otherwise)


def in_order(results: Iterable[Scalar], is_leaf: Callable[[Term], bool]) -> Iterator[Term]:
    """Each term that the results need, once, after its arguments."""
    seen: set[Term] = set()
    stack = [(term, False) for term in results if isinstance(term, Term)][::-1]
    while stack:
        term, arguments_done = stack.pop()
        if arguments_done:
            yield term
        elif term not in seen:
            seen.add(term)
            stack.append((term, True))
            if not is_leaf(term):
                stack.extend((arg, False) for arg in term.args[::-1] if isinstance(arg, Term))


def at_input(result: Scalar, value: Scalar, done: dict[Term, Scalar]) -> Scalar:
    """The same arithmetic with a value in place of the input. `done` remembers the terms met so far."""
    for term in in_order([result], lambda term: not term.varying or term in done):
        if term.op == "input":
            done[term] = value
        elif term.varying and term not in done:
            copy = done[term] = Term(term.op, *(done.get(a, a) if isinstance(a, Term) else a for a in term.args))
            copy.varying |= term.op == "fetch"  # the table is at hand only where the input is
    return done.get(result, result) if isinstance(result, Term) else result
