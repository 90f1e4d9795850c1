"""Runs in processes of their own: stopped, killed, resumed, and spread over a cluster."""

import json
import os
import signal
import socket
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
        [*COMMAND, *more], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    )
    deadline = time.monotonic() + 120
    while not any(Path("r/.work/checkpoints").glob("*.npz")):
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.01)
    return process


def test_workers_change_nothing_and_resume_with_nothing_saved_starts(unbroken):
    synth.run("quick-return", out="r", jobs=2, resume=True, **OPTIONS)
    assert Path("r/front.csv").read_bytes() == unbroken and not Path("r/.work").exists()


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


def test_a_dead_worker_is_explained():
    process = started("--jobs", "2")
    next(child for child in psutil.Process(process.pid).children() if "LokyProcess" in " ".join(child.cmdline())).kill()
    _, err = process.communicate(timeout=60)
    assert "Traceback" not in err
    assert process.returncode == 0 or (process.returncode == 2 and "worker process died" in err)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def cluster():
    from distributed import Client

    port, dask = free_port(), [sys.executable, "-m", "dask"]
    address, quiet = f"tcp://127.0.0.1:{port}", {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    scheduler = subprocess.Popen([*dask, "scheduler", "--port", str(port), *local], **quiet)
    workers = [
        subprocess.Popen([*dask, "worker", address, "--nthreads", "1", "--no-nanny", *local], **quiet) for _ in range(2)
    ]
    try:
        with Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers
    finally:
        for process in (*workers, scheduler):
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_results_even_when_it_loses_a_worker(unbroken, cluster):
    address, workers = cluster
    linkage = {"crank": 50, "rod": 200, "point_along": 75, "grid": 200, "levels": [2]}
    here, there = (synth.map("regulated-slider-crank", scheduler=where, **linkage) for where in (None, address))
    assert here["grid"].tobytes() == there["grid"].tobytes()
    process = started("--scheduler", address)
    workers[0].kill()
    _, err = process.communicate(timeout=120)
    assert process.returncode == 0, err
    assert Path("r/front.csv").read_bytes() == unbroken


def test_an_unreachable_scheduler_is_a_clear_error(cli):
    outcome = cli(f"run quick-return --scheduler tcp://127.0.0.1:{free_port()}")
    assert outcome.status == 2 and "cannot reach" in outcome.err and not Path("results").exists()
