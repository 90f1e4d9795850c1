"""Poses as a target: the reader, the two errors, the fitted placement and the input's range."""

import tomllib
import warnings

import numpy as np
import pytest

import synth
from objectives.poses import PoseTarget
from synth.errors import InputError
from synth.mechanisms.registry import BUILT_IN
from synth.scoring.score import score
from synth.study.doubts import doubts_about
from synth.study.solvers import Placement
from synth.study.study import load_study
from synth.study.target import Targets

ERRORS = ["pose_error", "pose_angle_error", "pose_sweep"]
CRANK_ROCKER = {"crank": 40, "coupler": 120, "rocker": 80, "frame": 100, "point_along": 30, "point_across": 45}
DOUBLE_ROCKER = {"crank": 15, "coupler": 5, "rocker": 13, "frame": 9, "point_along": 2, "point_across": 3}
PLACED = {"origin_x": 12.0, "origin_y": -7.0, "rotation": 33.0}


def coupler_poses(design, inputs):
    """By the law of cosines; NaN where the links cannot meet."""
    pin = design["crank"] * np.exp(1j * np.radians(inputs))
    across = design["frame"] - pin
    cosine = (design["coupler"] ** 2 + abs(across) ** 2 - design["rocker"] ** 2) / (2 * design["coupler"] * abs(across))
    with np.errstate(invalid="ignore"):
        angle = np.angle(across) + design.get("branch", 1) * np.arccos(cosine)
    point = pin + np.exp(1j * angle) * complex(design["point_along"], design["point_across"])
    origin = complex(design.get("origin_x", 0), design.get("origin_y", 0))
    return origin + point * np.exp(1j * np.radians(design.get("rotation", 0))), np.degrees(angle)


def errors(design, points, turns, timing=None):
    mechanism = Targets(poses=PoseTarget(points, turns, timing)).extend(BUILT_IN["four-bar"])
    return [found[0] for found in score(mechanism, design, ERRORS).metrics.values()]


def random_case(random):
    """A four-bar, Grashof or not, and some inputs within a range that it can move over."""
    while True:
        design = dict(zip(("crank", "coupler", "rocker", "frame"), random.uniform(10, 100, 4), strict=True))
        on_pin = random.random() < 0.3  # then the point retraces an arc, and only the angle tells its passes apart
        along, across = (design["coupler"], 0) if on_pin else random.uniform(-80, 80, 2)
        design |= {"point_along": along, "point_across": across, "branch": random.choice([1, -1])}
        start, sweep = random.uniform(0, 360), random.choice([360, random.uniform(40, 300)])
        design |= {"input_from": start, "input_to": start + sweep, **PLACED}
        if score(BUILT_IN["four-bar"], design, []).feasible[0]:
            inputs = np.sort(random.uniform(0, sweep, random.integers(3, 10)))
            return design, (start + inputs + (sweep == 360) * random.uniform(0, 360))[:: random.choice([1, -1])]


def table(folder, points, turns):
    rows = [f"{point.real:.17g},{point.imag:.17g},{turn:.17g}" for point, turn in zip(points, turns, strict=True)]
    return written(folder, "\n".join(["x,y,angle", *rows]))


def written(folder, text):
    (folder / "lid.csv").write_text(text, encoding="utf-8")
    return str(folder / "lid.csv")


def study(poses, parameters=None, **tables):
    goals = {"objectives": {"pose_error": "min", "pose_angle_error": "min"}}
    parameters = parameters or {**CRANK_ROCKER, "crank": [10, 50]}
    return {"mechanism": "four-bar", "target": {"poses": poses}, "parameters": parameters, **goals, **tables}


def read(folder, text):
    return load_study(study(written(folder, text)), ["auto"]).setup.targets.poses


@pytest.mark.parametrize("count", [25, pytest.param(1000, marks=pytest.mark.slow)])
def test_a_linkage_meets_its_own_poses(count):
    random = np.random.default_rng(count)
    for _ in range(count):
        design, inputs = random_case(random)
        points, turns = coupler_poses(design, inputs)
        distance, angle, sweep = errors(design, points, turns + random.uniform(-720, 720))
        assert max(distance, angle) < 1e-9, (design, inputs)
        assert sweep == pytest.approx(inputs[-1] - inputs[0])


def test_timed_errors_are_the_greatest_distance_and_half_the_angles_range():
    inputs = np.array([0.0, 50, 120, 200])
    points, turns = coupler_poses(CRANK_ROCKER, inputs)
    for zero in (0, 177, 359):
        found = errors(CRANK_ROCKER, points + np.array([0, 3 + 4j, 1, 0]), turns + zero + [0, 6, -2, 360], inputs)
        assert found[:2] == pytest.approx([5, 4])


def test_poses_out_of_order_or_on_two_branches_are_missed():
    inputs = np.array([0.0, 70, 140, 210, 280])
    points, turns = coupler_poses(CRANK_ROCKER, inputs)
    assert errors(CRANK_ROCKER, points[[0, 2, 1, 3, 4]], turns[[0, 2, 1, 3, 4]])[0] > 10
    twice_round = [0, 2, 4, 1, 3]
    assert errors(CRANK_ROCKER, points[twice_round], turns[twice_round])[0] > 10
    points[3:], turns[3:] = coupler_poses({**CRANK_ROCKER, "branch": -1}, inputs[3:])
    assert errors(CRANK_ROCKER, points, turns)[0] > 10


def test_the_right_places_with_the_wrong_angles_are_missed():
    points, _ = coupler_poses(CRANK_ROCKER, np.array([0.0, 30, 60, 90]))
    assert errors(CRANK_ROCKER, points, np.array([0.0, 30, 60, 90]))[1] > 20


