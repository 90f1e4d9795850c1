"""Hands tasks to a scheduler, and watches it: Dask itself would wait for ever for workers that have gone."""

from __future__ import annotations

import asyncio
import itertools
import pickle
from collections import deque
from collections.abc import Awaitable, Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from contextlib import ExitStack, suppress
from typing import Any

from synth.errors import InputError, SynthError
from synth.parallel.cluster import parcels
from synth.parallel.cluster.logs import quiet_dask

_CONNECTING = 5  # seconds
_PATIENCE = 15  # seconds without a worker, or without an answer from the scheduler
_WATCH = 1  # seconds between looks at the cluster while a task runs
_AHEAD = 4  # tasks sent for each of the cluster's threads


class Cluster:
    def __init__(self, address: str) -> None:
        self._address, self._threads = address, 1
        with ExitStack() as stack:
            stack.enter_context(quiet_dask())
            self._client = _connect(address)
            self._loop = self._client.loop.asyncio_loop
            stack.callback(self._disconnect)
            try:
                self._check_alive()
                self._check_releases()
            except SynthError as error:
                raise InputError(str(error)) from None
            self.close = stack.pop_all().close

    def map(self, function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]]) -> Iterator[Any]:
        unsent = iter(tasks)
        sent: deque[Future[bytes]] = deque()
        try:
            while True:
                for task in itertools.islice(unsent, max(_AHEAD * self._threads - len(sent), 0)):
                    sent.append(self._send(parcels.pack(function, task)))
                if not sent:
                    return
                yield parcels.unpack(self._first_answer(sent))
                sent.popleft()
        finally:
            for answer in sent:
                answer.cancel()

    def _send(self, parcel: bytes) -> Future[bytes]:
        return self._start(lambda: self._client.submit(pickle.loads, parcel, pure=False))

    def _first_answer(self, sent: deque[Future[bytes]]) -> bytes:
        try:
            while not sent[0].done() and not wait([sent[0]], _WATCH).done:
                for later in filter(Future.done, sent):
                    later.result()  # a failure need not wait its turn
                self._check_alive()
            return sent[0].result()
        except Exception as error:  # the scheduler and the workers can pass on any kind
            raise SynthError(f"{self._explain(error)} A study can then go on with --resume.") from None

    def _explain(self, error: Exception) -> str:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        if isinstance(error, SynthError):
            return str(error)
        if isinstance(error, KilledWorker):
            return (
                f"a task killed each worker that tried it, on the cluster at {self._address}. "
                "Give the workers more memory, or mend the Python function that crashes them; their logs say which."
            )
        if isinstance(error, CancelledError | CommClosedError) or not self._connected():
            return self._lost()
        cure = "Mend the fault that the logs of its scheduler and workers show."
        if "synth.parallel.cluster" in str(error) or "'synth'" in str(error):
            cure = parcels.SAME_RELEASE
        elif isinstance(error, ImportError):
            cure = "Install that module on every worker."
        return f"a task failed on the cluster at {self._address}: {type(error).__name__}: {error}. {cure}"

    def _lost(self) -> str:
        return f"the scheduler at {self._address} has stopped answering, or dropped the work. Check that it runs."

    def _check_alive(self) -> None:
        try:
            threads = self._start(self._client.nthreads).result(_PATIENCE)
        except Exception:  # a closing client fails in many ways
            raise SynthError(self._lost()) from None
        self._threads = max(sum(threads.values()), 1)
        try:
            self._start(lambda: self._client.wait_for_workers(1, timeout=_PATIENCE)).result(_PATIENCE)
        except Exception:
            raise SynthError(
                f"the scheduler at {self._address} has no workers that can take a task. If they died or paused, "
                f"their logs say why. Start some with `dask worker {self._address}`."
                if self._connected()
                else self._lost()
            ) from None

    def _connected(self) -> bool:
        return bool(self._client.status == "running")

    def _check_releases(self) -> None:
        question, ours = parcels.release_question(), parcels.release()
        try:
            answers = self._start(lambda: self._client.run(pickle.loads, question, on_error="return")).result(_PATIENCE)
        except (OSError, CancelledError):  # a worker may be leaving; each task checks again
            return
        for worker, answer in sorted(answers.items()):
            if answer != ours and not isinstance(answer, OSError):
                found = f"linkage-synth {answer}" if isinstance(answer, str) else f"no such release ({answer})"
                raise SynthError(
                    f"this is linkage-synth {ours}, but worker {worker} has {found}. {parcels.SAME_RELEASE}"
                )

    def _start(self, call: Callable[[], Awaitable[Any]]) -> Future[Any]:
        """Calls the client in its own thread, so that we choose how long to wait."""

        async def finish() -> Any:
            return await call()

        return asyncio.run_coroutine_threadsafe(finish(), self._loop)

    def _disconnect(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_CONNECTING)


def _connect(address: str) -> Any:
    from distributed import Client

    try:
        if not address.strip():
            raise ValueError("the address is empty")
        return Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at '{address}': {error}. "
            "Check that it runs, and give its address as tcp://host:8786."
        ) from None
