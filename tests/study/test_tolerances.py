from pathlib import Path

import numpy as np
import pytest
import tomli_w

import synth
from synth.study import tolerances

DESIGN = {
    "mechanism": "regulated-slider-crank",
    "parameters": {"crank": 50, "rod": 200, "pivot_x": 0, "pivot_y": 0, "screw_travel": 20},
    "tolerances": {"crank": 0.1, "rod": 0.2, "pivot_x": 0.3},
}


def stored(**tables):
    Path("d.toml").write_text(tomli_w.dumps(DESIGN | tables))
    return "d.toml"


@pytest.fixture
def batches(monkeypatch):
    """The number of places in the box at each scoring."""
    sizes = []

    def score(mechanism, values, names, real=tolerances.score):
        sizes.append(len(values["crank"]))
        return real(mechanism, values, names)

    monkeypatch.setattr(tolerances, "score", score)
    return sizes


def test_corners_scored_a_few_at_a_time_give_the_same(monkeypatch, batches):
    pivots = {"pivot_x": [0, 10, 500, -10, 20], "jobs": 1}
    whole = synth.evaluate(stored(), **pivots)
    monkeypatch.setattr(tolerances, "_AT_ONCE", 20)
    monkeypatch.setattr(tolerances, "_MOST_KEPT", 20)
    batches.clear()
    in_parts = synth.evaluate(stored(), **pivots)
    assert max(batches) <= 20 and whole["feasible"].tolist() == [True, True, False, True, True]
    for name in (name for name in whole if name.endswith("_spread")):
        np.testing.assert_allclose(in_parts[name], whole[name], rtol=1e-6, atol=1e-9, err_msg=name)


def test_a_map_scores_tolerances_only_for_a_metric_of_theirs(batches):
    synth.map(stored(), grid=8, levels=[2], jobs=1)
    assert not batches
    synth.regulate(stored(), delta=0.5)
    assert max(batches) < 50


def test_a_users_name_is_not_replaced_by_a_generated_one():
    found = synth.analyse(stored(metrics={"delta_spread": "2 * crank", "delta_highest": "3 * crank"}))["metrics"]
    assert (found["delta_spread"], found["delta_highest"]) == (100, 150)


@pytest.mark.parametrize("own", ["delta_highest", "delta_spread", "Delta Highest"])
def test_constraints_hold_across_tolerances_whatever_the_users_names(own):
    wanted = {"delta": {"max": 5}}
    plain = synth.analyse(stored(constraints=wanted))
    named = synth.analyse(stored(constraints=wanted, metrics={own: "3 * crank"}))
    assert named["constraints"] == plain["constraints"]
    assert plain["constraints"][0]["greatest"] > plain["metrics"]["delta"]


def test_a_users_spread_does_not_stand_for_tolerances():
    tables = {"tolerances": {}, "metrics": {"delta_spread": "crank"}, "constraints": {"delta": {"max": 5}}}
    assert synth.analyse(stored(**tables))["constraints"][0]["met"]
