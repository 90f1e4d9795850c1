"""What a run says beyond its numbers, and messages that must name the cure."""

from pathlib import Path

import numpy as np
import pytest
import tomli_w

import synth
from tests import second_method
from tests.helpers import ROOT, shipped

FOUR_BAR = {"crank": 1, "coupler": 2.6, "rocker": 1.7, "frame": 2.7, "point_along": 1.9, "point_across": -1.6}
SLIDER = {"mechanism": "slider-crank", "parameters": {"crank": [20, 60], "rod": [100, 300]}}


def run(study, **options):
    return synth.run(study, out="r", evaluations=2000, jobs=1, **options)


@pytest.mark.slow
def test_objectives_that_agree_give_one_design_and_say_where_it_is_bounded():
    found = run(SLIDER | {"objectives": {"dynamics": "min", "transmission_angle": "max"}})
    assert found["front"]["dynamics"] == pytest.approx([1 + 20 / 300], rel=1e-5)
    assert "do not conflict" in found["remarks"][0] and "crank = 20, rod = 300" in found["remarks"][1]


def path_study(degrees, parameters, **tables):
    points = second_method.motion("four-bar", FOUR_BAR, np.radians(degrees))["point"]
    np.savetxt("p.csv", np.column_stack([points.real, points.imag]), delimiter=",")
    study = {"mechanism": "four-bar", "parameters": parameters, "target": {"path": "p.csv"}}
    return study | {"objectives": {"path_error": "min"}} | tables


@pytest.mark.parametrize(
    ("left_out", "objective", "advice"),
    [
        (["rotation"], "path_error", "search origin_x"),
        (["point_along", "point_across"], "path_error", "draws a circle"),
        ([], "size", "plays no part"),
    ],
)
def test_a_path_study_that_can_hardly_be_meant_draws_a_warning(left_out, objective, advice):
    parameters = {k: v for k, v in (FOUR_BAR | {"crank": [0.9, 1.1], "rotation": 0}).items() if k not in left_out}
    with pytest.warns(UserWarning, match=advice):
        run(path_study(np.arange(0, 100, 20), parameters, objectives={objective: "min"}))


@pytest.mark.parametrize("strays", [True, False])
def test_a_closed_path_that_is_only_one_lobe_of_the_curve_is_pointed_out(strays):
    turn = np.arange(0, 360, 0.5)
    curve = second_method.motion("four-bar", FOUR_BAR, np.radians(turn))["point"]
    gaps = abs(curve[:, None] - np.array([np.roll(curve, -k) for k in range(120, 361)]).T)
    start, steps = np.unravel_index(gaps.argmin(), gaps.shape)  # where the figure eight crosses itself
    span = (120 + steps) / 2 * 0.95 if strays else 345
    study = path_study(turn[start] + np.linspace(0, span, 12), FOUR_BAR | {"crank": [0.99, 1.01], "rotation": 0})
    found = run(study)
    assert found["front"]["path_sweep"] == pytest.approx([span], abs=0.1)
    assert any("looks closed" in remark for remark in found["remarks"]) == strays


def test_a_within_too_narrow_for_the_tolerances_is_named():
    study = SLIDER | {"objectives": {"size": "min"}, "tolerances": {"crank": 0.1}}
    with pytest.raises(synth.NoAnswerError, match="spread stroke by 0.4, so its `within` must be 0.2 or more"):
        run(study | {"constraints": {"stroke": {"target": 80, "within": 0.05}}})


@pytest.mark.parametrize(
    ("tables", "cure"),
    [
        ({"parameters": {"offset": "0:80"}}, "[0, 80]"),
        ({"constraints": {"time_ratio": ">= 1.25"}}, "{ min = 1.25 }"),
        ({"parameters": {"input_to": 90}}, "time_ratio: it needs a whole turn"),
        ({"constraints": {"size": [1, 2]}}, "min = …, max = …"),
    ],
)
def test_a_slip_in_a_study_names_its_cure(cli, tables, cure):
    Path("s.toml").write_text(tomli_w.dumps(shipped("quick-return", **tables)))
    outcome = cli("run s.toml")
    assert outcome.status == 2 and cure in outcome.err


@pytest.mark.parametrize(
    ("command", "cure"),
    [
        (["run", Path("four-bar.toml")], 'mechanism = "four-bar.toml"'),
        (["analyse", Path("results")], "synth pick"),
        (["pick", Path("results"), "--by size"], "--by min:size"),
        (["analyse bennett frame=150 crank=80"], "crank is a result"),
        (["map slider-crank crank=1 rod=3:4 offset=0:1 --out m"], "--metric"),
    ],
)
def test_a_slip_on_the_command_line_names_its_cure(cli, command, cure):
    stored = ROOT / "tests" / "data" / "format-1"
    outcome = cli(*(stored / part if isinstance(part, Path) else part for part in command))
    assert outcome.status == 2 and cure in outcome.err