def test_a_pin_stands_for_the_coupler():
    structure = BUILT_IN["four-bar"].model.structure
    assert {structure.guided_body(point).name for point in "ABC"} == {"AB"}


def placement_found(design, inputs):
    target = PoseTarget(*coupler_poses(design, inputs), None)
    mechanism = Targets(poses=target).extend(BUILT_IN["four-bar"])
    halved = {name: np.array([design[name] / 2]) for name in CRANK_ROCKER}
    bounds = {"origin_x": (-300, 300), "origin_y": (-300, 300), "rotation": (0, 360)}
    values = {name: value for name, value in design.items() if name not in PLACED} | halved
    solver = Placement(target, bounds, dict.fromkeys(halved, (-500, 500)))
    return {name: found[0] for name, found in solver(mechanism, values, np.zeros((1, 0))).items()}


@pytest.mark.parametrize("inputs", [[10, 60, 100, 170, 200], [400, 370, 330, 300]])
def test_placement_and_scale_are_recovered(inputs):
    design = CRANK_ROCKER | PLACED
    assert placement_found(design, np.array(inputs, float)) == pytest.approx(design, abs=1e-7)


@pytest.mark.parametrize("key", ["poses", "path"])
def test_the_input_moves_from_the_first_pose_to_the_last(tmp_path, key):
    points, turns = coupler_poses(DOUBLE_ROCKER, np.array([90.0, 75, 60, 45, 30]))
    source = study(table(tmp_path, points, turns), {**DOUBLE_ROCKER, "input": "target"})
    if key == "path":
        text = "\n".join(["x,y", *(f"{point.real:.17g},{point.imag:.17g}" for point in points)])
        source |= {"target": {"path": written(tmp_path, text)}, "objectives": {"path_error": "min"}}
    loaded = load_study(source, ["auto"])
    values = loaded.space.decode(loaded.setup.mechanism, np.array([[29 / 360, 62 / 360]]))
    assert [values["input_from"][0], values["input_to"][0]] == pytest.approx([30, 90], abs=1e-7)
    assert loaded.document()["parameters"]["input"] == "target"


def test_units_synonyms_and_a_closing_pose(tmp_path):
    with pytest.warns(UserWarning, match="close the cycle"):
        poses = read(tmp_path, "X (cm);Y (cm);theta (rad)\n0;0;0\n1;0,5;0,5\n2;3;1\n0;0;0\n")
    assert poses.points == pytest.approx([0, 10 + 5j, 20 + 30j])
    assert poses.turns == pytest.approx(np.degrees([0, 0.5, 1]))
    assert poses.timing is None


def test_a_body_may_turn_on_the_spot_and_a_timed_one_may_dwell(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert list(read(tmp_path, "5,5,0\n5,5,30\n5,5,60").turns) == [0, 30, 60]
        assert list(read(tmp_path, "x,y,angle,input_angle\n0,0,0,0\n0,0,0,20\n5,5,9,90").timing) == [0, 20, 90]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,angle\n0,0,0\n1,2,10\n1,2,370\n4,4,50", "poses 2 and 3 .* one repeats the other"),
        ("x,y,angle\n1,2,10\n1,2,10", "all the poses"),
        ("x,y,angle,input_angle\n0,0,0,0\n1,2,10,40\n1,2,20,40", "poses 2 and 3 .* contradict"),
        ("x,y,angle,input_angle\n0,0,0,0\n1,2,10,180\n3,2,20,360", "poses 1 and 3 .* contradict"),
        ("x,y\n0,0\n1,2", "angle"),
        ("x,y,angle\n0,0,0", "at least two"),
    ],
)
def test_bad_poses_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_study_that_forgets_the_angles_is_told(tmp_path):
    poses = table(tmp_path, *coupler_poses(CRANK_ROCKER, np.arange(0.0, 300, 50)))
    for objectives, told in (({"pose_error": "min"}, True), ({"pose_error": "min", "pose_angle_error": "min"}, False)):
        doubts = " ".join(doubts_about(load_study(study(poses, objectives=objectives), ["auto"])))
        assert ("nothing holds the poses' angles" in doubts) == told


@pytest.mark.slow
def test_a_search_finds_a_rocker_for_seven_poses_and_the_design_keeps_its_errors(tmp_path):
    points, turns = coupler_poses(DOUBLE_ROCKER | PLACED, np.array([30, 40, 52, 60, 75, 83, 90.0]))
    parameters = {name: [1, 30] for name in DOUBLE_ROCKER} | {name: [-50, 50] for name in PLACED} | {"input": "target"}
    goals = {"objectives": {"pose_error": "min"}, "constraints": {"pose_angle_error": {"max": 0.5}}}
    source = study(table(tmp_path, points, turns), parameters, **goals, search={"evaluations": 120_000})
    synth.run(source, out=tmp_path / "run")
    synth.pick(tmp_path / "run", out=tmp_path / "design")
    design = tomllib.loads((tmp_path / "design" / "design.toml").read_text(encoding="utf-8"))["parameters"]
    places, angles = coupler_poses(design, np.linspace(design["input_from"], design["input_to"], 20_001))
    nearest = np.abs(places - points[:, None]).argmin(axis=1)
    assert np.abs(places[nearest] - points).max() < 0.05
    assert np.ptp(np.unwrap(angles[nearest] - turns, period=360)) < 2
    assert sorted(nearest[[0, -1]]) == pytest.approx([0, 20_000], abs=400)
    assert "Target poses" in (tmp_path / "design" / "sheet.html").read_text(encoding="utf-8")
