from pathlib import Path

import numpy as np
import pytest
import tomli_w

import synth
from tests import second_method
from tests.helpers import shipped

LINKAGE = {
    "crank": 1,
    "coupler": 2.6,
    "rocker": 1.7,
    "frame": 2.7,
    "point_along": 1.9,
    "point_across": -1.6,
}  # a figure eight
PLACE = {"origin_x": 3, "origin_y": -1, "rotation": 40}


def curve(degrees, design=LINKAGE | PLACE):
    local = second_method.motion("four-bar", {k: v for k, v in design.items() if k not in PLACE}, np.radians(degrees))[
        "point"
    ]
    return complex(design["origin_x"], design["origin_y"]) + local * np.exp(1j * np.radians(design["rotation"]))


def save(**columns):
    np.savetxt(
        "target.csv", np.column_stack(list(columns.values())), delimiter=",", header=",".join(columns), comments=""
    )


def analysed(kind, mechanism="four-bar", design=LINKAGE | PLACE, **changed):
    document = {"mechanism": mechanism, "parameters": design, "target": {kind: "target.csv"}}
    Path("design.toml").write_text(tomli_w.dumps(document))
    return synth.analyse("design.toml", **changed)


@pytest.mark.filterwarnings("ignore:the points")
@pytest.mark.parametrize("seed", range(6))
def test_untimed_points_are_met_from_any_start_in_either_direction(seed):
    random = np.random.default_rng(seed)
    points = curve(random.uniform(0, 360) + np.sort(random.uniform(0, 355, 25))[:: random.choice([1, -1])])
    save(x=points.real, y=points.imag)
    assert analysed("path")["metrics"]["path_error_max"] < 1e-10


@pytest.mark.filterwarnings("ignore:the points")
@pytest.mark.parametrize("noise", [0.003, 0.05, 0.4])
def test_untimed_error_is_the_least_that_keeps_the_order(noise):
    random = np.random.default_rng(1)
    points = curve(np.linspace(20, 300, 9)) + noise * (random.normal(size=9) + 1j * random.normal(size=9))
    save(x=points.real, y=points.imag)
    squares, least = abs(points[:, None] - curve(np.arange(0, 360, 0.01))) ** 2, np.inf
    for costs in (squares, squares[::-1]):
        for cut in range(0, 36000, 250):
            total = np.zeros(36000)
            for row in np.roll(costs, cut, axis=1):
                total = np.minimum.accumulate(total + row)
            least = min(least, total[-1])
    found = analysed("path")["metrics"]["path_error"]
    assert found <= np.sqrt(least / 9) * (1 + 1e-9) and found == pytest.approx(np.sqrt(least / 9), rel=1e-3)


def test_points_out_of_order_are_an_error_not_a_match():
    points = curve(np.array([0, 40, 200, 120, 160, 80, 240, 280]))
    save(x=points.real, y=points.imag)
    with pytest.warns(UserWarning, match="out of order"):
        assert analysed("path")["metrics"]["path_error"] > 0.1


def test_timed_points_follow_the_phase_and_must_lie_in_the_sweep():
    angles = np.arange(0, 100, 20.0)
    save(x=curve(angles + 30).real, y=curve(angles + 30).imag + 0.25, input_angle=angles)
    assert analysed("path", phase=30)["metrics"]["path_error"] == pytest.approx(0.25)
    assert analysed("path", phase=30, input_from=390, input_to=470)["feasible"]
    assert "outside input_from" in analysed("path", phase=30, input_from=0, input_to=90)["reason"]


def test_function_error_chooses_the_zero_and_follows_whole_turns():
    angles = np.arange(0, 360, 10.0)
    save(input_angle=angles, output=angles + 1000)
    found = analysed("function", "slotted-link", {"crank": 1, "frame": 0.5})
    assert found["metrics"]["function_error"] == pytest.approx(30)  # asin(frame / crank), reached at 60°


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.slow
def test_a_search_recovers_a_placed_coupler_curve(timed):
    angles = np.arange(0, 360, 24.0)
    save(x=curve(angles).real, y=curve(angles).imag, **({"input_angle": angles - 70} if timed else {}))
    parameters = {name: [0.5, 4] for name in ("crank", "coupler", "rocker", "frame")} | {"rotation": [-180, 180]}
    parameters |= {name: [-4, 4] for name in ("point_along", "point_across", "origin_x", "origin_y")} | (
        {"phase": [0, 360]} if timed else {}
    )
    study = {
        "mechanism": "four-bar",
        "parameters": parameters,
        "target": {"path": "target.csv"},
        "objectives": {"path_error": "min"},
    }
    front = synth.run(study, out="r", evaluations=100_000, jobs=1)["front"]
    assert front["path_error"][0] < 1e-6 and all(
        low <= front[name][0] <= high for name, (low, high) in parameters.items()
    )
    Path("target.csv").unlink()
    assert synth.pick("r", out="s")["metrics"] == synth.analyse("s")["metrics"]
    assert "TARGET" in Path("s/drawing.dxf").read_text("utf-8")


def test_a_target_metric_without_a_target_says_what_to_add():
    with pytest.raises(synth.InputError, match=r"needs a \[target\]"):
        synth.run(shipped("crank-rocker", objectives={"path_error": "min"}))


def test_a_rocker_driven_over_the_targets_angles_gives_the_best_known_sine():
    share = np.linspace(0, 1, 91)
    save(input_angle=90 * share, output=90 * np.sin(share * np.pi / 2))
    parameters = {name: [0.1, 10] for name in ("crank", "coupler", "rocker")} | {"frame": 1, "phase": [0, 360]}
    parameters |= {"branch": {"choices": [1, -1]}, "input_from": 0, "input_to": 90}
    study = {"mechanism": "four-bar", "parameters": parameters, "target": {"function": "target.csv"}}
    with pytest.warns(UserWarning, match="moves with the phase"):
        front = synth.run(study | {"objectives": {"function_error": "min"}}, out="r", evaluations=300_000, jobs=1)[
            "front"
        ]
    assert front["function_error"][0] == pytest.approx(0.1904, rel=0.01) and front["input_from"] == front["phase"]


def test_the_outline_error_of_a_circle_is_the_gap_in_radius():
    turn = np.linspace(0, -2 * np.pi, 400, endpoint=False) + 1
    np.savetxt("c.csv", 33 * np.column_stack([np.cos(turn), np.sin(turn)]), delimiter=",", header="x,y", comments="")
    bars = {"crank": 30, "coupler": 110, "rocker": 80, "frame": 100}
    design = {"format": 1, "kind": "design", "mechanism": "four-bar", "target": {"path": "c.csv"}, "parameters": bars}
    with open("d.toml", "wb") as file:
        tomli_w.dump(design, file)
    assert synth.evaluate("d.toml", metrics=["outline_error"])["outline_error"] == pytest.approx(3, abs=2e-3)
