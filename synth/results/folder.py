"""A results folder that is never overwritten unasked and never left half written."""

from __future__ import annotations

import contextlib
import errno
import json
import os
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from synth.errors import InputError, SynthError
from synth.reading.text import FORMAT

WORK = ".work"  # holds the lock, the checkpoints and files not yet published
_CURES = {
    errno.ENOSPC: "Free some space",
    errno.EFBIG: "Lift the limit on file size",
    errno.EDQUOT: "Free some of your quota",
}


class Folder:
    """Files are written under `staged`, and `publish` moves them into place once all are whole."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.work = path / WORK
        self.keep_work = False

    def contents(self) -> list[str]:
        return sorted(entry.name for entry in self.path.iterdir() if entry.name != WORK)

    def staged(self, name: str) -> Path:
        return self.work / "stage" / name

    def clear_stage(self) -> None:
        shutil.rmtree(self.staged(""), ignore_errors=True)
        self.staged("").mkdir()

    def staged_names(self) -> list[str]:
        return sorted(path.name for path in self.staged("").iterdir())

    def write(self, name: str, text: str) -> None:
        self.staged(name).write_text(text, encoding="utf-8", newline="")

    def publish(self, record_name: str, record: Mapping[str, Any]) -> list[str]:
        """The record lists the files, so that a later run in this folder can clear those it does not remake."""
        files = self.staged_names()
        self.write(record_name, json.dumps({"format": FORMAT, **record, "files": files}, indent=1, allow_nan=False))
        for name in (*files, record_name):
            _flush(self.staged(name))
        stale: set[str] = set()
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            stale = set(json.loads((self.path / record_name).read_bytes())["files"]) & set(self.contents())
        for name in (*files, record_name):
            os.replace(self.staged(name), self.path / name)
        for name in stale.difference(files):
            (self.path / name).unlink()
        return [*files, record_name]


@contextlib.contextmanager
def claim(out: str | os.PathLike[str], overwrite: bool, other_cure: str = "") -> Iterator[Folder]:
    """Take a folder for one command. The system frees the lock even if the command is killed."""
    import filelock

    folder = Folder(Path(out))
    with explained_faults(folder.path):
        if folder.path.exists() and not folder.path.is_dir():
            raise InputError(f"{folder.path} is a file. Give --out a folder's name.")
        made = [path for path in (folder.path, *folder.path.parents) if not path.exists()]
        folder.keep_work = (folder.work / "checkpoints").exists()
        folder.work.mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(folder.work / "lock", blocking=False)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise InputError(f"another run is writing to {folder.path}. Wait for it, or give another --out.") from None
        try:
            if not overwrite and (folder.contents() or folder.keep_work):
                raise InputError(
                    f"{folder.path} already exists and is not empty. Give another --out, {other_cure}"
                    "or add --force to overwrite its results."
                )
            folder.clear_stage()
            yield folder
        finally:
            shutil.rmtree(folder.staged("") if folder.keep_work else folder.work, ignore_errors=True)
            lock.release()
            for path in [] if folder.keep_work else [folder.work / "lock", folder.work, *made]:
                with contextlib.suppress(OSError):  # only what is empty goes
                    path.unlink() if path.name == "lock" and path.parent == folder.work else path.rmdir()


@contextlib.contextmanager
def explained_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cure = _CURES.get(error.errno or 0, "Close any program that holds it, check its permissions")
        raise SynthError(
            f"cannot write to {path}: {error.strerror or error}. {cure}, or write somewhere else with --out. "
            "Earlier results are untouched."
        ) from error


def write_whole(path: Path, content: bytes) -> None:
    """Replace one file all at once."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(content)
        _flush(draft)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())
