from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("analyse slider-krank crank=1 rod=4", "Did you mean 'slider-crank'?"),
        ("analyse slider-crank crnak=1 rod=4", "Did you mean 'crank'?"),
        ("analyse slider-crank crank=-1 rod=4", "crank: -1 is out of range. It must be above 0"),
        ("analyse slider-crank crank=1", "missing rod"),
        ("analyse slider-crank crank=1 rod=4 branch=2", "1 or -1"),
        ("analyse slider-crank crank=1 rod=4 input_from=300 input_to=60", "Add 360"),
        ("analyse slider-crank crank 1", "not name=value"),
        ("map four-bar crank=5:1 coupler=1:9 rocker=5 frame=6 --out m", "reversed"),
        ("map four-bar crank=1:2 coupler=6 rocker=5 frame=6 --out m", "two parameters"),
        ("run regulated-driv", "Did you mean 'regulated-drive'?"),
        ("run regulated-drive --sead 1", "Did you mean --seed?"),
        ("run regulated-drive --jobs 0", "jobs"),
        ("anlyse", "Did you mean 'analyse'?"),
        ("pick nowhere", "not a run's folder"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(cli, command, message):
    status, out, err = cli(command)
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err
    assert not list(Path().iterdir())


def test_json_is_one_strict_object(cli):
    rocker = cli("analyze four-bar crank=40 coupler=120 rocker=80 frame=100 --json")
    assert rocker.status == 0 and rocker.json["metrics"]["delta"] is None and rocker.json["reason"] is None
    stuck = cli("analyse slider-crank --json crank=50 rod=20")
    assert stuck.status == 1 and not stuck.json["feasible"] and stuck.json["metrics"]["dead_margin"] < 0
    assert "rod" in cli("analyse slider-crank --json crank=50").json["error"]


def test_list_shows_a_command_that_works(cli):
    assert "regulated-drive" in cli("list").out
    assert cli(cli("list slotted-link").out.partition("Try: synth")[2]).status == 0


def test_new_does_not_overwrite(cli):
    assert cli("new quick-return").status == 0
    Path("quick-return.toml").write_text("mine")
    assert cli("new quick-return").status == 2 and Path("quick-return.toml").read_text() == "mine"
