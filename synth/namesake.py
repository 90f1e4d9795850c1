"""Lets a user have a module named `objectives` too.

Ordinarily this changes nothing. When that name leads to anything but the package beside `synth`, that package is
loaded as `synth._objectives`, and the import statements of our own modules, and of no others, are pointed at it.
"""

from __future__ import annotations

import builtins
import contextlib
import importlib
import importlib.util
import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

_PUBLIC, _PRIVATE = "objectives", "synth._objectives"
_OURS = os.path.join(os.path.dirname(os.path.dirname(__file__)), _PUBLIC, "__init__.py")


def make_room() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if not name.startswith("synth."):
            return None
        if not _name_is_taken():
            return ModuleSpec(name, _Alias(name, _OURS)) if _within(name, _PRIVATE) else None
        if name == _PRIVATE:
            spec = importlib.util.spec_from_file_location(name, _OURS)
        else:
            spec = PathFinder.find_spec(name, path, target)
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Redirecting(name, spec.loader.path)
        return spec


class _Redirecting(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import}
        super().exec_module(module)
        if self.name.startswith(f"{_PRIVATE}."):
            _lend_public_name(module)


class _Alias(SourceFileLoader):
    """For a worker that has the public name free, and is sent objects by a process that has not."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[self.name] = importlib.import_module(_PUBLIC + self.name.removeprefix(_PRIVATE))


def _lend_public_name(module: ModuleType) -> None:
    """The reverse of `_Alias`: objects from a process that had the public name free are pickled under it."""
    name = _PUBLIC + module.__name__.removeprefix(_PRIVATE)
    theirs = None
    with contextlib.suppress(ValueError):  # a module made by hand has no spec
        theirs = importlib.util.find_spec(_PUBLIC)
    if not PathFinder.find_spec(name, getattr(theirs, "submodule_search_locations", None) or []):
        sys.modules.setdefault(name, module)


def _name_is_taken() -> bool:
    """Asked anew until the package is loaded, since a script may change its path after it imports `synth`."""
    if _PRIVATE in sys.modules:
        return sys.modules[_PRIVATE].__name__ == _PRIVATE
    if _PUBLIC in sys.modules:
        found = getattr(sys.modules[_PUBLIC], "__file__", None)
    else:
        found = getattr(importlib.util.find_spec(_PUBLIC), "origin", None)
    return found != _OURS and (not found or os.path.realpath(found) != os.path.realpath(_OURS))


def _import(name: str, globals: Any = None, locals: Any = None, fromlist: Any = None, level: int = 0) -> ModuleType:
    is_statement = not isinstance(fromlist, list)  # pickle passes a list, and means the user's module
    if level or not is_statement or not _within(name, _PUBLIC):
        return builtins.__import__(name, globals, locals, fromlist, level)
    module = builtins.__import__(_PRIVATE + name.removeprefix(_PUBLIC), fromlist=fromlist)
    return module if fromlist else sys.modules[_PRIVATE]


def _within(name: str, package: str) -> bool:
    return f"{name}.".startswith(f"{package}.")
