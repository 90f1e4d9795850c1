import numpy as np
import pytest
from scipy.optimize import brentq

import synth
from tests import second_method

FOUR_BAR = {"crank": 40, "coupler": 120, "rocker": 80, "frame": 100}


def random_designs(name, random, count):
    def between(low, high):
        return random.uniform(low, high, count)

    p = {"crank": np.ones(count)}
    nearness = 10 ** between(-4, 0.5)  # down to 0.01 % from a dead position
    if name == "slotted-link":
        offset = between(-0.4, 0.4)
        return p | {"offset": offset, "frame": abs(1 + np.sign(between(-1, 1)) * (abs(offset) + nearness))}
    p |= {"branch": np.sign(between(-1, 1)), "point_along": between(-2, 5), "point_across": between(-2, 2)}
    if "slider" in name:
        p["offset"] = between(-1, 1)
        p["rod"] = (1 + abs(p["offset"])) * (1 + nearness)
    else:
        p |= {"frame": between(0.2, 3), "rocker": between(0.8, 3)}
        p["coupler"] = abs(1 + p["frame"] - p["rocker"]) * (1 + nearness)
    if "regulated" in name:  # beside the curve, down to 1e-4 cranks from it
        pivots = []
        for row, phi in enumerate(between(0, 6.28)):
            with np.errstate(invalid="ignore"):
                at = second_method.motion(name, {k: v[row] for k, v in p.items()}, np.array(phi))
                normal = 1j * at["point_velocity"] / abs(at["point_velocity"])
            pivots.append(at["point"] + normal * random.choice([-1, 1]) * 10 ** random.uniform(-4, 0))
        p |= {"pivot_x": np.nan_to_num(pivots).real, "pivot_y": np.nan_to_num(pivots).imag}
    return p


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "name", ["slider-crank", "four-bar", "slotted-link", "regulated-slider-crank", "regulated-four-bar"]
)
def test_random_designs_agree_with_a_second_method(name, seed):
    designs = random_designs(name, np.random.default_rng(seed), 2500)
    scores = synth.evaluate(name, None, designs)
    rows = np.flatnonzero(scores["feasible"])[:300]
    assert len(rows) == 300
    for row in rows:
        design = {key: values[row] for key, values in designs.items()}
        for metric, expected in second_method.metrics(name, design).items():
            assert scores[metric][row] == pytest.approx(expected, rel=1e-8), (metric, design)


def test_feasibility_and_class_follow_grashofs_rule():
    links = np.random.default_rng(3).uniform(0.1, 3, (4, 20000))
    scores = synth.evaluate(
        "four-bar", None, dict(zip(FOUR_BAR, links, strict=True)), metrics=["grashof", "dead_margin"]
    )
    grashof = 2 * (links.min(axis=0) + links.max(axis=0)) < links.sum(axis=0)
    by_shortest = np.array(["crank-rocker", "double-rocker", "rocker-crank", "double-crank"])[links.argmin(axis=0)]
    closes = 2 * links.max(axis=0) < links.sum(axis=0)
    assert (scores["grashof"] == np.where(grashof, by_shortest, np.where(closes, "triple-rocker", ""))).all()
    assert (scores["feasible"] == np.isin(scores["grashof"], ["crank-rocker", "double-crank"])).all()
    assert ((scores["dead_margin"] > 0) == scores["feasible"]).all()


@pytest.mark.parametrize(
    ("links", "kind"),
    [((7, 4, 4, 4.5), "00"), ((4, 4, 4.5, 7), "0pi"), ((4, 7, 4, 4.5), "pi0"), ((4, 4, 7, 4.5), "pipi")],
)
def test_non_grashof_types(links, kind):
    assert (
        synth.analyse("four-bar", dict(zip(FOUR_BAR, links, strict=True)))["metrics"]["motion_type"]
        == f"{kind}-double-rocker"
    )


def test_a_change_point_is_a_dead_position():
    found = synth.analyse("four-bar", crank=0.1, coupler=0.3, rocker=0.1, frame=0.3)
    assert not found["feasible"] and "dead position" in found["reason"]
    assert (found["metrics"]["grashof"], found["metrics"]["dead_margin"]) == ("change-point", 0)


