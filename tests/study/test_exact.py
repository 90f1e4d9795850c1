"""Exact synthesis, against four-bars whose positions are worked out here by plain geometry."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import synth
from synth.parallel.workers import Workers
from synth.results.front import open_front
from synth.search.exact import ExactProblem, exact_front, search_exact
from synth.search.methods import METHODS
from synth.search.runner import Runner
from synth.search.verdicts import every_solution
from synth.study.exact.burmester import Poses, links_of_five
from synth.study.exact.solver import NotExactError
from synth.study.study import load_study

KNOWN = {"crank": 15, "coupler": 5, "rocker": 13, "frame": 9, "point_along": 2, "point_across": 1}
INPUTS = np.array([30.0, 45, 60, 75, 90])
FREE = {
    **{name: [0.5, 60] for name in ("crank", "coupler", "rocker", "frame")},
    **{name: [-60, 60] for name in ("point_along", "point_across", "origin_x", "origin_y")},
    "rotation": [-180, 180],
    "branch": {"choices": [1, -1]},
    "input": "target",
}


def positions(design, inputs):
    """The coupler point, the coupler's angle and the rocker's."""
    a = design["crank"] * np.exp(1j * np.radians(inputs))
    span = design["frame"] - a
    with np.errstate(invalid="ignore"):
        corner = np.arccos(
            (design["coupler"] ** 2 + abs(span) ** 2 - design["rocker"] ** 2) / (2 * design["coupler"] * abs(span))
        )
    along = span / abs(span) * np.exp(1j * design.get("branch", 1) * corner)
    turn = np.exp(1j * np.radians(design.get("rotation", 0)))
    point = a + along * complex(design.get("point_along", 0), design.get("point_across", 0))
    origin = complex(design.get("origin_x", 0), design.get("origin_y", 0))
    return origin + turn * point, np.angle(turn * along, deg=True), np.angle(along * design["coupler"] - span, deg=True)


def study_of(folder, columns, parameters=FREE, **tables):
    kind, error = ("poses", "pose_error") if "x" in columns else ("function", "function_error")
    np.savetxt(
        folder / "t.csv", np.column_stack([*columns.values()]), "%.17g", ",", header=",".join(columns), comments=""
    )
    target = {kind: str(folder / "t.csv")}
    return {"mechanism": "four-bar", "parameters": parameters, "target": target, "objectives": {error: "min"}, **tables}


def poses_of(design, inputs):
    points, angles, _ = positions(design, inputs)
    return {"x": points.real, "y": points.imag, "angle": angles}


def problem_of(document):
    study = load_study(document, METHODS)
    return ExactProblem(study, study.exact_target)


def solutions_of(document):
    problem = problem_of(document)
    return every_solution(problem, problem.each_solution())


def best_of(document):
    problem = problem_of(document)
    scores = exact_front(problem, search_exact(Runner(problem, Workers(1)), METHODS["auto"]), 1)
    return {name: column[0] for name, column in scores.motion.values.items()}


def is_like(row, design):
    return all(row[name] == pytest.approx(value, abs=1e-5) for name, value in design.items())


def random_four_bar(random):
    """With five inputs between which it stays clear of dead positions."""
    while True:
        design = dict(zip(("crank", "coupler", "rocker", "frame"), random.uniform(2, 20, 4), strict=True))
        design |= dict(
            zip(("point_along", "point_across", "origin_x", "origin_y"), random.uniform(-20, 20, 4), strict=True)
        )
        design |= {"rotation": random.uniform(-179, 179), "branch": random.choice([1, -1])}
        inputs = random.uniform(0, 360) + random.choice([1, -1]) * random.uniform(10, 50, 5).cumsum()
        _, coupler, rocker = positions(design, np.linspace(inputs[0], inputs[-1], 400))
        if (np.abs(np.sin(np.radians(coupler - design["rotation"] - rocker))) > 0.05).all():
            return design, inputs


def test_five_poses_have_the_four_known_links():
    points, angles, _ = positions(KNOWN, INPUTS)
    assert angles[[0, -1]] == pytest.approx([29.71, -36.87], abs=0.005)
    centres = links_of_five(Poses.of(points, angles)).centres
    assert centres == pytest.approx([-4.7435 + 7.1337j, 0, 9, 11.3115 + 19.9803j], abs=1e-4)


@pytest.mark.slow
def test_random_four_bars_are_recovered_from_five_of_their_poses(tmp_path):
    random, grashof = np.random.default_rng(16), 0
    for _ in range(200):
        design, inputs = random_four_bar(random)
        found = [row for row in solutions_of(study_of(tmp_path, poses_of(design, inputs))) if is_like(row, design)]
        assert [row["verdict"] for row in found] == ["usable"], (design, inputs, found)
        short, second, third, long = sorted(design[name] for name in ("crank", "coupler", "rocker", "frame"))
        grashof += short + long < second + third
    assert 40 < grashof < 160


def test_every_link_keeps_its_length():
    random = np.random.default_rng(2)
    counts = set()
    for _ in range(60):
        poses = Poses.of(random.normal(size=5) + 1j * random.normal(size=5), random.uniform(-90, 90, 5))
        links = links_of_five(poses)
        radii = np.abs(poses.places(links.pins) - links.centres[:, None])
        assert (np.ptp(radii, axis=1) < 1e-11 * radii.max(axis=1)).all()
        counts.add(len(radii))
    assert counts == {0, 2, 4}


def test_a_slider_is_a_link_at_infinity():
    a = np.exp(1j * np.radians(INPUTS * 2))
    b = a.real + np.sqrt(9 - (a.imag - 0.4) ** 2) + 0.4j
    links = links_of_five(Poses.of(a, np.angle(b - a, deg=True)))
    assert links.at_infinity == 1
    assert np.abs(links.centres).min() < 1e-9


@pytest.mark.parametrize(
    ("verdict", "order", "parameters", "tables"),
    [
        ("usable", [4, 3, 2, 1, 0], FREE, {}),
        ("order", [0, 2, 1, 3, 4], FREE, {}),
        ("dead position", range(5), {name: FREE[name] for name in FREE if name != "input"}, {}),
        ("bounds", range(5), FREE | {"crank": [1, 14]}, {}),
        ("bounds", range(5), FREE | {"branch": -1}, {}),
        ("constraint", range(5), FREE, {"constraints": {"transmission_angle": {"min": 80}}}),
        ("region", range(5), FREE, {"regions": {"base": {"box": [-1, -1, 5, 1], "inside": ["O", "Q"]}}}),
    ],
)
def test_each_solution_is_told_why_it_fails(tmp_path, verdict, order, parameters, tables):
    rows = solutions_of(study_of(tmp_path, poses_of(KNOWN, INPUTS[list(order)]), parameters, **tables))
    assert len(rows) == 12
    assert [row["verdict"] for row in rows if is_like(row, KNOWN)] == [verdict]


def test_a_pose_of_the_other_branch_is_named(tmp_path):
    poses = poses_of(KNOWN | {"branch": np.array([1, 1, 1, -1, 1])}, INPUTS)
    (row,) = (row for row in solutions_of(study_of(tmp_path, poses)) if is_like(row, KNOWN))
    assert row["verdict"] == "branch"
    assert "no. 4" in row["reason"]


@pytest.mark.parametrize("count", [3, 4])
def test_the_best_of_endless_solutions_is_exact(tmp_path, count):
    poses = poses_of(KNOWN, INPUTS[:count])
    design = best_of(study_of(tmp_path, poses))
    points, angles, _ = positions(design, np.array([design["input_from"], design["input_to"]]))
    wanted = (poses["x"] + 1j * poses["y"])[[0, -1]]
    assert np.sort_complex(points) == pytest.approx(np.sort_complex(wanted), abs=1e-9)
    assert abs(np.sin(np.radians(np.ptp(angles)))) == pytest.approx(
        abs(np.sin(np.radians(np.ptp(poses["angle"][[0, -1]]))))
    )


@pytest.mark.slow
@pytest.mark.parametrize("count", [3, 4, 5])
def test_large_four_bars_are_found_within_tight_bounds(tmp_path, count):
    random = np.random.default_rng(5)
    for _ in range(8):
        design, inputs = random_four_bar(random)
        design = {name: value if name in ("rotation", "branch") else 100 * value for name, value in design.items()}
        bounds = {name: [value - 0.03 * abs(value), value + 0.02 * abs(value)] for name, value in design.items()}
        parameters = bounds | {"branch": int(design["branch"]), "input": "target"}
        poses = poses_of(design, inputs[:count])
        best = best_of(study_of(tmp_path, poses, parameters))
        ends = positions(best, np.array([best["input_from"], best["input_to"]]))[0]
        assert np.abs(ends - complex(poses["x"][0], poses["y"][0])).min() < 1e-9


def test_three_poses_and_two_given_pivots_leave_one_four_bar(tmp_path):
    held = FREE | {"origin_x": 0, "origin_y": 0, "rotation": 0, "frame": 9}
    assert is_like(best_of(study_of(tmp_path, poses_of(KNOWN, INPUTS[::2]), held)), KNOWN)


def test_three_timed_poses_decide_the_crank(tmp_path):
    poses = poses_of(KNOWN, INPUTS[::2]) | {"input_angle": INPUTS[::2]}
    design = best_of(study_of(tmp_path, poses, FREE | {"phase": [0, 360]}))
    assert is_like(design, {"crank": 15, "origin_x": 0, "origin_y": 0})
    assert positions(design, INPUTS[::2] + design["phase"])[0] == pytest.approx(poses["x"] + 1j * poses["y"], abs=1e-9)


@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_precision_points_of_a_function_are_met(tmp_path, count):
    inputs = INPUTS[:count] - 30
    outputs = positions(KNOWN, inputs + 30)[2] + 17
    parameters = {name: FREE[name] for name in ("crank", "coupler", "rocker", "branch", "input")}
    document = study_of(
        tmp_path, {"input_angle": inputs, "output": outputs}, parameters | {"frame": 9, "phase": [0, 360]}
    )
    design = best_of(document)
    assert np.ptp(np.unwrap(positions(design, inputs + design["phase"])[2] - outputs, period=360)) < 2e-9
    if count == 5:
        assert any(
            is_like(row, {"crank": 15, "coupler": 5, "rocker": 13, "phase": 30}) for row in solutions_of(document)
        )


@pytest.mark.parametrize(
    ("points", "angles", "parameters", "words"),
    [
        (np.array([0, 1, 2 + 1j, 2 + 3j]), np.zeros(4), FREE, "one angle"),
        (np.array([0, 1 + 1j, 3 + 3j]), np.zeros(3), FREE, "a slide meets them"),
        (9 * np.cos(np.radians(INPUTS)), -INPUTS, FREE, "special"),  # a trammel: a whole circle of points slides
        (3 + 4j + 5 * np.exp(1j * np.radians(INPUTS)), INPUTS, FREE, r"turn about \(3, 4\)"),
        (*positions(KNOWN, INPUTS)[:2], FREE | {"crank": 15}, "a range .* for crank"),
    ],
)
def test_what_rules_the_method_out_is_said(tmp_path, points, angles, parameters, words):
    with pytest.raises(NotExactError, match=words):
        problem_of(study_of(tmp_path, {"x": points.real, "y": points.imag, "angle": angles}, parameters))


@pytest.mark.slow
def test_a_run_lists_every_solution(tmp_path):
    result = synth.run(study_of(tmp_path, poses_of(KNOWN, INPUTS)), out=tmp_path / "out", jobs=1)
    assert result["exact"]["solved"]
    assert max(result["front"]["pose_error"].max(), result["front"]["pose_angle_error"].max()) < 1e-9
    with (tmp_path / "out/solutions.csv").open() as file:
        assert [row["verdict"] for row in csv.DictReader(file)] == [
            row["verdict"] for row in result["exact"]["solutions"]
        ]
    assert "Every real solution" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.slow
def test_without_an_exact_solution_in_the_bounds_the_nearest_miss_is_given(tmp_path):
    study = study_of(tmp_path, poses_of(KNOWN, INPUTS), FREE | {"crank": [30, 31]})
    result = synth.run(study, out=tmp_path / "out", jobs=1, evaluations=3000)
    assert not result["exact"]["solved"]
    assert "nearest miss" in result["remarks"][-1]
    assert 30 <= result["knee"]["parameters"]["crank"] <= 31


@pytest.mark.slow
def test_the_lid_is_exact_in_every_row_and_can_be_rounded(tmp_path):
    result = synth.run("lid", out=tmp_path, jobs=1)
    assert "centre-points.png" in result["files"]
    stored = open_front(tmp_path)  # scored afresh from front.csv
    assert max(stored.column(name).max() for name in ("pose_error", "pose_angle_error")) < 1e-9
    assert synth.pick(tmp_path)["row"] == result["knee"]["row"]
    assert synth.pick(tmp_path, round=0.1)["metrics"]["pose_error"] < 0.2


def test_a_run_stored_with_the_ordinary_searchs_budget_resumes(tmp_path):
    (tmp_path / "f.csv").write_text("input_angle,output\n0,0\n30,20\n60,45\n90,75\n")
    lengths = {name: [20, 200] for name in ("crank", "coupler", "rocker")}
    study = {
        "mechanism": "four-bar",
        "parameters": {**lengths, "frame": 100, "phase": [0, 360], "input": "target"},
        "target": {"function": str(tmp_path / "f.csv")},
        "objectives": {"function_error": "min"},
    }
    first = synth.run(study, out="r", jobs=1)
    stored, record = Path("r/study.toml"), json.loads(Path("r/run.json").read_text("utf-8"))
    stored.write_text(stored.read_text("utf-8") + "evaluations = 1000000\npopulation = 80\n", "utf-8")
    del record["digest"]
    Path("r/run.json").write_text(json.dumps(record), "utf-8")
    assert synth.run(study, out="r", resume=True)["knee"]["parameters"] == first["knee"]["parameters"]
