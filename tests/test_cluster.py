"""Work on Dask clusters, which these tests start on this machine."""

import logging
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

import synth
from synth.parallel.cluster import connection, parcels
from synth.parallel.workers import Workers
from tests.helpers import ROOT, shipped

distributed = pytest.importorskip("distributed")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Processes:
    """A scheduler and its workers, each a process that a test may kill."""

    def __init__(self):
        self.all, self.address = [], f"tcp://127.0.0.1:{free_port()}"

    def start(self, *words, path=ROOT):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        settings = {"PYTHONPATH": str(path), "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1"}
        command = [sys.executable, "-m", "dask", *words, *local]
        self.all.append(subprocess.Popen(command, env=os.environ | settings, **quiet))
        return self.all[-1]

    def add_workers(self, count=1, path=ROOT):
        words = ("worker", self.address, "--nthreads", "1", "--no-nanny")
        workers = [self.start(*words, path=path) for _ in range(count)]
        with self.client() as client:
            client.wait_for_workers(sum(process.poll() is None for process in self.all) - 1, timeout=120)
        return workers

    def client(self):
        return distributed.Client(self.address, timeout=120, set_as_default=False)


@pytest.fixture
def without_us(tmp_path):
    """A folder that, on a process's path, hides the package."""
    (tmp_path / "bare").mkdir()
    (tmp_path / "bare/synth.py").write_text("raise ModuleNotFoundError(\"No module named 'synth'\")")
    return tmp_path / "bare"


@pytest.fixture
def cluster(without_us):
    processes = Processes()
    processes.scheduler = processes.start("scheduler", "--port", processes.address.split(":")[-1], path=without_us)
    yield processes
    for process in processes.all:
        process.kill()
        process.wait()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(connection, "_PATIENCE", 4)


def loggers():
    return [(each.level, each.handlers[:]) for each in map(logging.getLogger, ("distributed", "distributed.client"))]


def test_one_thread_does_the_work_and_the_users_dask_is_left_alone():
    def where(number):
        return number, distributed.get_worker().address

    def refuse():
        raise synth.NoAnswerError("its own words")

    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "processes": False}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as own, distributed.Client(own) as client:
        before, (worker,) = loggers(), client.nthreads()
        with Workers(scheduler=own.scheduler_address) as workers:
            assert distributed.default_client() is client
            assert list(workers.map(where, [(k,) for k in range(9)])) == [(k, worker) for k in range(9)]
            with pytest.raises(synth.NoAnswerError, match="^its own words$"):
                list(workers.map(refuse, [()]))
            with pytest.raises(synth.SynthError, match="ZeroDivisionError"):
                list(workers.map(divmod, [(1, 0)]))
        assert loggers() == before and distributed.default_client() is client
        assert client.submit(abs, -1).result() == 1


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_even_when_it_loses_a_worker(cluster):
    workers = cluster.add_workers(2)
    linkage = {"crank": 50, "rod": 200, "point_along": 75, "grid": 200, "levels": [2]}
    here, there = (synth.map("regulated-slider-crank", scheduler=at, **linkage) for at in (None, cluster.address))
    assert here["grid"].tobytes() == there["grid"].tobytes()
    synth.run("quick-return", out="here", jobs=1, evaluations=600_000)
    words = f"-m synth run quick-return --evaluations 600000 --out there --scheduler {cluster.address}"
    run = subprocess.Popen([sys.executable, *words.split()], stdout=subprocess.DEVNULL)
    while run.poll() is None and not any(Path("there/.work/checkpoints").glob("*.npz")):
        time.sleep(0.01)
    workers[0].kill()
    assert run.wait(120) == 0
    assert Path("there/front.csv").read_bytes() == Path("here/front.csv").read_bytes()


@pytest.mark.slow
def test_a_cluster_chooses_the_same_structures(cluster, monkeypatch):
    monkeypatch.setattr("synth.commands.run.add_pictures", lambda *_: None)
    cluster.add_workers(2)
    study = shipped("gentle-drive", structure={"links": [4, 6]}, search={"evaluations": 30_000, "population": 12})
    synth.run(study, out="here", jobs=1)
    synth.run(study, out="there", scheduler=cluster.address)
    assert Path("there/front.csv").read_bytes() == Path("here/front.csv").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize(("count", "cause"), [(1, "has no workers"), (2, "killed each worker")])
def test_a_task_that_kills_its_workers_ends_the_run(cluster, impatient, count, cause):
    cluster.add_workers(count)
    with Workers(scheduler=cluster.address) as workers, pytest.raises(synth.SynthError, match=cause) as caught:
        list(workers.map(os._exit, [(1,)]))
    assert "--resume" in str(caught.value) and not isinstance(caught.value, synth.InputError)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGSTOP"])
def test_a_scheduler_that_dies_or_freezes_ends_the_run(cluster, impatient, name):
    cluster.add_workers()
    with Workers(scheduler=cluster.address) as workers:
        results = workers.map(time.sleep, [(0,)] * 4 + [(600,)])
        next(results)
        cluster.scheduler.send_signal(getattr(signal, name))
        with pytest.raises(synth.SynthError, match="stopped answering"):
            list(results)
        with pytest.raises(synth.SynthError, match="stopped answering"):
            list(workers.map(abs, [(1,)]))


@pytest.mark.slow
def test_an_error_on_the_scheduler_ends_the_run(cluster):
    def sabotage(dask_scheduler):
        dask_scheduler._create_taskstate_from_graph = lambda *_, **__: 1 / 0

    cluster.add_workers()
    with cluster.client() as client:
        client.run_on_scheduler(sabotage)
    # Older Dask cancels the task without saying why.
    with pytest.raises(synth.SynthError, match="(ZeroDivisionError|dropped the work).*resume=True"):
        synth.run("quick-return", scheduler=cluster.address)


@pytest.mark.slow
@pytest.mark.parametrize("edited", [True, False], ids=["same version, other source", "no package"])
def test_a_worker_of_another_release_is_refused_early_or_late(cluster, without_us, edited):
    for package in ("synth", "objectives"):
        shutil.copytree(ROOT / package, Path("other", package))
    with open("other/objectives/motion.py", "a") as file:
        file.write("EDITED = True\n")
    (first,) = cluster.add_workers()
    with Workers(scheduler=cluster.address) as workers:
        cluster.add_workers(path=Path("other").resolve() if edited else without_us)
        with pytest.raises(synth.InputError, match="worker tcp://127.0.0.1.*restart the workers") as caught:
            synth.run("quick-return", scheduler=cluster.address)
        assert parcels.release() in str(caught.value) and not Path("results").exists()
        first.kill()
        with pytest.raises(synth.SynthError, match="restart the workers.*--resume"):
            list(workers.map(abs, [(1,)]))


@pytest.mark.slow
def test_an_unreachable_scheduler_is_a_clear_error(cli):
    before = loggers()
    outcome = cli(f"run quick-return --scheduler tcp://127.0.0.1:{free_port()}")
    assert outcome.status == 2 and "cannot reach" in outcome.err and not Path("results").exists()
    assert loggers() == before
