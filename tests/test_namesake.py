"""A user's own `objectives` and ours, in fresh processes."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from objectives.motion import VELOCITY
from tests.helpers import ROOT

pytestmark = pytest.mark.slow

THEIRS_WORKS = "import objectives\nassert objectives.MINE == 1 and not hasattr(objectives, 'Signal')\n"
ANALYSE = "assert synth.analyse('slider-crank', crank=30, rod=100)['metrics']['stroke'] > 59.999\n"


def python(*words, **options):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, *words], env=environment, capture_output=True, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def script(text):
    Path("script.py").write_text(text)
    return python("script.py")


def write(path, text="MINE = 1\n"):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(text)


def test_theirs_is_imported_first():
    write("objectives.py")
    script(THEIRS_WORKS + "import synth\n" + ANALYSE + THEIRS_WORKS)


def test_theirs_is_a_package_with_a_module_named_like_ours():
    write("objectives/__init__.py")
    write("objectives/motion.py", "MINE = 2\n")
    script("import synth\n" + ANALYSE + THEIRS_WORKS + "from objectives.motion import MINE\nassert MINE == 2")


def test_theirs_comes_onto_the_path_after_synth_is_imported():
    write("lib/objectives.py")
    script("import sys, synth\nsys.path.insert(0, 'lib')\n" + THEIRS_WORKS + ANALYSE)


def test_theirs_is_a_folder_without_an_init_file():
    write("objectives/mine.py")
    script("import synth\nfrom objectives import Signal, mine\nassert mine.MINE == 1")


def test_theirs_is_never_run_by_the_command():
    write("objectives.py", "raise SystemExit('theirs was run')\n")
    assert b"stroke" in python("-m", "synth", "analyse", "slider-crank", "crank=30", "rod=100")


def test_without_theirs_the_classes_are_those_that_synth_uses():
    script(
        "import sys, synth\n" + ANALYSE + "assert 'synth._objectives' not in sys.modules\n"
        "from objectives import Signal\nassert Signal.__module__ == 'objectives.motion'"
    )


def test_a_worker_without_theirs_reads_what_a_client_with_theirs_sends():
    write("client/objectives.py")
    send = "import pickle, sys, synth._objectives.motion as m; sys.stdout.buffer.write(pickle.dumps(m.VELOCITY))"
    receive = (
        "import pickle, sys; v = pickle.load(sys.stdin.buffer); import objectives as o; assert type(v) is o.Signal"
    )
    python("-c", receive, input=python("-c", send, cwd="client"))


def test_a_worker_with_theirs_reads_what_a_client_without_sends():
    write("worker/objectives.py")
    receive = "import pickle, sys, synth._objectives as o; assert type(pickle.load(sys.stdin.buffer)) is o.Signal\n"
    python("-c", receive + THEIRS_WORKS, input=pickle.dumps(VELOCITY), cwd="worker")


def test_worker_processes_beside_theirs():
    write("objectives.py")
    search = "synth.run('regulated-drive', evaluations=4000, jobs=2, out='results')\n"
    script("import synth\n" + THEIRS_WORKS + search)
    assert Path("results/report.html").exists()
