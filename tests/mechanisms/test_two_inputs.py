import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import synth
from synth.mechanisms.five_bars.arms import LINKS, Arms
from tests import second_method
from tests.mechanisms.test_spatial import drum

RING = {"crank": 140, "coupler": 180, "rocker": 190, "frame": 100}
FREE = {"crank_1": 30, "coupler_1": 110, "crank_2": 25, "coupler_2": 100, "frame": 120}
ROBOT = {"crank_1": 60, "coupler_1": 110, "crank_2": 70, "coupler_2": 100, "frame": 120}


def saved(points):
    np.savetxt("path.csv", points, delimiter=",", header=",".join("xyz"[: np.shape(points)[1]]), comments="")
    return "path.csv"


def five_bar(p, first, second):
    a, b = p["crank_1"] * np.exp(1j * first), p["frame"] + p["crank_2"] * np.exp(1j * second)
    with np.errstate(invalid="ignore"):
        opening = np.arccos(
            (p["coupler_1"] ** 2 + abs(b - a) ** 2 - p["coupler_2"] ** 2) / (2 * p["coupler_1"] * abs(b - a))
        )
    c = a + p["coupler_1"] * np.exp(1j * (np.angle(b - a) + p.get("branch", 1) * opening))
    return np.column_stack([c.real, c.imag])


def spherical_five_bar(p, first, second):
    def turned(axes, *angles):
        return Rotation.from_euler(axes, np.column_stack(np.broadcast_arrays(*angles))).apply([0, 0, 1])

    arcs = {name: np.radians(value) for name, value in p.items()}
    a, b = turned("ZY", first, arcs["crank_1"]), turned("YZY", arcs["frame"], second, arcs["crank_2"])
    normal = np.cross(a, b)
    middle = np.linalg.solve(
        np.stack([a, b, normal], axis=1), np.cos([[arcs["coupler_1"]], [arcs["coupler_2"]], [np.pi / 2]])
    )[..., 0]
    with np.errstate(invalid="ignore"):
        return middle + normal * np.sqrt((1 - (middle**2).sum(axis=1)) / (normal**2).sum(axis=1))[:, None]


def test_the_freed_four_bar_covers_the_thesiss_ring():
    found = synth.analyse("freed-four-bar", RING)["metrics"]
    assert (found["workspace_radius_min"], found["workspace_radius_max"]) == pytest.approx((90, 290), rel=1e-10)
    assert found["workspace_area"] == pytest.approx(np.pi * (290**2 - 90**2), rel=1e-10)


def test_the_mixers_joint_sweeps_a_torus():
    found = synth.analyse(
        "bennett-mixer", frame=2, crank_twist=30, frame_twist=90, crank_speed=1, frame_speed=-1, point_along=2
    )
    assert found["metrics"]["workspace_area"] == pytest.approx(4 * np.pi**2 * 2 * 1, rel=1e-9)


@pytest.mark.parametrize("design", [FREE, ROBOT, ROBOT | {"branch": -1, "frame": 40}])
def test_a_five_bars_workspace_matches_a_count_of_cells(design):
    points = five_bar(design, *np.random.default_rng(0).uniform(0, 2 * np.pi, (2, 500_000)))
    assembled = points[~np.isnan(points[:, 0])]
    found = synth.analyse("five-bar", design)["metrics"]
    grid, reached = (np.arange(-180, 180, 0.5) + 1j * np.arange(-180.1, 180, 0.5)[:, None]).ravel(), False
    for elbows in ((1, 1), (1, -1), (-1, 1), (-1, -1)):  # a point is reached if some pose of the arms leads back to it
        angles = []
        for k, pivot, elbow in zip("12", (0, design["frame"]), elbows, strict=True):
            crank, coupler, reach = design[f"crank_{k}"], design[f"coupler_{k}"], grid - pivot
            with np.errstate(invalid="ignore"):
                angles.append(
                    np.angle(reach)
                    + elbow * np.arccos((crank**2 + abs(reach) ** 2 - coupler**2) / (2 * crank * abs(reach)))
                )
        reached |= abs(five_bar(design, *angles) @ [1, 1j] - grid) < 1e-6
    assert found["workspace_area"] == pytest.approx(reached.sum() / 4, rel=2e-3)
    assert found["dead_free_share"] == pytest.approx(len(assembled) / len(points), abs=2e-3)
    assert (found["dead_margin"] > 0) == (len(assembled) == len(points))


