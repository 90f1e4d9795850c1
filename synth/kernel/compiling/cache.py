"""Where compiled code is kept between runs. Without a writable folder it is compiled each time."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import tempfile
import uuid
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


def recall(key: object) -> bytes | None:
    """What was kept under the key, if it is still whole. The key's `repr` must name all that the code depends on."""
    folder, name = cache_folder(), _name(key)
    if folder is not None:
        with contextlib.suppress(OSError):
            stored = (folder / name).read_bytes()
            if _seal(name, stored[32:]) == stored[:32]:
                return stored[32:]
    return None


def keep(key: object, content: bytes) -> None:
    folder, name = cache_folder(), _name(key)
    if folder is not None:
        draft = folder / f"{uuid.uuid4().hex}.tmp"  # another process may be reading or writing the same entry
        with contextlib.suppress(OSError):
            try:
                draft.write_bytes(_seal(name, content) + content)
                draft.replace(folder / name)
            finally:
                draft.unlink(missing_ok=True)


def _name(key: object) -> str:
    return hashlib.sha256(repr(key).encode()).hexdigest()[:32]


def _seal(name: str, content: bytes) -> bytes:
    """Covers the name too, so that whole code in the wrong file is refused."""
    return hashlib.sha256(name.encode() + content).digest()
