import itertools
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import synth
from objectives import Signal
from tests.helpers import shipped

QUICK = {"out": "r", "evaluations": 6000, "jobs": 1}


def test_expressions_are_objectives_and_constraints():
    study = shipped(
        "quick-return",
        metrics={"lean": "asin((crank + abs(offset)) / rod)"},
        constraints={"rod / crank": {"min": 3}, "lean": {"max": 50}},
    )
    front = synth.run(study, **QUICK)["front"]
    assert (front["rod / crank"] == front["rod"] / front["crank"]).all() and front["rod / crank"].min() >= 3
    assert front["lean"] == pytest.approx(90 - front["transmission_angle"]) and front["lean"].max() <= 50
    assert synth.pick("r", where="rod / crank>3", by="max:lean")["metrics"]["lean"] <= 50


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rod / crnak", "Did you mean 'crank'"),
        ("open('made', 'w')", "unknown function 'open'"),
        ("rod.__class__ + 1", "not an arithmetic"),
        ("(lambda: 1)()", "not an arithmetic"),
        ("rod * 1,5", "decimal point"),
        ("-" * 80 + "rod", "deeper than the limit"),
        ("rod" + "+1" * 600, "longer than the limit"),
    ],
)
def test_an_expression_can_only_be_arithmetic(text, message):
    with pytest.raises(synth.InputError, match=message):
        synth.run(shipped("quick-return", objectives={text: "min"}), **QUICK)
    assert not list(Path().iterdir())


def test_a_python_function_of_the_motion_is_an_objective():
    study = shipped("quick-return", objectives={"jerk": "min"})
    result = synth.run(study, functions={"jerk": lambda motion: motion.extremes(Signal("output", 3)).peak}, **QUICK)
    assert synth.pick("r", by="min:jerk")["metrics"]["jerk"] == result["front"]["jerk"].min() > 50
    with pytest.raises(synth.InputError, match="functions="):
        synth.run("r/study.toml", out="again")
    with pytest.raises(synth.InputError, match="one number a design"):
        synth.run(study, functions={"jerk": lambda motion: [1, 2]}, out="bad", jobs=1)


@pytest.mark.slow
def test_constraints_hold_all_over_the_tolerance_box():
    tolerances = {"rod": 1, "point_across": 0.5, "pivot_x": 0.3, "pivot_y": 0.3}
    study = shipped("regulated-drive", tolerances=tolerances, objectives={"delta_spread": "min"})
    front = synth.run(study, **QUICK)["front"]
    shares = np.array(list(itertools.product(np.linspace(-1, 1, 5), repeat=4))).T
    designs = {name: front[name][:, None] for name in synth.list(study["mechanism"])["parameters"]}
    designs |= {
        name: designs[name] + amount * share for (name, amount), share in zip(tolerances.items(), shares, strict=True)
    }
    box = synth.evaluate(study["mechanism"], None, designs)
    assert (
        box["feasible"].all() and box["delta"].min() >= 1.5 and box["delta"].max() <= 4 and box["clearance"].min() >= 10
    )
    assert front["delta_spread"] == pytest.approx(np.ptp(box["delta"], axis=1), rel=0.02)
    synth.pick("r", out="s")
    assert "moves irregularity δ most" in Path("s/sheet.html").read_text("utf-8")


def test_a_spread_finds_an_extreme_inside_the_box():
    parameters = {"crank": 1, "rod": 4, "pivot_x": 0.03, "pivot_y": 0.3}
    document = {
        "mechanism": "regulated-slider-crank",
        "parameters": parameters,
        "tolerances": {"pivot_x": 0.1, "pivot_y": 0.05},
    }
    Path("d.toml").write_text(tomli_w.dumps(document))
    nearest, farthest = (2 * k / (1 - k * k) for k in (0.25, np.hypot(0.13, 0.35)))
    assert synth.analyse("d.toml")["metrics"]["delta_spread"] == pytest.approx(farthest - nearest, rel=1e-8)
    assert "tolerances" in synth.analyse("d.toml", pivot_y=0.96)["reason"]


def test_a_dead_position_between_the_corners_of_the_tolerances_is_found():
    """A slot through Q jams where the pin passes over Q, which is at neither end of the frame's tolerance."""
    document = {"mechanism": "slotted-link", "parameters": {"crank": 100, "frame": 99.7}, "tolerances": {"frame": 1}}
    Path("d.toml").write_text(tomli_w.dumps(document))
    assert "tolerances" in synth.analyse("d.toml")["reason"]
    assert synth.analyse("d.toml", frame=98.9)["feasible"]


def test_a_run_that_used_a_function_opens_without_it_and_says_what_it_cannot_check():
    study = shipped("quick-return", metrics={"share": "back / crank"}, constraints={"share": {"max": 3}})
    synth.run(study, functions={"back": lambda m: m["peak_velocity"]}, out="r", evaluations=2000, jobs=1)
    picked = synth.pick("r", out="s")
    assert picked["metrics"]["share"] == pytest.approx(picked["metrics"]["back"] / picked["parameters"]["crank"])
    assert picked["constraints"][-1]["met"] is True and synth.analyse("s")["constraints"][-1]["met"] is None
