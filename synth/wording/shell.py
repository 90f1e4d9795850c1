"""Commands as a user would type them: in a shell, or in Python.

Messages are written in the command line's words. `in_callers_words` rewrites them for a Python caller.
"""

from __future__ import annotations

import contextlib
import os
import re
import shlex
import subprocess
from collections.abc import Iterator
from contextvars import ContextVar

_FROM_PYTHON = ContextVar("called from Python", default=True)
_SWITCHES = ("force", "resume", "gif")
_NUMBER = r"-?\d+(?:\.\d+)?"
_VALUE = rf"{_NUMBER}(?:,{_NUMBER})*|'[^']*'|(?:min|max)(?::\w+(?:\.\w+)*)?\b|(?:left|right),(?:left|right)|DIR"
_QUOTED = r"(?<!\w)'[^'\n]*'"  # the user's own text, which stays as it is
_OPTION = re.compile(rf"{_QUOTED}|(?<![^\s(])--(?P<name>[a-z]+(?:-[a-z]+)*)(?![\w/\\-])(?: (?P<value>{_VALUE}))?")
_COMMAND = re.compile(r"(?<![\w/-])synth (list|new|run|pick|analyse|evaluate|map|regulate|motion|inverse)\b")
_PHRASES = {
    "synth pick --out": "synth.pick(…, out=…)",
    "repeat the command": "repeat the call",
    "repeat its command": "repeat its call",
    "name=low:high": "name=(low, high)",
    "Give low:high": "Give (low, high)",
}


def command_line(*words: object) -> str:
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join(["synth", *map(str, words)])


@contextlib.contextmanager
def on_command_line() -> Iterator[None]:
    before = _FROM_PYTHON.set(False)
    try:
        yield
    finally:
        _FROM_PYTHON.reset(before)


def called_from_python() -> bool:
    return _FROM_PYTHON.get()


def in_callers_words(message: str) -> str:
    """
    >>> in_callers_words("Give another --out, add --force, or try --delta 1.5,3 or --by min:delta.")
    "Give another `out`, add force=True, or try delta=[1.5, 3] or by='min:delta'."
    """
    if not called_from_python():
        return message
    for typed, called in _PHRASES.items():
        message = message.replace(typed, called)
    return _COMMAND.sub(r"synth.\1", _OPTION.sub(_as_keyword, message))


def _as_keyword(option: re.Match[str]) -> str:
    if option["name"] is None:
        return option[0]
    name, value = option["name"].replace("-", "_"), option["value"]
    if name in _SWITCHES:
        return f"{name}=True" + (f" {value}" if value else "")
    if value is None:
        return f"`{name}`"
    if value.startswith("'") or re.fullmatch(_NUMBER, value):
        return f"{name}={value}"
    if re.match(_NUMBER, value):
        return f"{name}=[{value.replace(',', ', ')}]"
    return f"{name}={'folder' if value == 'DIR' else value!r}"
