"""Spreads coarse pieces of work over cores, through joblib. Results come back in order."""

from __future__ import annotations

import atexit
import gc
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

from synth.errors import InputError, SynthError
from synth.reading import limits
from synth.reading.values import read_count

if TYPE_CHECKING:
    from synth.parallel.cluster.connection import Cluster

Result = TypeVar("Result")


class Workers:
    """`jobs` of None or -1 means every core. A scheduler is used within a `with` block."""

    def __init__(self, jobs: object = None, scheduler: str | None = None) -> None:
        self._scheduler, self._most_tasks = scheduler, 0
        self._cluster: Cluster | None = None
        try:
            self.jobs = -1 if jobs in (None, -1, "-1") else read_count(jobs, 1, limits.JOBS)
        except InputError as error:
            raise InputError(f"jobs: {error} Leave it out to use every core.") from None

    def __enter__(self) -> Workers:
        if self._scheduler is not None:
            from synth.parallel.cluster.connection import Cluster

            self._cluster = Cluster(self._scheduler)
        return self

    def __exit__(self, *_: object) -> None:
        if self._cluster:
            self._cluster.close()
            self._cluster = None

    def map(
        self, function: Callable[..., Result], tasks: Sequence[tuple[Any, ...]], threads: bool = False
    ) -> Iterator[Result]:
        """`threads` suits work that stays in the kernel; a search's bookkeeping needs processes."""
        if self._cluster and len(tasks) > threads:  # one small piece is not worth the journey
            yield from self._cluster.map(function, tasks)
            return
        if self.jobs == 1 or len(tasks) <= 1:
            yield from (function(*task) for task in tasks)
            return
        with self._started(function, tasks, threads) as results:
            for result in results:  # noqa: UP028 - `_started` closes them, without joblib's warning
                yield result

    @contextmanager
    def meanwhile(self, function: Callable[..., Result], *arguments: Any) -> Iterator[Callable[[], Result]]:
        """Gives a way to ask for the result. If worker processes are running, one begins on it at once."""
        if not self._most_tasks:
            yield lambda: function(*arguments)
            return
        with self._started(function, [arguments], threads=False) as results:
            yield lambda: [*results][0]

    @contextmanager
    def _started(
        self, function: Callable[..., Result], tasks: Sequence[tuple[Any, ...]], threads: bool
    ) -> Iterator[Iterator[Result]]:
        import joblib

        # Workers that have compiled many structures grow, and joblib then replaces them; no work is lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs were given")
        options = {"prefer": "threads"} if threads else {"initializer": _serve, "initargs": (os.getpid(),)}
        # A process costs memory even when idle; but a pool that shrank would have to start its workers again.
        self._most_tasks = max(self._most_tasks, len(tasks))
        count = min(joblib.cpu_count() if self.jobs < 0 else self.jobs, self._most_tasks)
        pool = joblib.Parallel(count, return_as="generator", batch_size=1, max_nbytes=None, **options)
        with _children_ignore_interrupts():
            results = pool(joblib.delayed(function)(*task) for task in tasks)
        try:
            yield results
        except BrokenExecutor:
            raise SynthError(
                "a worker process died, perhaps for lack of memory. "
                "Finished work is saved: go on with --resume, and fewer --jobs if it happens again."
            ) from None
        finally:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                results.close()


@contextmanager
def _children_ignore_interrupts() -> Iterator[None]:
    """Ctrl-C reaches the whole process group, but only the parent should answer it."""
    if threading.current_thread() is not threading.main_thread() or not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve(parent: int) -> None:
    """Runs first in each worker process, which must not outlive a parent that was killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.3)
        os._exit(1)

    gc.set_threshold(100_000)  # as in the command line's own process
    atexit.register(gc.freeze)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
