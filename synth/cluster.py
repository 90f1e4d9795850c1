"""Runs tasks on an existing Dask cluster, through joblib's Dask backend."""

from __future__ import annotations

import functools
import logging
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from synth.errors import InputError, SynthError

_PATIENCE = 5  # seconds


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask. In the checkout, run: pip install ".[cluster]"') from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self._address = address
        try:
            if not address.strip():
                raise ValueError("the address is empty")
            self._client = Client(address, timeout=_PATIENCE)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at '{address}': {error}. "
                "Check that it runs, and give its address as tcp://host:8786."
            ) from None
        try:
            self._client.wait_for_workers(1, timeout=2 * _PATIENCE)
        except TimeoutError:
            self.close()
            raise InputError(
                f"the scheduler at {address} has no workers. Start some with: dask worker {address}"
            ) from None

    def map(self, function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]]) -> Iterator[Any]:
        from concurrent.futures import CancelledError

        import joblib
        from distributed import KilledWorker

        # Arguments that joblib can see are scattered to one worker, and would be lost with it.
        calls = (joblib.delayed(functools.partial(function, *task))() for task in tasks)
        try:
            with joblib.parallel_config(backend="dask", client=self._client):
                results = joblib.Parallel(-1, return_as="generator", batch_size=1, pre_dispatch="4*n_jobs")(calls)
            yield from results
        except (CancelledError, KilledWorker, OSError, ImportError) as error:
            raise SynthError(
                f"the cluster at {self._address} failed: {error!r}. Check that its workers run this release of "
                "linkage-synth; a study can then go on with --resume."
            ) from None

    def close(self) -> None:
        self._client.close()
