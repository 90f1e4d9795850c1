"""Commands as a user would type them."""

from __future__ import annotations

import os
import shlex
import subprocess


def command_line(*words: object) -> str:
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join(["synth", *map(str, words)])
