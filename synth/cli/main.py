"""The `synth` command."""

from __future__ import annotations

import _thread
import atexit
import codecs
import contextlib
import gc
import io
import json
import os
import sys
import threading
import warnings
from collections.abc import Sequence
from typing import Any

import synth
from synth.cli import arguments, show
from synth.errors import SynthError
from synth.wording.shell import on_command_line

INTERRUPTED = 130
_SPELT_OUT = {"δ": "delta", "ε": "eps", "π": "pi", "°": "deg", "²": "^2", "…": "...", "±": "+/-", "ψ": "psi"}


def console() -> int:
    """The program's entry. Whatever changes the whole process belongs here, and not in `main`."""
    gc.set_threshold(100_000)  # collecting garbage among the libraries' objects would take a tenth of a run
    atexit.register(gc.freeze)
    _tolerate_any_console()
    sys.unraisablehook = _repeat_lost_interrupt
    status = main()
    try:
        sys.stdout.flush()
    except OSError:  # Python would fail again, flushing at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return status


def main(words: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if words is None else words)
    try:
        with on_command_line(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
            status = _perform(words)
        sys.stdout.flush()
        return status
    except SynthError as error:
        return _fail(str(error), error.exit_status, words)
    except KeyboardInterrupt as stop:
        return _fail(str(stop) or "interrupted.", INTERRUPTED, words)
    except MemoryError:
        return _fail("out of memory. Ask for fewer designs at once, or close other programs.", 2, words)
    except OSError as error:
        if isinstance(error, BrokenPipeError):
            return 0
        return _fail(f"cannot read or write {error.filename or 'the output'}: {error.strerror or error}.", 2, words)


def _perform(words: Sequence[str]) -> int:
    if not words or words[0] in ("-h", "--help", "help"):
        print(arguments.overview())
        return 0
    if words[0] == "--version":
        print(f"linkage-synth {synth.__version__}")
        return 0
    if words[0] == "--json" and len(words) > 1:
        words = [*words[1:], words[0]]
    command, given = arguments.parse(words)
    wants_json = given.pop("json")
    if command == "run":
        given["progress"] = sys.stderr is not None and sys.stderr.isatty()  # a log wants no bar
    result = getattr(synth, command)(**given)
    if wants_json:
        show.as_json(command, result)
    else:
        show.FOR_PEOPLE[command](result)
    if command in ("analyse", "pick") and not result["feasible"]:
        print(f"synth: the design is infeasible: {result['reason']}.", file=sys.stderr)
        return 1
    return 0


def _fail(message: str, status: int, words: Sequence[str]) -> int:
    with contextlib.suppress(OSError):
        print(f"synth: {message}", file=sys.stderr)
        if "--json" in words:
            print(json.dumps({"error": message}))
    return status


def _repeat_lost_interrupt(lost: Any) -> None:
    """Python drops an exception raised in a destructor or a callback, and Ctrl-C can land in one."""
    if isinstance(lost.exc_value, KeyboardInterrupt):
        threading.Timer(0.01, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)


def _tolerate_any_console() -> None:
    def spell_out(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        letters = error.object[error.start : error.end]
        return "".join(_SPELT_OUT.get(c) or c.encode("ascii", "backslashreplace").decode() for c in letters), error.end

    codecs.register_error("spell_out", spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_out")
