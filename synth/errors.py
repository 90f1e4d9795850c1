"""The ways a command can fail, each with its exit status."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

_MOST_SHOWN = 30


class SynthError(Exception):
    """Any failure that the toolkit explains itself.

    >>> issubclass(InputError, SynthError) and issubclass(NoAnswerError, SynthError)
    True
    """

    exit_status = 2


class InputError(SynthError, ValueError):
    """The input is wrong; the message names the cause and the cure.

    >>> InputError.exit_status
    2
    """


class NoAnswerError(SynthError):
    """The input is fine but has no answer, such as constraints that no design meets.

    >>> NoAnswerError.exit_status
    1
    """

    exit_status = 1


class Mistakes:
    """Gathers input errors, so that a user sees them all at once."""

    def __init__(self, source: str = "") -> None:
        self._source = source
        self.found: list[str] = []

    def add(self, key: str, message: str) -> None:
        self.found.append(f"{key}: {message}" if key else message)

    @contextmanager
    def at(self, key: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(key, str(error))

    def error(self) -> InputError:
        if len(self.found) == 1:
            return InputError(f"{self._source}: {self.found[0]}" if self._source else self.found[0])
        lines = [f"  {mistake}" for mistake in self.found[:_MOST_SHOWN]]
        if len(self.found) > _MOST_SHOWN:
            lines.append(f"  and {len(self.found) - _MOST_SHOWN} more")
        return InputError("\n".join([f"{self._source or 'the input'} has {len(self.found)} mistakes:", *lines]))

    def raise_any(self) -> None:
        if self.found:
            raise self.error()
