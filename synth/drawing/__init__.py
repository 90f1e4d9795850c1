"""Pictures of numbers that were worked out elsewhere."""

import contextlib
import importlib
import logging
import os
import sys


def _import_matplotlib() -> None:
    """Import it whatever backend the environment names, and leave it as the user's own import would."""
    before = {name: os.environ.get(name) for name in ("MPLBACKEND", "MPLCONFIGDIR")}
    backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
    logger = logging.getLogger("matplotlib")
    level = logger.level
    logger.setLevel(logging.ERROR)  # it reports its font cache and a read-only home; neither needs attention
    try:
        importlib.import_module("matplotlib.figure")
    finally:
        logger.setLevel(level)
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
    if backend:
        with contextlib.suppress(ValueError, RuntimeError):  # not installed, and we draw without one
            sys.modules["matplotlib"].rcParams["backend"] = backend


_import_matplotlib()
