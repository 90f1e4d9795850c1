"""Running into a folder that already holds something."""

from pathlib import Path

import pytest

import synth
from objectives import Signal
from synth.search.runner import Runner
from tests.helpers import shipped

QUICK = {"out": "r", "evaluations": 2000, "jobs": 1}


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr("synth.commands.run.add_pictures", lambda *_: None)


def snapshot(folder="r"):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in Path(folder).iterdir() if path.is_file()}


def interrupt(monkeypatch, study, **options):
    """Ctrl-C, once there is a design to show."""

    def record(runner, *arguments, real=Runner._record):
        real(runner, *arguments)
        if len(runner.best.usable):
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt) as stop:
        patch.setattr(Runner, "_record", record)
        synth.run(study, **QUICK | options)
    return str(stop.value)


@pytest.mark.parametrize("flag", ["", "--force", "--resume"])
def test_the_users_study_is_never_rewritten(cli, flag):
    synth.new("quick-return", "study.toml")
    before = snapshot(".")
    outcome = cli("run study.toml --out .", flag)
    assert outcome.status == 2 and "another --out" in outcome.err and "--force" not in outcome.err
    assert snapshot(".") == before and not Path(".work").exists()


def test_a_folders_own_study_reruns_into_it_and_keeps_the_users_notes():
    synth.run("quick-return", **QUICK)
    assert synth.run("r/study.toml", **QUICK, force=True, seed=2)["seed"] == 2
    study = Path("r/study.toml")
    noted = "# my note\n" + study.read_text().replace("seed = 2", "seed = 3")
    study.write_text(noted)
    with pytest.raises(synth.InputError, match="has been edited"):
        synth.run(study, **QUICK, resume=True)
    assert synth.run(study, **QUICK, force=True)["seed"] == 3
    with pytest.raises(synth.InputError, match="is an input"):
        synth.run(study, **QUICK, force=True, seed=4)
    assert study.read_text() == noted


def test_resuming_a_finished_run_changes_nothing(monkeypatch):
    first = synth.run("quick-return", **QUICK)
    before = snapshot()
    monkeypatch.setattr(Runner, "stage", lambda *_: pytest.fail("it searched again"))
    for study in ("quick-return", "r/study.toml"):
        again = synth.run(study, **QUICK, resume=True)
        assert again | {"front": None} == first | {"front": None} and snapshot() == before
        assert again["front"]["crank"].tolist() == first["front"]["crank"].tolist()


def test_ctrl_c_spares_a_finished_front_and_the_new_run_can_go_on(monkeypatch):
    synth.run("quick-return", **QUICK)
    before = snapshot()
    assert "left as it was" in interrupt(monkeypatch, "quick-return", force=True, seed=2)
    assert snapshot() == before
    assert synth.run("quick-return", **QUICK, resume=True, seed=2)["seed"] == 2


def test_pick_says_that_a_run_is_unfinished(monkeypatch):
    interrupt(monkeypatch, "quick-return")
    with pytest.warns(UserWarning, match="unfinished"):
        assert not synth.pick("r/front.csv")["finished"]


def speed(factor):
    return {"top": lambda motion: factor * motion.extremes(Signal("output", 1)).high}


@pytest.mark.parametrize("goal", [{"objectives": {"top": "min"}}, {"constraints": {"top": {"max": 500}}}])
def test_an_edited_python_metric_is_noticed(monkeypatch, goal):
    study, options = shipped("quick-return", **goal), QUICK | {"resume": True}
    study["constraints"].pop("stroke")
    interrupt(monkeypatch, study, functions=speed(1))
    for _ in ("unfinished", "finished"):
        with pytest.raises(synth.InputError, match="function top now scores"):
            synth.run(study, **options, functions=speed(1.001))
        assert synth.run(study, **options, functions=speed(1))["finished"]


def test_a_log_gets_no_progress_bar(cli):
    assert cli("run quick-return --evaluations 2000 --jobs 1").err == ""
