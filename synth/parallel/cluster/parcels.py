"""Work as it travels: bytes that `pickle.loads` performs on a worker.

So the scheduler imports nothing of ours, and a worker proves its release before it opens any work.
"""

from __future__ import annotations

import functools
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import synth
from synth.errors import SynthError

SAME_RELEASE = (
    "Install this copy of linkage-synth on every worker (in a copy of this checkout, run: "
    'pip install ".[cluster]"), and restart the workers.'
)


@functools.cache
def release() -> str:
    """The version, and a digest of the source, since many commits share one version."""
    import objectives

    digest = hashlib.sha256()
    for package in (synth, objectives):
        root = Path(package.__path__[0])
        modules = {path.relative_to(root).with_suffix("").parts: path for path in root.rglob("*.py")}
        for name, path in sorted(modules.items()):
            # Only a wheel keeps the studies here; and editors leave files that are no modules.
            if name[0] != "studies" and all(part.isidentifier() for part in name):
                digest.update(repr((name, path.read_bytes().splitlines())).encode())
    return f"{synth.__version__} (source {digest.hexdigest()[:8]})"


def release_question() -> bytes:
    return pickle.dumps(_Call(release))


def pack(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
    import cloudpickle

    try:
        work = cloudpickle.dumps((function, arguments))
    except (pickle.PicklingError, TypeError) as error:
        raise SynthError(
            f"the work cannot be sent to a cluster: {error}. Let your Python functions open such things "
            "themselves, or leave out --scheduler."
        ) from None
    return pickle.dumps(_Call(_perform, release(), work))


def unpack(answer: bytes) -> Any:
    """The task's result; or its own error, raised as it would be without a cluster."""
    result = pickle.loads(answer)
    if isinstance(result, SynthError):
        raise result
    return result


class _Call:
    """Unpickles as the result of a call."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._call = function, arguments

    def __reduce__(self) -> Any:
        return self._call


def _perform(wanted: str, work: bytes) -> bytes:
    import cloudpickle

    try:
        if release() != wanted:  # it joined after the first check
            raise SynthError(
                f"a worker has linkage-synth {release()}, not {wanted}. {SAME_RELEASE} "
                "A study can then go on with --resume."
            )
        function, arguments = pickle.loads(work)
        return cloudpickle.dumps(function(*arguments))
    except SynthError as error:
        return cloudpickle.dumps(error)