def test_a_small_spherical_five_bar_is_nearly_planar():
    flat = synth.analyse("five-bar", ROBOT)["metrics"]
    curved = synth.analyse(
        "spherical-five-bar", {name: np.degrees(value / 1e4) for name, value in ROBOT.items()}, radius=1e4
    )["metrics"]
    assert len(curved) == 4 and curved == pytest.approx({name: flat[name] for name in curved}, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "forward", "shrink"), [("five-bar", five_bar, 1), ("spherical-five-bar", spherical_five_bar, 0.45)]
)
def test_a_five_bars_inverse_then_forward_returns_the_path(name, forward, shrink):
    design, t = {key: value * shrink for key, value in ROBOT.items()}, np.linspace(0, 2 * np.pi, 60)
    points = forward(design, 2 + 0.3 * np.sin(t), 1.1 + 0.3 * np.cos(t))
    found = synth.inverse(name, saved(points), design)
    assert forward(design, np.radians(found["input_1"]), np.radians(found["input_2"])) == pytest.approx(
        points, abs=1e-9
    )
    assert max(np.abs(np.diff(found[angle])).max() for angle in ("input_1", "input_2")) < 5


def test_a_freed_four_bars_inverse_is_continuous_round_the_ring():
    t = np.linspace(0, 4 * np.pi, 200)
    path = (190 + 90 * np.sin(2.5 * t)) * np.exp(1j * t)
    found = synth.inverse("freed-four-bar", saved(np.column_stack([path.real, path.imag])), RING)
    crank, frame = np.radians([found["input_1"], found["input_2"]])
    again = second_method.motion("four-bar", RING | {"point_along": 180}, crank - frame)["point"] * np.exp(1j * frame)
    assert again == pytest.approx(path, abs=1e-9) and np.abs(np.diff([crank, frame])).max() < 0.5


def test_the_mixers_inverse_recovers_both_motors():
    design, times = {"frame": 0.2, "crank_twist": 30, "frame_twist": 90}, np.linspace(0, 5, 80)
    points = [(drum(design | {"crank_speed": 2, "frame_speed": 1}, time) @ [0.1, 0.05, 0, 1])[:3] for time in times]
    found = synth.inverse("bennett-mixer", saved(points), design, point_across=0.05)
    assert np.radians([found["input_1"], found["input_2"]]) == pytest.approx(np.array([2 * times, -times]), abs=1e-9)


@pytest.mark.parametrize(
    ("name", "design", "miss"), [("freed-four-bar", RING, 10), ("five-bar", ROBOT, f"{np.hypot(120, 300) - 170:.6g}")]
)
def test_a_point_out_of_reach_is_named_with_its_distance(name, design, miss):
    with pytest.raises(synth.NoAnswerError, match=f"point 2 by {miss} mm"):
        synth.inverse(name, saved([[60, 120], [0, 300]]), design)


def test_a_coaxial_five_bar_covers_a_ring():
    found = synth.analyse("five-bar", crank_1=50, coupler_1=80, crank_2=60, coupler_2=100, frame=0)["metrics"]
    assert found["workspace_area"] == pytest.approx(np.pi * (130**2 - 40**2), rel=1e-9)
    assert found["size"] == pytest.approx(260 * 2**0.5, rel=1e-9)


@pytest.mark.parametrize("name", ["five-bar", "spherical-five-bar"])
def test_random_workspaces_agree_with_many_circles_cut_by_their_angles(name):
    random, spherical = np.random.default_rng(3), name != "five-bar"
    designs = {link: random.uniform(10, 100, 12) for link in LINKS} | {"branch": random.choice([-1, 1], 12)}
    designs["coupler_2"][:4] = designs["coupler_1"][:4]
    found = synth.evaluate(name, parameters=designs | ({"radius": 1} if spherical else {}), jobs=1)
    arms, shares = Arms.of(designs, spherical), (np.arange(1500) + 0.5) / 1500 * np.pi
    r = arms.radii((1 - np.cos(shares)) / 2)
    starts, ends, reached = arms.stretches(r)
    widths = ((ends - starts) * reached * (np.sin(r) if spherical else r)).sum(axis=2)
    areas = (widths * np.sin(shares)).mean(axis=1) * np.pi / 2 * np.ptp(arms.radii(np.array([0.0, 1.0])), axis=1)[:, 0]
    assert found["workspace_area"][found["feasible"]] == pytest.approx(areas[found["feasible"]], rel=3e-5)


