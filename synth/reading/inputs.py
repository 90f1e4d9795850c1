"""Remembers the files that a command has read, so that it never writes over one."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Outside a marked command every file read so far counts, which errs on the safe side.
_READ: ContextVar[frozenset[Path]] = ContextVar("files read", default=frozenset())


def with_own_inputs(command: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Marks a command: its inputs are the files read during the call, and no others."""

    @functools.wraps(command)
    def marked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        before = _READ.set(frozenset())
        try:
            return command(*arguments, **keywords)
        finally:
            _READ.reset(before)

    return marked


def note_input(path: Path) -> None:
    _READ.set(_READ.get() | {path.absolute()})


def is_input(path: Path) -> bool:
    """By whatever spelling or link it was reached."""
    for read in _READ.get():
        with contextlib.suppress(OSError):
            if path.samefile(read):
                return True
    return False
