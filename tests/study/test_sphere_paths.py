"""Paths of x, y and z on the spherical four-bar, against geometry that is worked out here."""

import numpy as np
import pytest

import synth
from objectives.sphere_path import orientation, orientation_angles
from synth.analysis.design import Design
from synth.analysis.scene import scene_of
from synth.scoring.motion import BatchMotion
from synth.study.doubts import doubts_about
from synth.study.study import load_study

LINKS = {"crank": 20, "coupler": 60, "rocker": 50, "frame": 65, "point_along": 30, "point_across": 20}
RANGES = {
    "crank": [10, 40],
    "coupler": [30, 90],
    "rocker": [30, 90],
    "frame": [30, 90],
    "point_along": [0, 60],
    "point_across": [-40, 40],
}
LOOP, ARC = np.arange(10.0, 370, 30), np.linspace(300, 440, 9)


def unit_curve(degrees):
    """The coupler point of LINKS, by the spherical law of cosines."""
    crank, coupler, rocker, frame, along, across = np.radians(list(LINKS.values()))
    turn, q = np.radians(degrees), np.array([np.sin(frame), 0, np.cos(frame)])
    a = np.column_stack([np.sin(crank) * np.cos(turn), np.sin(crank) * np.sin(turn), np.cos(crank) + 0 * turn])
    diagonal = np.arccos(a @ q)[:, None]
    corner = np.arccos((np.cos(rocker) - np.cos(coupler) * np.cos(diagonal)) / (np.sin(coupler) * np.sin(diagonal)))
    left = np.cross(a, q) / np.sin(diagonal)
    ahead = np.cross(left, a) * np.cos(corner) + left * np.sin(corner)
    return (a * np.cos(along) + ahead * np.sin(along)) * np.cos(across) + np.cross(a, ahead) * np.sin(across)


def placed_curve(degrees, seed):
    random = np.random.default_rng(seed)
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
    return 80 * unit_curve(degrees) @ (turn * np.linalg.det(turn)) + random.uniform(-200, 200, 3)


def document(folder, points, timing=None, order=None, **parameters):
    table = points if timing is None else np.column_stack([points, timing])
    header = "x,y,z" + ",input_angle" * (timing is not None)
    np.savetxt(folder / "path.csv", table, delimiter=",", header=header, comments="")
    return {
        "mechanism": "spherical-four-bar",
        "parameters": LINKS | parameters,
        "target": {"path": str(folder / "path.csv")} | ({"order": order} if order else {}),
        "objectives": {"path_error": "min"},
    }


def fitted(*arguments, **named):
    study = load_study(document(*arguments, **named), ["auto"])
    mechanism = study.setup.mechanism
    return study, BatchMotion.of(mechanism, study.space.decode(mechanism, np.full((1, len(study.space.options)), 0.5)))


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("angles", [LOOP, LOOP[::-1], ARC, ARC[::-1]])
def test_a_design_is_laid_on_its_own_curve(tmp_path, angles, timed):
    for seed in range(3):
        _, motion = fitted(tmp_path, placed_curve(angles, seed), angles if timed else None)
        assert motion["path_error_max"][0] < 1e-9
        assert motion["radius"][0] == pytest.approx(80)
        assert motion["path_sweep"][0] == pytest.approx(angles[-1] - angles[0])


def test_a_rocking_input_follows_its_target(tmp_path):
    _, timed = fitted(tmp_path, placed_curve(ARC, 1), ARC, input="target")
    assert (timed["input_from"][0], timed["input_to"][0]) == (300, 440)
    _, untimed = fitted(tmp_path, placed_curve(ARC, 1), input_from=290, input_to=460)
    assert max(timed["path_error"][0], untimed["path_error"][0]) < 1e-9


def test_an_untimed_path_trims_the_input_to_its_ends(tmp_path):
    study, _ = fitted(tmp_path, placed_curve(ARC, 1), input="target")
    mechanism = study.setup.mechanism
    motion = BatchMotion.of(mechanism, study.space.decode(mechanism, np.array([[280 / 360, 0.5]])))
    assert [motion["input_from"][0], motion["input_to"][0]] == pytest.approx([300, 440])
    assert motion["path_error"][0] < 1e-9


def least_error_in_order(points, curve, closed):
    """By trying every start on a fine grid."""
    costs, best = ((points[:, None] - curve) ** 2).sum(axis=2), np.inf
    for way in (costs, costs[::-1]):
        for start in range(0, len(curve), 50) if closed else [0]:
            total = np.zeros(len(curve))
            for row in np.roll(way, -start, axis=1):
                total = np.minimum.accumulate(total) + row
            best = min(best, total.min())
    return np.sqrt(best / len(points))