EVEN = {"crank_1": 60, "coupler_1": 110, "crank_2": 60, "coupler_2": 110, "frame": 130}


def test_a_point_keeps_its_angles_from_path_to_path():
    outward = np.degrees(np.arctan2(150, 65) + np.arccos((60**2 + 65**2 + 150**2 - 110**2) / (120 * np.hypot(65, 150))))
    for others in ([], [[65, 100]], [[65, 120], [70, 130]], [[60, 145]]):
        found = synth.inverse("five-bar", saved([[65, 150], *others]), EVEN)
        assert found["input_1"][0] == pytest.approx(outward) == pytest.approx(88.29, abs=0.005)
        assert set(found["elbow_1"]) == {1} and set(found["elbow_2"]) == {-1}


@pytest.mark.parametrize("elbows", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
@pytest.mark.parametrize("spherical", [False, True])
def test_the_elbows_are_on_the_sides_asked_for(elbows, spherical):
    """So small a spherical five-bar, seen from outside, looks like the planar one."""
    name, design, point = "five-bar", EVEN, [65, 150]
    if spherical:
        name, point = "spherical-five-bar", [*point, np.sqrt(1e8 - 65**2 - 150**2)]
        design = {key: np.degrees(value / 1e4) for key, value in EVEN.items()} | {"radius": 1e4}
    found = synth.inverse(name, saved([point]), design, elbows=elbows)
    for arm, pivot, side in zip("12", (0, 130), elbows, strict=True):
        elbow = pivot + 60 * np.exp(1j * np.radians(found[f"input_{arm}"][0]))
        assert abs(elbow - (65 + 150j)) == pytest.approx(110, rel=1e-3)
        assert np.sign(((elbow - pivot) / (65 + 150j - pivot)).imag) == side == found[f"elbow_{arm}"][0]


def test_elbows_that_cannot_follow_the_path_are_told_which_can():
    path = saved([[65, 20], [65, 25]])
    with pytest.warns(UserWarning, match="left,right cannot reach point 1") as caught:
        default = synth.inverse("five-bar", path, EVEN)
    with pytest.raises(synth.NoAnswerError, match="left,right cannot reach point 1") as error:
        synth.inverse("five-bar", path, EVEN, elbows="left,right")
    offered = re.findall(r"elbows='(\w+,\w+)'", str(error.value))
    assert offered and f"so {offered[0]} are used" in str(caught[0].message)
    for found in (default, *(synth.inverse("five-bar", path, EVEN, elbows=pair) for pair in offered)):
        again = five_bar(EVEN, np.radians(found["input_1"]), np.radians(found["input_2"]))
        assert again == pytest.approx(np.array([[65, 20], [65, 25]]))


def test_a_freed_four_bars_two_solutions_are_reported_and_can_be_chosen():
    both = [synth.inverse("freed-four-bar", saved([[200, 0], [0, 250]]), RING, stretch=k) for k in (1, 2)]
    assert abs(both[0]["input_2"][0] - both[1]["input_2"][0]) > 1
    for number, found in enumerate(both, 1):
        crank, frame = np.radians([found["input_1"], found["input_2"]])
        point = second_method.motion("four-bar", RING | {"point_along": 180}, crank - frame)["point"]
        assert point * np.exp(1j * frame) == pytest.approx([200, 250j]) and set(found["stretch"]) == {number}
    for others in ([], [[0, 250]], [[100, 10]], [[0, -120], [280, 0]]):
        found = synth.inverse("freed-four-bar", saved([[200, 0], *others]), RING)
        assert found["input_2"][0] == pytest.approx(both[0]["input_2"][0])
    with pytest.raises(synth.NoAnswerError, match="Use stretch=1 or stretch=2"):
        synth.inverse("freed-four-bar", "path.csv", RING, stretch=3)


@pytest.mark.parametrize(
    ("name", "design", "way", "cure"),
    [
        ("five-bar", EVEN, {"elbows": "up"}, "left or right"),
        ("five-bar", EVEN, {"stretch": 1}, "write elbows="),
        ("freed-four-bar", RING, {"elbows": "left,left"}, "write stretch="),
    ],
)
def test_a_wrong_choice_of_solution_is_explained(name, design, way, cure):
    with pytest.raises(synth.InputError, match=cure):
        synth.inverse(name, saved([[65, 150]]), design, **way)
