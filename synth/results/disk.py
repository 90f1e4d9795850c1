"""Changes files so that a fault leaves them wholly old or wholly new."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from synth.errors import SynthError

_CURES = {
    errno.ENOSPC: "Free some space",
    errno.EFBIG: "Lift the limit on file size",
    errno.EDQUOT: "Free some of your quota",
}


class Changes:
    """Replaces and removes files, with a copy of each in `spare`, so that all can be undone."""

    def __init__(self, spare: Path) -> None:
        self._spare = spare
        self._copies: dict[Path, Path | None] = {}  # None where there was no file
        self._made_folders: list[Path] = []
        self._stranded = False

    def replace(self, path: Path, draft: Path) -> None:
        with self._changing(path):
            self._made_folders[:0] = missing_folders(path.parent)
            path.parent.mkdir(parents=True, exist_ok=True)
            os.replace(draft, path)

    def write(self, path: Path, content: bytes, draft: Path) -> None:
        with self._changing(path):
            draft.write_bytes(content)
            flush(draft)
            os.replace(draft, path)

    def remove(self, path: Path) -> None:
        with self._changing(path):
            path.unlink()

    def undo(self) -> str:
        """Returns a sentence on the state that the files are left in."""
        stranded = []
        for path, copy in self._copies.items():
            try:
                if copy is None:
                    path.unlink(missing_ok=True)
                else:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    shutil.move(copy, path)
            except OSError:
                stranded.append(str(path) if copy is None else f"{path} (the earlier one is {copy})")
        remove_empty(self._made_folders)
        self._copies, self._stranded = {}, self._stranded or bool(stranded)
        if stranded:
            return f"These could not be put back as they were: {', '.join(stranded)}."
        return "Earlier results are untouched."

    def forget(self) -> None:
        """Drop the copies, unless one is all that is left of its file."""
        if not self._stranded:
            shutil.rmtree(self._spare, ignore_errors=True)

    @contextlib.contextmanager
    def _changing(self, path: Path) -> Iterator[None]:
        first_change = path not in self._copies
        try:
            if first_change:
                self._copies[path] = self._copy(path)
            yield
        except OSError as error:
            if first_change:
                self._copies.pop(path, None)  # it is as it was
            raise _fault(path, error, self.undo()) from error

    def _copy(self, path: Path) -> Path | None:
        if not os.path.lexists(path):
            return None
        self._spare.mkdir(exist_ok=True)
        copy = self._spare / f"{os.getpid()}-{len(self._copies)}-{path.name}"
        shutil.copy2(path, copy, follow_symlinks=False)
        return copy


@contextlib.contextmanager
def explained_faults(path: Path) -> Iterator[None]:
    """For work that changes no earlier result."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _fault(path, error, "Earlier results are untouched.") from error


def _fault(path: Path, error: OSError, state: str) -> SynthError:
    cure = _CURES.get(error.errno or 0, "Close any program that holds it, check its permissions")
    if error.errno == errno.EISDIR:
        cure = "Move that folder away"
    return SynthError(
        f"cannot write to {path}: {error.strerror or error}. {cure}, or write somewhere else with --out. {state}"
    )


def write_whole(path: Path, content: bytes) -> None:
    """Replace one file all at once."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(content)
        flush(draft)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def write_together(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Replace several files of a folder: all of them, or none."""
    work = Path(tempfile.mkdtemp(prefix=".work-", dir=folder))
    changes, draft = Changes(work / "replaced"), work / "draft"
    try:
        for name, content in contents.items():
            changes.write(folder / name, content, draft)
    finally:
        draft.unlink(missing_ok=True)
        changes.forget()
        remove_empty([work])


def flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def missing_folders(path: Path) -> list[Path]:
    """Those that making this folder would make, the innermost first."""
    return [folder for folder in (path, *path.parents) if not folder.exists()]


def remove_empty(folders: list[Path]) -> None:
    for folder in folders:
        with contextlib.suppress(OSError):
            folder.rmdir()
