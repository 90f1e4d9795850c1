import re
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import synth
from synth.analysis.design import Design
from synth.analysis.scene import scene_of
from synth.commands.subject import open_subject
from tests.mechanisms.test_loop_advice import analysed

RANGES = {
    "crank": (10, 70),
    "rod": (60, 160),
    "rocker": (30, 100),
    "frame": (40, 120),
    "crank_offset": (-40, 40),
    "rocker_offset": (-40, 40),
    "skew": (-180, 180),
}
RSSR = [{"length": 25}, {"joint": "S", "length": 110}, {"joint": "S", "length": 70}, {"length": 100, "twist": 20}]


def designs(count):
    random = np.random.default_rng(1)
    return [{name: random.uniform(*ends) for name, ends in RANGES.items()} for _ in range(count)]


def coefficients(p, angle):
    """Of A cos ψ + B sin ψ = C."""
    sine, cosine = np.sin(np.radians(p["skew"])), np.cos(np.radians(p["skew"]))
    x, y = p["crank"] * np.cos(angle) + p["frame"], p["crank"] * np.sin(angle)
    y, z = y * cosine - p["crank_offset"] * sine, y * sine + p["crank_offset"] * cosine + p["rocker_offset"]
    return 2 * p["rocker"] * x, 2 * p["rocker"] * y, p["rod"] ** 2 - p["rocker"] ** 2 - x * x - y * y - z * z


def room(p, angle):
    a, b, c = coefficients(p, angle)
    return a * a + b * b - c * c


def assert_closed_form(p, branch, metrics, first=0, last=360):
    angle = np.radians(np.linspace(first, last, 200_001))
    a, b, c = coefficients(p, angle)
    output = np.unwrap(np.arctan2(b, a) + (1 if branch == 1 else -1) * np.arccos(c / np.hypot(a, b)))
    velocity = np.gradient(output, angle, edge_order=2)
    if last - first < 360 or abs(output[-1] - output[0]) < 1:
        assert metrics["stroke"] == pytest.approx(np.degrees(np.ptp(output)), rel=1e-7)
    assert metrics["peak_velocity"] == pytest.approx(np.abs(velocity).max(), rel=1e-5)
    margin = room(p, angle).min() / (2 * p["rod"] * p["rocker"]) ** 2
    assert metrics["dead_margin"] == pytest.approx(margin, rel=1e-6)
    assert (metrics["mobility"], metrics["counted_mobility"], metrics["assemblies"]) == (1, 2, 2)


def advised(found):
    return dict(re.findall(r"(input_\w+)=(\S+)", found["reason"]))


def check_rssr(p, branch):
    found, left = synth.analyse("rssr", p, branch=branch), room(p, np.linspace(0, 2 * np.pi, 3601))
    assert found["feasible"] == (left.min() > 0)
    if found["feasible"]:
        assert_closed_form(p, branch, found["metrics"])
        return "turns"
    assert found["metrics"]["dead_margin"] < 0
    if left.max() < 0:
        assert found["reason"].endswith("change its lengths")
        return "apart"
    ends = np.radians([found["metrics"]["input_lowest"], found["metrics"]["input_highest"]])
    assert (room(p, np.linspace(*ends, 500)[1:-1]) > 0).all()
    for end in ends:
        assert end == pytest.approx(brentq(lambda angle: room(p, angle), end - 1e-4, end + 1e-4), abs=1e-8)
    sweep = advised(found)
    first, last = map(float, sweep.values())
    assert last - first > 0.88 * np.degrees(np.ptp(ends))
    assert_closed_form(p, branch, synth.analyse("rssr", p | sweep, branch=branch)["metrics"], first, last)
    return "rocks"


@pytest.mark.parametrize("branch", [1, 2])
def test_random_rssr_loops_match_the_closed_form(branch):
    assert {check_rssr(p, branch) for p in designs(14)} >= {"turns", "rocks"}


@pytest.mark.parametrize(
    "numbers", [(50.75, 32.08, 85.94, 57.67, -3.34, 6.84, 142.41), (56.49, 149.7, 33.32, 51.77, -25.04, 24.95, 135.85)]
)
def test_a_sharply_curved_motion_is_not_taken_for_a_locked_loop(numbers):
    assert check_rssr(dict(zip(RANGES, numbers, strict=True)), 2) == "rocks"


def test_a_rod_that_cannot_reach_is_graded():
    margins = synth.evaluate("rssr", rod=[400, 300, 250], metrics=["dead_margin"])["dead_margin"]
    assert margins[0] < margins[1] < margins[2] < 0
    assert synth.analyse("rssr", rod=400)["reason"].endswith("change its lengths")


def test_an_rssr_with_parallel_shafts_is_a_four_bar():
    found = synth.analyse("rssr", skew=0, crank_offset=15, rocker_offset=-15)["metrics"]
    planar = synth.analyse("four-bar", crank=25, coupler=110, rocker=70, frame=100)["metrics"]
    for name in ("stroke", "time_ratio", "peak_acceleration", "dead_margin"):
        assert found[name] == pytest.approx(planar[name], rel=1e-8), name


