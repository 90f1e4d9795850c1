"""Work on Dask clusters, which these tests start on this machine."""

import socket
import subprocess
import sys
from pathlib import Path

import pytest

import synth
from tests.search.test_stopping import started, unbroken  # noqa: F401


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


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_even_when_it_loses_a_worker(unbroken, cluster):  # noqa: F811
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
