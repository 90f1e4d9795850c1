import os
import subprocess
import sys
from pathlib import Path

import matplotlib
import matplotlib.style
import pytest

from synth.drawing.style import figure

THEIRS = {"text.usetex": True, "savefig.dpi": 20, "savefig.transparent": True, "font.family": "No Such Font"}
NOTHING_LEAKS = """
import logging, os, sys, warnings
import numpy  # which adds filters of its own

def state():
    logger = logging.getLogger("matplotlib")
    return dict(os.environ), logger.level, warnings.filters[:], warnings.showwarning, sys.unraisablehook

before = state()
from pathlib import Path
from synth.cli.main import main
from synth.drawing.style import figure
main(["--version"])
with figure(Path("there.png"), size=(2, 2)) as canvas:
    canvas.add_subplot(title="stroke_1 in %").plot([0, 1])
assert state() == before
import matplotlib
assert matplotlib.rcParams["text.usetex"]
assert os.environ["MPLBACKEND"] != "pdf" or matplotlib.get_backend() == "pdf"
"""


def drawn(name):
    with figure(Path(name), size=(2, 2)) as canvas:
        canvas.add_subplot(title="stroke_1 in %").plot([0, 1])
    return Path(name).read_bytes()


@pytest.mark.parametrize("name", ["figure.png", "figure.svg"])
def test_a_users_style_changes_no_figure_and_is_kept(name):
    plain = drawn(name)
    with matplotlib.style.context(["dark_background", THEIRS]):
        before = matplotlib.rcParams.copy()
        assert drawn(name) == plain
        assert all(matplotlib.rcParams[key] == before[key] for key in before if key != "backend")


@pytest.mark.parametrize(
    "backend", ["not-installed", "pdf", pytest.param("module://not_installed.inline", marks=pytest.mark.slow)]
)
def test_a_users_environment_changes_no_figure_and_is_kept(backend):
    Path("matplotlibrc").write_text("".join(f"{key}: {value}\n" for key, value in THEIRS.items()))
    environment = os.environ | {"MPLBACKEND": backend, "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, "-c", NOTHING_LEAKS], env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert Path("there.png").read_bytes() == drawn("here.png")
