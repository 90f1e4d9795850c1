"""People copy the shipped studies, so each must recommend a design worth building."""

import numpy as np
import pytest

import synth

pytestmark = pytest.mark.slow

# Small budgets at which each search finds a front.
EVALUATIONS = {"skew-loop": 300, "dome-polisher": 4000, "quiet-cam": 2000, "press": 3000, "mixer": 3000, "lid": None}


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr("synth.commands.run.add_pictures", lambda *_: None)


def run(name):
    return synth.run(name, out="out", evaluations=EVALUATIONS.get(name, 12_000), jobs=1)


@pytest.mark.parametrize("name", synth.list()["studies"])
def test_the_recommendation_can_be_rounded_and_is_clear_of_a_dead_position(name):
    result = run(name)
    exact, rounded = synth.pick("out"), synth.pick("out", round=0.5)
    assert exact["parameters"] == result["knee"]["parameters"]
    for design in (exact, rounded):
        assert design["feasible"] and design["caution"] is None
        assert all(each["met"] for each in design["constraints"])
        assert design["metrics"]["dead_margin"] >= 0.05 and design["metrics"].get("transmission_angle", 90) >= 30
    steps = {"mm": rounded["steps"]["length"], "deg": rounded["steps"]["angle"]}
    for each in result["searched"]:
        if step := steps.get(rounded["units"].get(each)):
            count = rounded["parameters"][each] / step
            assert count == pytest.approx(round(count), abs=1e-6), each
    assert steps["mm"] >= 0.1 or name == "crank-rocker"  # its tolerances are those of a published optimum


def test_the_walking_leg_stays_above_the_ground():
    front = run("walking-path")["front"]
    far_pivot = front["origin_y"] + front["frame"] * np.sin(np.radians(front["rotation"]))
    assert (front["origin_y"] - front["crank"]).min() >= 40 - 1e-6 and far_pivot.min() >= 40 - 1e-6


def test_the_quick_return_pushes_on_its_slow_stroke():
    front = run("quick-return")["front"]
    crank, rod, offset = front["crank"], front["rod"], front["offset"]
    nearest, farthest = np.pi + np.arcsin(offset / (rod - crank)), np.arcsin(offset / (rod + crank))
    assert ((farthest - nearest) % (2 * np.pi) > np.pi).all()


def test_the_quiet_cams_follower_keeps_up():
    assert run("quiet-cam")["front"]["tracking_error"].max() <= 0.1
