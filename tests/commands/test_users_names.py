"""A name that the user chose hides a built-in one, and changes no built-in result."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import synth
from tests.helpers import DATA, rows_of

OWN = DATA / "format-1" / "own-names"
SLIDER = {"crank": 40, "rod": 150}
REGULATED = {"crank": 50, "rod": 200, "point_along": 75, "pivot_x": 95, "pivot_y": 5, "screw_travel": 5}


def test_stored_files_keep_their_own_names():
    shutil.copytree(OWN, "old")
    stored = rows_of("old/results/front.csv")[1]
    for found in (synth.pick("old/results", row=2), synth.analyse("old/design")):
        assert found["parameters"]["mass"] == 2.5 and found["parameters"]["layers"] == 4
        for name in ("torque_max", "shaking_force"):
            assert found["metrics"][name] == pytest.approx(float(stored[name]), rel=1e-12)
    front = synth.run("old/study.toml", out="again", jobs=1, evaluations=500)["front"]
    assert front["shaking_force"] == pytest.approx(0.25 * front["peak_acceleration"])
    with pytest.warns(UserWarning, match="no parameters"):
        scores = synth.evaluate("slider-crank", "old/designs.csv")
    assert [scores[name][0] for name in ("mass", "speed", "torque_max", "shaking_force", "layers")] == [
        "2", "10", "11", "12", "3"
    ]  # fmt: skip


@pytest.mark.parametrize("name", ["stroke", "size", "dead_margin", "Transmission_Angle"])
def test_a_files_parameter_hides_a_metric(name):
    Path("mine.toml").write_text((OWN / "drive.toml").read_text().replace("layers", name))
    found, usual = synth.analyse("mine.toml"), synth.analyse(OWN / "drive.toml")["metrics"]
    assert found["parameters"][name] == 3
    assert found["metrics"] == {key: value for key, value in usual.items() if key != name.lower()}


def test_an_own_metric_hides_a_built_in_one_and_may_use_it():
    study = {
        "mechanism": "slider-crank",
        "parameters": {"crank": [20, 60], "rod": 150},
        "metrics": {"before": "stroke", "stroke": "-stroke / 25.4", "after": "stroke"},
        "objectives": {"stroke": "min"},
        "constraints": {"stroke": {"min": -4, "max": -1}},
        "tolerances": {"crank": 0.127},
    }
    functions = {"size": lambda motion: motion["size"] + motion["stroke"]}
    best = synth.run(study, functions=functions, out="run", jobs=1, evaluations=600)["knee"]
    usual, found = synth.analyse("slider-crank", best["parameters"])["metrics"], best["metrics"]
    assert found["stroke"] == found["after"] == pytest.approx(-3.99, abs=1e-4)
    assert found["stroke_spread"] == pytest.approx(0.02)
    assert (found["before"], found["dynamics"]) == pytest.approx((usual["stroke"], usual["dynamics"]))
    assert found["size"] == pytest.approx(usual["size"] + found["stroke"])


@pytest.mark.slow
def test_the_screw_keeps_its_meaning_when_its_metrics_are_hidden():
    lines = [f"{name} = {value}" for name, value in REGULATED.items()]
    hidden = [f'{name} = "-1"' for name in ("delta", "dynamics", "clearance", "turns", "delta_min", "dead_margin")]
    Path("mine.toml").write_text(
        "\n".join(['mechanism = "regulated-slider-crank"', "[parameters]", *lines, "[metrics]", *hidden])
    )
    assert synth.regulate("mine.toml")["settings"] == synth.regulate("regulated-slider-crank", REGULATED)["settings"]
    sheet = synth.analyse("mine.toml", out="sheet")
    assert sheet["metrics"]["delta"] == -1 and {"scale.csv", "sheet.html"} <= set(sheet["files"])


def test_a_tables_column_is_never_overwritten():
    Path("t.csv").write_text("crank,rod,size,reason\n40,150,large,cheap\n")
    size = synth.analyse("slider-crank", SLIDER)["metrics"]["size"]
    with pytest.warns(UserWarning, match="size|reason"):
        scores = synth.evaluate("slider-crank", "t.csv")
    assert (scores["size"][0], scores["size (computed)"][0], scores["reason (column 4)"][0]) == ("large", size, "cheap")
    with pytest.warns(UserWarning, match="afresh"):
        scores = synth.evaluate("slider-crank", "t.csv", metrics=["size"])
    assert (scores["size (column 3)"][0], scores["size"][0]) == ("large", size)


def test_earlier_scores_give_way_to_fresh_ones(cli):
    Path("t.csv").write_text("crank,rod\n40,150\n")
    first = cli("evaluate slider-crank t.csv").out
    Path("again.csv").write_text(first)
    assert cli("evaluate slider-crank again.csv")[1:] == (first, "")
    Path("edited.csv").write_text(first.replace("\n40.0", "\n45.0"))
    with pytest.warns(UserWarning, match="afresh"):
        assert synth.evaluate("slider-crank", "edited.csv")["stroke"] == pytest.approx(np.array([90.0]))


def test_a_local_study_or_mechanism_wins_over_a_shipped_one():
    shutil.copytree(OWN, "mixer")
    assert "torque_max" in synth.run("mixer", out="run", jobs=1, evaluations=100)["front"]
    shutil.copy(OWN / "drive.toml", "shaper")
    assert "layers" in synth.list("shaper")["parameters"]
    shutil.copy(OWN / "drive.toml", "jansen-leg.toml")
    with pytest.warns(UserWarning, match="this is the shipped jansen-leg.*jansen-leg.toml"):
        synth.list("jansen-leg")
