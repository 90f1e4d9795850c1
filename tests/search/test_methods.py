"""What every search method must do. A newly registered one is tested here without further work."""

import json
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import synth
from synth.parallel.workers import Workers
from synth.search.agreement import islands_reaching
from synth.search.methods import METHODS
from tests.helpers import shipped


def choosy_study(method):
    """The best is on the other branch from the default, at a stroke that lies inside the bounds."""
    study = {
        "mechanism": "slider-crank",
        "parameters": {
            "crank": [10, 60],
            "rod": 200,
            "offset": {"choices": [0, 30, 60]},
            "branch": {"choices": [1, -1]},
        },
        "objectives": {"stroke": {"target": 70}, "transmission_angle": "max"},
        "constraints": {"branch": {"max": 0}, "stroke": {"min": 50}},
        "search": {"method": method, "evaluations": 300 if "tpe" in method else 2000, "population": 24},
    }
    if METHODS[method].single_objective:
        del study["objectives"]["transmission_angle"]
    return study


@pytest.mark.parametrize(
    "method", [pytest.param(name, marks=[pytest.mark.slow] * (name != "auto")) for name in METHODS]
)
def test_it_handles_choices_and_targets_and_repeats(method):
    front = synth.run(choosy_study(method), out="a", jobs=1)["front"]
    assert (front["branch"] == -1).all() and (front["stroke"] >= 50).all() and set(front["offset"]) <= {0, 30, 60}
    assert np.abs(front["stroke"] - 70).min() < 1
    synth.run(choosy_study(method), out="b", jobs=1)
    assert Path("a/front.csv").read_bytes() == Path("b/front.csv").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("method", [name for name, each in METHODS.items() if not each.single_objective])
def test_it_takes_three_objectives_and_a_tiny_budget(method):
    study = shipped("quick-return", objectives={"size": "min"}, constraints={"stroke": {"min": 60}})
    result = synth.run(study, out="a", method=method, evaluations=200, jobs=1)
    assert result["evaluations"] <= 220 and result["convergence"]["still_improving"]
    assert "still improving" in Path("a/report.html").read_text("utf-8")


@pytest.mark.slow
def test_pymoo_repeats_in_threads_and_leaves_the_global_generators_alone(monkeypatch):
    def in_threads(_, function, tasks, threads=False):
        with ThreadPoolExecutor(4) as pool:
            return iter(list(pool.map(lambda task: function(*task), tasks)))

    study = choosy_study("de")
    study["search"] |= {"evaluations": 2600, "population": 8}  # enough for four islands
    before = random.getstate(), np.random.get_state()[1].tolist()
    synth.run(study, out="a", jobs=1)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before
    monkeypatch.setattr(Workers, "map", in_threads)
    synth.run(study, out="b", jobs=1)
    assert Path("a/front.csv").read_bytes() == Path("b/front.csv").read_bytes()


def test_a_method_for_one_objective_refuses_two():
    with pytest.raises(synth.InputError, match="one objective"):
        synth.run("quick-return", method="de")


def test_the_front_is_even_and_reaches_its_closed_form_ends():
    study = {
        "mechanism": "slotted-link",
        "parameters": {"crank": 1, "frame": [0, 0.95]},
        "objectives": {"delta": "max", "dynamics": "min"},
        "constraints": {"delta": {"min": 0.5, "max": 3}},
    }
    front = synth.run(study, out="a", evaluations=300_000, jobs=1)["front"]
    assert front["frame"][[0, -1]] == pytest.approx([(np.hypot(1, d) - 1) / d for d in (0.5, 3)], rel=1e-5)
    steps = np.hypot(*(np.diff(front[name]) / np.ptp(front[name]) for name in ("delta", "dynamics")))
    assert len(steps) > 60 and steps.max() < 2.2 * np.median(steps)
    assert not json.loads(Path("a/run.json").read_text())["convergence"]["still_improving"]


@pytest.mark.slow
def test_a_race_finds_the_basin_whose_output_turns_backward():
    """Evolution settles near a dynamics of 1.41 at δ = 2.1; a small far basin has 1.18."""
    front = synth.run("regulated-drive", out="r", evaluations=400_000)["front"]
    assert np.interp(2.1, front["delta"], front["dynamics"]) < 1.25


def test_islands_are_counted_by_the_trade_off_that_fewest_reach():
    share = np.linspace(0, 1, 50)
    front = np.column_stack([share**2, (1 - share) ** 2])
    straight, sparse = np.column_stack([share, 1 - share]), front[::3]
    assert islands_reaching(front, [front, sparse, straight, front[:0]], 0.01) == 2
    assert islands_reaching(np.array([[2.0]]), [np.array([[2.01]]), np.array([[2.1]])], 0.01) == 1


@pytest.mark.slow
def test_an_easy_study_stops_early_and_says_how_sure_it_is(cli):
    outcome = cli("run quick-return --out r --jobs 1")
    record = json.loads(Path("r/run.json").read_text())
    assert record["evaluations"] < 700_000 and record["convergence"]["agreeing"] == 4
    for text in (outcome.out, Path("r/report.html").read_text("utf-8")):
        assert "4 of 4 independent islands reached this result" in text
