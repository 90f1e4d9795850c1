import json
from typing import NamedTuple

import pytest

from synth.cli.main import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} is not strict JSON"))


@pytest.fixture
def cli(capsys):
    """Runs a command in this process. A string is split at spaces; anything else is one word."""

    def run(*parts):
        words = [word for part in parts for word in (part.split() if isinstance(part, str) else [str(part)])]
        return Outcome(main(words), *capsys.readouterr())

    return run