def test_a_ball_is_drawn_without_an_axis_and_a_rod_can_be_traced():
    analysed(RSSR, trace={"link": 2, "at": [44, 0, 0]})
    scene = scene_of(Design.of(open_subject("loop.toml", None)[0], {}))
    assert sum(shape.kind == "axis" for shape in scene.shapes) == 2
    assert scene.joints["N"] == pytest.approx(0.6 * scene.joints["B"] + 0.4 * scene.joints["C"], abs=1e-9)


@pytest.mark.slow
def test_an_rssp_matches_its_closed_form():
    links = [{"length": 30}, {"joint": "S", "length": 120}, {"joint": "S"}, {"joint": "P", "length": 20, "twist": 50}]
    angle, twist = np.linspace(0, 2 * np.pi, 200_001), np.radians(50)
    x, y = 30 * np.cos(angle) + 20, 30 * np.sin(angle)
    slide = y * np.sin(twist) + np.sqrt(120**2 - x * x - (y * np.cos(twist)) ** 2)
    for branch in (1, 2):
        assert analysed(links, {"branch": branch})["metrics"]["stroke"] == pytest.approx(np.ptp(slide), rel=1e-8)


@pytest.mark.slow
def test_a_pssr_matches_its_closed_form():
    links = [{"joint": "P", "travel": 40}, *RSSR[1:3], {"length": 100, "twist": 70}]
    p = {"crank": 0, "crank_offset": np.linspace(0, 40, 200_001), "rocker_offset": 0, "skew": 70}
    a, b, c = coefficients(p | {"rod": 110, "rocker": 70, "frame": 100}, 0)
    for branch, sign in ((1, 1), (2, -1)):
        stroke = np.degrees(np.ptp(np.arctan2(b, a) + sign * np.arccos(c / np.hypot(a, b))))
        assert analysed(links, {"branch": branch})["metrics"]["stroke"] == pytest.approx(stroke, rel=1e-8)


ONE_BALL = {
    "RSCR": [
        {"length": 20},
        {"joint": "S", "length": 100},
        {"joint": "C", "length": 70, "twist": 25},
        {"length": 100, "offset": 10, "twist": 15},
    ],
    "RRSRR": [
        {"length": 15, "twist": 70},
        {"length": 40, "offset": 10},
        {"joint": "S", "length": 90, "offset": 12, "twist": 30},
        {"length": 70, "twist": 20},
        {"length": 100, "twist": 10},
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize("links", ONE_BALL.values(), ids=ONE_BALL)
def test_one_ball_moves_as_three_hinges_do_with_half_the_assemblies(links):
    hinges = []
    for link in links:
        hinges += [{"twist": 90}, {"twist": 90}, link | {"joint": "R"}] if link.get("joint") == "S" else [link]
    sweep = {"input_from": 20, "input_to": 60}
    ball, triple = (analysed(each, sweep)["metrics"] for each in (links, hinges))
    assert (ball["mobility"], ball["counted_mobility"], 2 * ball["assemblies"]) == (1, 1, triple["assemblies"])

    def peaks(links, count):
        found = [analysed(links, sweep | {"branch": k + 1}) for k in range(int(count))]
        return sorted(each["metrics"]["peak_acceleration"] for each in found if each["feasible"])

    assert peaks(links, ball["assemblies"]) == pytest.approx(peaks(hinges, triple["assemblies"])[::2], rel=1e-7)


@pytest.mark.parametrize(
    ("row", "change", "message"),
    [
        (0, {"joint": "S"}, "number 1: the first joint is the input"),
        (3, {"joint": "S"}, "number 4: the last joint is the output"),
        (0, {"twist": 90}, "number 1, twist: .* no effect"),
        (1, {"twist": 90}, "number 2, twist: .* no effect"),
        (2, {"twist": 90}, "number 3, twist: .* no effect"),
        (2, {"angle": 5}, "number 3, angle: .* no effect"),
        (1, {"length": 0}, "number 2: the rod .* needs a length"),
    ],
)
def test_what_a_ball_makes_meaningless_is_named(row, change, message):
    with pytest.raises(synth.InputError, match=message):
        analysed([link | change if k == row else link for k, link in enumerate(RSSR)])


def test_balls_that_leave_a_part_free_are_refused():
    with pytest.raises(synth.InputError, match="links 2, 4 leave the loop more than one freedom"):
        analysed([*RSSR[:2], {"length": 9}, *RSSR[2:]])
    with pytest.raises(synth.InputError, match=r"trace: .*\[x, 0, 0\]"):
        analysed(RSSR, trace={"link": 2, "at": [44, 5, 0]})


@pytest.mark.parametrize("lengths", [(80, 120, 40, 100), (80, 50, 60, 100), (40, 100, 40, 100)])
@pytest.mark.parametrize("given", [{}, {"branch": 2}, {"input_from": -20, "input_to": 30}])
def test_a_loop_of_hinges_is_told_a_sweep_that_it_completes(lengths, given):
    sweep = advised(analysed([{"length": length} for length in lengths], given))
    assert sweep and synth.analyse(Path("loop.toml"), given | sweep)["feasible"]
