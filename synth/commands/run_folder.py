"""Which folder a run goes to."""

from __future__ import annotations

import contextlib
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from synth.commands.subject import Name
from synth.results import stored_run
from synth.results.folder import Folder, FolderTakenError, claim
from synth.study.study import Study
from synth.wording.shell import called_from_python


@contextlib.contextmanager
def claim_for_run(study: Study, out: Name | None, force: bool, resume: bool) -> Iterator[Folder]:
    """Without `out`, Python takes the first free one of results/NAME, results/NAME-2, …: a cell is run many times."""
    usual = Path("results", study.name)
    with contextlib.ExitStack() as held:
        if out is not None or force or not called_from_python():
            yield held.enter_context(claim(usual if out is None else out, stored_run.RECORD, force or resume))
        elif resume:
            yield held.enter_context(claim(_to_resume(usual, study), stored_run.RECORD, True))
        else:
            yield _first_free(usual, held)


def _first_free(usual: Path, held: contextlib.ExitStack) -> Folder:
    for number in itertools.count(1):
        path = usual if number == 1 else usual.with_name(f"{usual.name}-{number}")
        if not (path.is_dir() and any(path.iterdir())):
            with contextlib.suppress(FolderTakenError):  # by a file, or by a run that began just now
                return held.enter_context(claim(path, stored_run.RECORD, False))
    raise AssertionError("the numbers never end")


def _to_resume(usual: Path, study: Study) -> Path:
    """The last folder that holds an unfinished search or a run of this very study."""
    numbered = {
        int(found[1]): path
        for path in usual.parent.glob("*")
        if (found := re.fullmatch(rf"{re.escape(usual.name)}-([0-9]+)", path.name))
    }
    for number in sorted(numbered, reverse=True):
        folder = Folder(numbered[number], stored_run.RECORD)
        if folder.has_checkpoints() or folder.stored_record().get("digest") == stored_run.digest(study):
            return folder.path
    return usual