def test_margin_and_violation_are_graded_through_a_dead_position():
    rods = 80 + np.array([-20, -1, -1e-6, 0, 1e-6, 1])
    scores = synth.evaluate("slider-crank", crank=50, offset=30, rod=rods)
    assert scores["dead_margin"] == pytest.approx(1 - (80 / rods) ** 2, abs=1e-14)
    assert scores["feasible"].tolist() == [False] * 4 + [True] * 2
    assert (np.diff(scores["violation"][:5]) < 0).all()


def test_a_pivot_outside_or_on_the_curve_is_infeasible():
    scores = synth.evaluate("regulated-slider-crank", crank=1, rod=4, pivot_x=[0.9999, 1, 1.0001, 2], pivot_y=0)
    assert scores["delta"][0] == pytest.approx(2 * 0.9999 / (1 - 0.9999**2), rel=1e-10)
    assert "on the coupler curve" in scores["reason"][1] and "outside" in scores["reason"][2]
    assert 0 < scores["violation"][2] < scores["violation"][3] and np.isnan(scores["delta"][1:]).all()


def test_a_rocker_can_be_the_input_over_part_of_a_turn():
    design = {"crank": 80, "coupler": 120, "rocker": 40, "frame": 100}
    assert not synth.analyse("four-bar", design)["feasible"]
    found = synth.analyse("four-bar", design, input_from=60, input_to=120)["metrics"]
    angle, speed, _ = second_method.motion("four-bar", design, np.radians(np.linspace(60, 120, 200001)))["output"]
    assert found["stroke"] == pytest.approx(np.degrees(np.ptp(np.unwrap(angle))), rel=1e-9)
    assert found["peak_velocity"] == pytest.approx(abs(speed).max(), rel=1e-9)
    assert found["time_ratio"] is None and found["delta"] is None


def test_time_ratio_working_delta_and_size_of_an_offset_slider_crank():
    p = {"crank": 50, "rod": 140, "offset": 35}
    far, near = np.arcsin(35 / 190), np.pi + np.arcsin(35 / 90)

    def output(phi, order=0):
        return second_method.motion("slider-crank", p, np.asarray(phi))["output"][order]

    levels = output(far) + (output(near) - output(far)) * np.array([0.15, 0.85])
    enter, leave = (brentq(lambda phi, at=at: output(phi) - at, far, near, xtol=1e-14) for at in levels)
    speeds = output(np.linspace(enter, leave, 200001), 1)
    found = synth.analyse("slider-crank", p, working_fraction=0.7)["metrics"]
    assert found["time_ratio"] == pytest.approx((near - far) / (2 * np.pi - near + far), rel=1e-10)
    assert found["working_delta"] == pytest.approx(np.ptp(speeds) * (leave - enter) / np.ptp(levels), rel=1e-9)
    assert found["size"] == pytest.approx(np.hypot(50 + output(far), 100), rel=1e-12)


def test_mirroring_and_placement_change_no_metric():
    design = FOUR_BAR | {"point_along": 30, "point_across": 15, "pivot_x": 20, "pivot_y": 30}
    expected = synth.analyse("regulated-four-bar", design)["metrics"]
    expected = {n: pytest.approx(v, rel=1e-10) if isinstance(v, float) else v for n, v in expected.items()}
    mirrored = design | {"branch": -1, "point_across": -15, "pivot_y": -30}
    for other in (mirrored, design | {"origin_x": 7, "rotation": 33}, design | {"input_from": 77}):
        assert synth.analyse("regulated-four-bar", other)["metrics"] == expected


def test_a_perfectly_even_output_is_not_mistaken_for_a_singular_one():
    scores = synth.evaluate("regulated-slider-crank", crank=np.linspace(0.1, 3, 200), rod=4, pivot_x=0, pivot_y=0)
    assert scores["feasible"].all() and scores["delta"].max() < 1e-14 and scores["dynamics"].max() < 1e-14


@pytest.mark.parametrize(("offset", "slow"), [(-30, "rising"), (0, "neither"), (30, "falling")])
def test_the_slow_stroke_has_its_direction(offset, slow):
    """The slider rises from 180° + asin(offset / 100) to 360° + asin(offset / 200)."""
    assert synth.analyse("slider-crank", crank=50, rod=150, offset=offset)["metrics"]["slow_stroke"] == slow
