"""A results folder that is never overwritten unasked and never left half written.

A command claims the folder, stages its numbers and publishes them together. Only then does it add
pictures, one at a time, so that whatever befalls a picture costs nothing else.
"""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import tomllib
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from synth.errors import InputError
from synth.reading.inputs import is_input
from synth.reading.text import FORMAT
from synth.results.disk import Changes, explained_faults, flush, missing_folders, remove_empty

WORK = ".work"  # holds the lock, the checkpoints, files not yet published and copies of those replaced


class FolderTakenError(InputError):
    """Something else is there, or is being written there."""


class Folder:
    """Files go by their names within the folder, such as "front.csv" or "parts/crank.stl".

    The record is the command's JSON file. It lists the files that are the command's own, so that a
    later one can clear those it does not remake.
    """

    def __init__(self, path: Path, record_name: str) -> None:
        self.path = path
        self.work = path / WORK
        self.checkpoints = self.work / "checkpoints"
        self._stage = self.work / "stage"
        self._changes = Changes(self.work / "replaced")
        self._record_name = record_name
        self._record: Mapping[str, Any] = {}
        self._published: set[str] = set()
        self._users_files: set[str] = set()  # inputs that stand in for a staged file

    @property
    def files(self) -> list[str]:
        """What has been published."""
        return [*sorted(self._published), self._record_name]

    def contents(self) -> list[str]:
        return sorted(entry.name for entry in self.path.iterdir() if entry.name != WORK)

    def has_checkpoints(self) -> bool:
        return any(self.checkpoints.glob("*"))

    def stored_record(self) -> dict[str, Any]:
        return read_record(self.path / self._record_name)

    def staged(self, name: str) -> Path:
        """Where to write a file that is to be published."""
        path = self._stage / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def write(self, name: str, text: str) -> None:
        self.staged(name).write_text(text, encoding="utf-8", newline="")

    def clear_stage(self) -> None:
        shutil.rmtree(self._stage, ignore_errors=True)

    def check_inputs(self) -> None:
        """Refuse if publishing what is staged would lose anything that the user wrote."""
        for name in self._staged_names():
            if is_input(self.path / name) and not (self._says_the_same(name) or self._is_plain_copy(name)):
                raise InputError(
                    f"{self.path / name} is an input, and the results would overwrite it. Give another --out."
                )

    def publish(self, record: Mapping[str, Any]) -> None:
        """Put what is staged in place of the earlier results: all of it, or none."""
        self._record, self._published = record, set()
        earlier = self._listed()
        stale = [self.path / name for name in sorted(earlier.difference(self._staged_names()))]
        names = self._ready()
        try:
            for path in stale:
                if path.is_file() and not is_input(path):
                    self._changes.remove(path)
            self._move_in(names)
        except KeyboardInterrupt:
            self._changes.undo()
            raise
        remove_empty([self.path / inner for name in earlier for inner in Path(name).parents[:-1]])

    @contextlib.contextmanager
    def picture(self, name: str) -> Iterator[Path]:
        """Publish a picture or page, and all that is staged with it. If it fails, warn and go on."""
        try:
            yield self.staged(name)
            names = self._ready()
        except Exception as error:
            self.clear_stage()
            cause = "out of memory" if isinstance(error, MemoryError) else str(error) or type(error).__name__
            warnings.warn(f"{self.path / name} was not made, but the numbers are written: {cause}", stacklevel=1)
        else:
            self._move_in(names)

    def tidy(self) -> None:
        """Leave nothing of the command's in the work folder but checkpoints."""
        self.clear_stage()
        self._changes.forget()

    def _ready(self) -> list[str]:
        """Stage the record, and get everything on to the disk. Returns the files to move in, the record last."""
        names = self._staged_names()
        kept = {name for name in names if is_input(self.path / name) and self._says_the_same(name)}
        self._users_files |= kept - self._listed()
        own = sorted(self._published.union(names) - self._users_files)
        record = {"format": FORMAT, **self._record, "files": own}
        self.write(self._record_name, json.dumps(record, indent=1, allow_nan=False))
        self.check_inputs()
        to_move = [*(name for name in names if name not in kept), self._record_name]
        for name in to_move:
            flush(self.staged(name))
        self._published.update(names)
        return to_move

    def _move_in(self, names: list[str]) -> None:
        for name in names:
            self._changes.replace(self.path / name, self.staged(name))
        self.clear_stage()

    def _staged_names(self) -> list[str]:
        return sorted(path.relative_to(self._stage).as_posix() for path in self._stage.rglob("*") if path.is_file())

    def _listed(self) -> set[str]:
        """The files that the stored record names, as far as they are within this folder."""
        names, home = self.stored_record().get("files"), self.path.resolve()
        texts = [name for name in names if isinstance(name, str)] if isinstance(names, list) else []
        return {name for name in texts if (home / name).parent.resolve().is_relative_to(home)}

    def _says_the_same(self, name: str) -> bool:
        """Whether the file in place can stand for the staged one."""
        old, new = _text(self.path / name), _text(self.staged(name))
        document = _document(old)
        return old == new or (document is not None and document == _document(new))

    def _is_plain_copy(self, name: str) -> bool:
        """Whether it is a study or design that this command stored, with no comment or spelling of the user's."""
        text = _text(self.path / name)
        document = _document(text)
        return name in self._listed() and document is not None and text == tomli_w.dumps(document)


def _text(path: Path) -> str:
    return path.read_text("utf-8-sig", "surrogateescape")


def _document(text: str) -> dict[str, Any] | None:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return None


def read_record(path: Path) -> dict[str, Any]:
    """Empty if it is missing or damaged."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


@contextlib.contextmanager
def claim(out: str | os.PathLike[str], record_name: str, overwrite: bool) -> Iterator[Folder]:
    """Take a folder for one command. If the command leaves nothing in a new folder, that goes again."""
    folder = Folder(Path(out), record_name)
    with explained_faults(folder.path), contextlib.ExitStack() as on_leaving:
        if folder.path.exists() and not folder.path.is_dir():
            raise FolderTakenError(f"{folder.path} is a file. Give --out a folder's name.")
        on_leaving.callback(remove_empty, [folder.work, *missing_folders(folder.path)])
        folder.work.mkdir(parents=True, exist_ok=True)
        on_leaving.enter_context(_locked(folder))
        if not overwrite:
            _require_empty(folder)
        on_leaving.callback(folder.tidy)
        folder.clear_stage()
        yield folder


@contextlib.contextmanager
def _locked(folder: Folder) -> Iterator[None]:
    """The system frees the lock even if the command is killed."""
    import filelock

    path = folder.work / "lock"
    lock = filelock.FileLock(path, blocking=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise FolderTakenError(
            f"another run is writing to {folder.path}. Wait for it, or give another --out."
        ) from None
    try:
        yield
    finally:
        with contextlib.suppress(OSError):  # Windows refuses while it is held, and removes it on release
            path.unlink()
        lock.release()


def _require_empty(folder: Folder) -> None:
    contents, resumable = folder.contents(), folder.has_checkpoints()
    if not contents and not resumable:
        return
    cure = f"Give another --out, {'go on with --resume, ' * resumable}or add --force to overwrite its results."
    if not folder.stored_record() and any(is_input(folder.path / name) for name in contents):
        cure = "It holds this command's input. Give another --out."
    raise FolderTakenError(f"{folder.path} already exists and is not empty. {cure}")