@pytest.mark.parametrize("stop", [360, 200])
@pytest.mark.parametrize("seed", range(4))
def test_the_error_agrees_with_a_fine_grid(tmp_path, seed, stop):
    random = np.random.default_rng(seed)
    points = 80 * unit_curve(np.sort(random.uniform(0, 330, 10))) + random.normal(0, 3, (10, 3))
    held = dict.fromkeys(["origin_x", "origin_y", "origin_z", "rotation", "tilt", "spin"], 0)
    _, motion = fitted(tmp_path, points, order="listed", radius=80, input_to=stop, **held)
    expected = least_error_in_order(points, 80 * unit_curve(np.linspace(0, stop, 5001)), stop == 360)
    assert motion["path_error"][0] == pytest.approx(expected, rel=1e-4)


def test_the_angles_of_an_orientation_give_it_back():
    angles = np.random.default_rng(0).uniform(0, 360, (3, 30))
    angles[1, :4] = 0, 180, 1e-9, 90
    turns = orientation(*angles)
    assert orientation(*orientation_angles(turns)) == pytest.approx(turns, abs=1e-14)
    assert orientation(90.0, 90.0, 0.0) @ [0, 0, 1] == pytest.approx([0, 1, 0])


def test_the_drawing_puts_the_curve_through_the_target(tmp_path):
    points = placed_curve(LOOP, 2)
    study, motion = fitted(tmp_path, points)
    design = Design.of(study.setup, {name: column[0] for name, column in motion.values.items()})
    shapes = {shape.kind: shape.at(0) for shape in scene_of(design).shapes}
    assert shapes["target"] == pytest.approx(points)
    assert shapes["curve"][20::60] == pytest.approx(points)


def test_shuffled_points_are_put_in_order(tmp_path):
    points = np.random.default_rng(0).permutation(placed_curve(np.arange(0, 360, 10), 0))
    assert fitted(tmp_path, points, order="nearest")[1]["path_error"][0] < 1e-9


def test_points_off_the_sphere_are_remarked_on(tmp_path):
    points = 80 * unit_curve(LOOP)
    assert not list(doubts_about(fitted(tmp_path, points)[0]))
    points[4] *= 82 / 80
    (doubt,) = doubts_about(fitted(tmp_path, points, radius=80, origin_x=0, origin_y=0, origin_z=0)[0])
    assert "point 5 is 2 mm off" in doubt
    assert f"below {2 / 12**0.5:.3g} mm" in doubt
    assert "lie on no sphere:" in next(doubts_about(fitted(tmp_path, points)[0]))


def test_a_circle_needs_a_radius(tmp_path):
    circle = np.column_stack([30 * np.cos(np.radians(LOOP)) + 7, 30 * np.sin(np.radians(LOOP)), 0 * LOOP])
    with pytest.raises(synth.InputError, match="settle no sphere. Give radius"):
        fitted(tmp_path, circle)
    _, motion = fitted(tmp_path, circle, radius=50, origin_z=[0, 100])
    assert [motion[f"origin_{axis}"][0] for axis in "xyz"] == pytest.approx([7, 0, 40], abs=1e-9)


def test_a_narrowed_orientation_is_searched(tmp_path):
    study, motion = fitted(tmp_path, placed_curve(LOOP, 0), tilt=[0, 20], rotation=0)
    assert study.space.ranges == {"tilt": (0, 20), "spin": (0, 360)}
    assert (motion["tilt"][0], motion["rotation"][0]) == (10, 0)


@pytest.mark.slow
def test_gravity_is_in_the_axes_of_the_path(tmp_path):
    """A slow crank's torque is the rate at which it lifts the mass."""
    fine = np.linspace(0, 360, 7201)
    raw = document(tmp_path, placed_curve(LOOP, 3)) | {"machine": {"gravity": 270}, "bodies": {"trace": {"mass": 2}}}
    study = load_study(raw, ["auto"])
    mechanism = study.setup.mechanism
    motion = BatchMotion.of(mechanism, study.space.decode(mechanism, np.zeros((1, 1))))
    lift = np.gradient(placed_curve(fine, 3)[:, 1] / 1000, np.radians(fine))
    assert motion["torque_max"][0] == pytest.approx(2 * 9.80665 * lift.max(), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("angles", "timed"), [(LOOP, True), (LOOP, False), (ARC, False)])
def test_a_search_recovers_a_placed_curve_and_its_design_reopens(tmp_path, angles, timed):
    phase = {"phase": [0, 360]} if timed else {}
    raw = document(tmp_path, placed_curve(angles, 5), angles - 70 if timed else None, **RANGES, **phase)
    synth.run(raw, out=tmp_path / "run", jobs=1, evaluations=15_000)
    synth.pick(tmp_path / "run", out=tmp_path / "design")
    found = np.genfromtxt(tmp_path / "run" / "front.csv", delimiter=",", names=True)["path_error"]
    assert found < 0.05  # of a curve some 50 mm across
    reopened = synth.analyse(tmp_path / "design" / "design.toml")
    assert reopened["metrics"]["path_error"] == pytest.approx(found, abs=1e-9)
