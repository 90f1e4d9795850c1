"""linkage-synth: design mechanisms by optimisation.

Each command has a function of the same name, which returns what its --json option prints.
A result shows itself in a notebook, has .figure() and .to_pandas(), and is accepted by the next function.

>>> import synth
>>> synth.analyse("four-bar", crank=40, coupler=120, rocker=80, frame=100)["metrics"]["grashof"]
'crank-rocker'
"""

from __future__ import annotations

import builtins
import importlib
from typing import TYPE_CHECKING, Any

from synth.errors import InputError, NoAnswerError, SynthError
from synth.namesake import make_room as _make_room

if TYPE_CHECKING:
    from synth.commands.analyse import analyse
    from synth.commands.catalogue import list_ as list
    from synth.commands.catalogue import new
    from synth.commands.evaluate import evaluate
    from synth.commands.inverse import inverse
    from synth.commands.map import map_ as map
    from synth.commands.motion import motion
    from synth.commands.pick import pick
    from synth.commands.regulate import regulate
    from synth.commands.run import run

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "NoAnswerError",
    "SynthError",
    "analyse",
    "evaluate",
    "inverse",
    "list",
    "map",
    "motion",
    "new",
    "pick",
    "regulate",
    "run",
]

_make_room()

# Imported on first use, so that `synth --help` does not wait for NumPy and numba.
_HOMES = {"list": ("catalogue", "list_"), "new": ("catalogue", "new"), "map": ("map", "map_")}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'synth' has no attribute {name!r}")
    module, function = _HOMES.get(name, (name, name))
    return getattr(importlib.import_module(f"synth.commands.{module}"), function)


def __dir__() -> builtins.list[str]:
    return [*__all__, "__version__"]
