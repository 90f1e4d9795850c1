"""Where compiled code is kept between runs. Without a writable folder it is compiled each time."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import tempfile
from pathlib import Path


@functools.cache
def cache_folder() -> Path | None:
    # Numba misses an edit to a callee in another file, so the name covers the whole kernel.
    sources = sorted(Path(__file__).parent.parent.rglob("*.py"))
    edition = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    variables = ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA")
    bases = [os.environ.get(variable) for variable in variables] + [os.path.expanduser("~/.cache")]
    for base in bases:
        if base and os.path.isabs(base):
            folder = Path(base, "linkage-synth", edition)
            with contextlib.suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return None


def recall(key: str) -> bytes | None:
    """What was kept under the key, if it is still whole."""
    folder = cache_folder()
    if folder is not None:
        with contextlib.suppress(OSError):
            stored = (folder / key).read_bytes()
            if hashlib.sha256(stored[32:]).digest() == stored[:32]:
                return stored[32:]
    return None


def keep(key: str, content: bytes) -> None:
    folder = cache_folder()
    if folder is not None:
        with contextlib.suppress(OSError):
            (folder / key).write_bytes(hashlib.sha256(content).digest() + content)
