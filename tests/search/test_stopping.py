"""Runs in processes of their own: stopped, killed and resumed."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import synth
from tests.helpers import rows_of

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
OPTIONS = {"evaluations": 600_000}
COMMAND = [sys.executable, "-m", "synth", "run", "quick-return", "--evaluations", "600000", "--out", "r"]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    synth.run("quick-return", out=folder, jobs=1, **OPTIONS)
    return (folder / "front.csv").read_bytes()


def started(*more):
    """A run that has saved its first task."""
    process = subprocess.Popen(
        [*COMMAND, *more],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # tests run in the background ignore it
    )
    deadline = time.monotonic() + 120
    while not any(Path("r/.work/checkpoints").glob("*.npz")):
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.01)
    return process


@pytest.mark.slow
def test_workers_change_nothing_and_resume_with_nothing_saved_starts(unbroken):
    synth.run("quick-return", out="r", jobs=2, resume=True, **OPTIONS)
    assert Path("r/front.csv").read_bytes() == unbroken and not Path("r/.work").exists()


@pytest.mark.slow
def test_ctrl_c_leaves_the_best_so_far_and_resumes_to_the_same_front(unbroken, cli):
    process = started()
    time.sleep(0.05)
    os.killpg(process.pid, signal.SIGINT)
    _, err = process.communicate(timeout=60)
    assert process.returncode == 130 and "--resume" in err and "Traceback" not in err
    assert rows_of("r/front.csv") and not json.loads(Path("r/run.json").read_text())["finished"]
    assert cli("pick r").status == 0
    changed = cli(*COMMAND[3:], "--resume --seed 9")
    assert changed.status == 2 and "search.seed was 1 and is now 9" in changed.err
    assert cli(*COMMAND[3:], "--resume --jobs 1").status == 0 and Path("r/front.csv").read_bytes() == unbroken


@pytest.mark.slow
def test_a_killed_run_with_a_cut_checkpoint_resumes_to_the_same_front(unbroken, cli):
    process = started()
    second = cli(*COMMAND[3:], "--resume")
    assert second.status == 2 and "another run" in second.err
    process.kill()
    process.communicate(timeout=60)  # returns only once its workers have gone too
    assert cli(*COMMAND[3:]).status == 2
    saved = next(Path("r/.work/checkpoints").glob("*.npz"))
    saved.write_bytes(saved.read_bytes()[:300])
    resumed = cli(*COMMAND[3:], "--resume --jobs 1")
    assert resumed.status == 0 and "damaged" in resumed.err and Path("r/front.csv").read_bytes() == unbroken


@pytest.mark.slow
def test_a_dead_worker_is_explained():
    process = started("--jobs", "2")
    next(child for child in psutil.Process(process.pid).children() if "LokyProcess" in " ".join(child.cmdline())).kill()
    _, err = process.communicate(timeout=60)
    assert "Traceback" not in err
    assert process.returncode == 0 or (process.returncode == 2 and "worker process died" in err)
