"""Keeps Dask's tracebacks out of our messages, for only as long as we use it."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from synth.errors import InputError

_SET_BY_IMPORT = ("distributed", "distributed.client", "distributed.gc", "bokeh", "tornado", "tornado.application")
_SILENT = logging.CRITICAL + 1


@contextmanager
def quiet_dask() -> Iterator[None]:
    """Imports Dask. Afterwards, the loggers are as they were before."""
    # One that is silent already will be put back by the thread that silenced it.
    loggers = [logger for logger in map(logging.getLogger, _SET_BY_IMPORT) if logger.level != _SILENT]
    before = [(logger, logger.level, logger.handlers[:], logger.propagate) for logger in loggers]
    try:
        try:
            import distributed  # noqa: F401
        except ImportError:
            raise InputError('--scheduler needs Dask. In the checkout, run: pip install ".[cluster]"') from None
        for logger in loggers:
            if logger.name != "bokeh":
                logger.setLevel(_SILENT)
        yield
    finally:
        for logger, level, handlers, propagate in before:
            logger.setLevel(level)
            logger.handlers, logger.propagate = handlers, propagate
