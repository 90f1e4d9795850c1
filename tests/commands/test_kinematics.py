"""The table of a sheet, its extreme positions, and inputs that are no single turn of a crank."""

from pathlib import Path

import numpy as np
import pytest

import synth
from synth.analysis.design import Design
from synth.analysis.diagrams import diagrams_of
from synth.analysis.kinematics import kinematics_at
from synth.analysis.positions import extreme_positions
from synth.analysis.scene import scene_of
from synth.commands.subject import open_subject
from synth.errors import InputError
from synth.pages.sections import sections_of
from tests.helpers import rows_of

BOOM = """kind = "planar"
output = { angle = ["O", "B"] }
[parameters]
arm = 600
[points]
O = { fixed = [0, 0] }
Q = { fixed = [0, -300] }
B = { cylinder = "Q", stroke = [400, 850], pivot = "O", length = "arm", branch = -1 }
"""
GEARED = """kind = "planar"
output = { angle = ["A", "C"] }
[parameters]
left = 90
[points]
O = { fixed = [0, 0] }
Q = { fixed = [80, 0] }
A = { crank = "O", length = 25 }
B = { crank = "Q", length = 20, angle = 180, ratio = "3/2" }
C = { dyad = "RRR", from = ["A", "B"], lengths = ["left", 90], branch = 1 }
"""
FOUR_BAR = {"crank": 40, "coupler": 120, "rocker": 80, "frame": 100}


@pytest.fixture(autouse=True)
def files():
    Path("boom.toml").write_text(BOOM)
    Path("geared.toml").write_text(GEARED)


def design_of(subject, **values):
    setup, stored = open_subject(subject, None)
    return Design.of(setup, {**stored, **values})


def columns_at(design, inputs):
    return {curve.name: curve.values for curve in kinematics_at(design, np.array(inputs, float))}


def with_target(mechanism, key, text, **parameters):
    Path("wanted.csv").write_text(text)
    Path("design.toml").write_text(f'mechanism = "{mechanism}"\n[target]\n{key} = "wanted.csv"\n[parameters]\n')
    return design_of("design.toml", **parameters)


def boom_angle(length):
    return np.degrees(np.arcsin((length**2 - 600**2 - 300**2) / (2 * 600 * 300)))


def test_a_placed_four_bar_follows_its_closed_form():
    inputs = np.array([200.0, 10, 350])
    found = columns_at(design_of("four-bar", **FOUR_BAR, rotation=30, origin_x=5), inputs)
    a, b = (found[f"{name}.x"] + 1j * found[f"{name}.y"] for name in "AB")
    arm = 40 * np.exp(1j * np.radians(inputs + 30))
    assert a == pytest.approx(5 + arm) and found["OA.angle"] == pytest.approx(inputs + 30)
    assert found["A.vx"] + 1j * found["A.vy"] == pytest.approx(1j * arm)
    assert found["A.ax"] + 1j * found["A.ay"] == pytest.approx(-arm)
    assert b - a == pytest.approx(120 * np.exp(1j * np.radians(found["AB.angle"])))
    cosine = (120**2 + 80**2 - np.abs(40 * np.exp(1j * np.radians(inputs)) - 100) ** 2) / (2 * 120 * 80)
    assert found["B.transmission_angle"] == pytest.approx(np.degrees(np.arccos(np.abs(cosine))))


@pytest.mark.parametrize(
    ("name", "at"), [("boom.toml", 600), ("geared.toml", 500), pytest.param("rssr", 70, marks=pytest.mark.slow)]
)
def test_rates_are_the_slopes_of_their_columns(name, at):
    found = columns_at(design_of(name), [at - 0.01, at, at + 0.01])
    step = 0.02 if name == "boom.toml" else np.radians(0.02)
    rates = {"angle": "omega", "omega": "alpha"} | {a + b: c + b for a, c in (("", "v"), ("v", "a")) for b in "xyz"}
    pairs = [(key, f"{key.split('.')[0]}.{rates[end]}") for key in found if (end := key.partition(".")[2]) in rates]
    assert len(pairs) >= 12
    for key, rate in pairs:
        values = np.radians(found[key]) if key.endswith(".angle") else found[key]
        assert found[rate][1] == pytest.approx((values[2] - values[0]) / step, rel=1e-5, abs=1e-9), rate


def test_angles_count_their_turns_however_few_inputs_are_asked_for():
    assert columns_at(design_of("geared.toml"), [720, 0])["QB.angle"] == pytest.approx([1260, 180])
    whipping = columns_at(design_of("slotted-link", crank=1, frame=0.999), [0, 360])["output"]
    assert whipping[1] - whipping[0] == pytest.approx(360)


def test_extreme_positions_are_where_crank_and_coupler_fall_into_line():
    stretched, folded = (np.degrees(np.arccos((r**2 + 100**2 - 80**2) / (200 * r))) for r in (160, 80))
    found = extreme_positions(design_of("four-bar", **FOUR_BAR))
    assert [each.input for each in found] == pytest.approx([stretched, 180 + folded])
    assert [each.input for each in extreme_positions(design_of("boom.toml"))] == [400, 850]
    turning = design_of("slotted-link", crank=2, frame=1)
    speeds = {each.meaning: columns_at(turning, [each.input])["velocity"][0] for each in extreme_positions(turning)}
    assert speeds == pytest.approx({"output slowest": 2 / 3, "output fastest": 2})


@pytest.mark.slow
def test_the_sheet_of_a_linear_input_speaks_of_lengths():
    files = synth.analyse("boom.toml", out="s")["files"]
    rows = rows_of("s/kinematics.csv")
    assert list(rows[0])[:3] == ["input_length (mm)", "output (deg)", "velocity (rad/mm)"] and "positions.png" in files
    lengths, angles = (np.array([float(row[key]) for row in rows]) for key in ("input_length (mm)", "OB.angle (deg)"))
    assert (lengths[0], lengths[-1]) == (400, 850) and angles == pytest.approx(boom_angle(lengths))
    assert "input angle" not in Path("s/drawing.svg").read_text("utf-8") + Path("s/sheet.html").read_text("utf-8")


def test_scenes_and_diagrams_cover_the_stroke_or_the_cycle():
    boom, geared = scene_of(design_of("boom.toml")), scene_of(design_of("geared.toml"))
    assert (boom.closed, boom.pose(0), boom.pose(-1)) == (False, "input length 400 mm", "input length 850 mm")
    assert geared.closed and geared.inputs[-1] == pytest.approx(715)
    assert diagrams_of(design_of("geared.toml")).inputs[-1] == 720


@pytest.mark.parametrize("header", ["input (cm)", "input_length (cm)", "input_angle (cm)"])
def test_a_linear_target_and_its_phase_are_lengths(header):
    lengths = np.array([760.0, 420, 800])
    rows = "".join(f"{(length - 15) / 10},{boom_angle(length)}\n" for length in lengths)
    design = with_target("boom.toml", "function", f"{header},output\n{rows}", phase=15)
    assert design.metrics["function_error"] < 1e-9 and design.setup.unit("phase") == "mm"
    assert diagrams_of(design).target[0] == pytest.approx(lengths)
    assert "outside" in design_of("design.toml", phase=100).reason


def test_a_geared_target_keeps_its_turns_apart():
    found = columns_at(design_of("geared.toml"), [10, 400, 700])
    rows = "".join(f"{x},{y},{at}\n" for x, y, at in zip(found["C.x"], found["C.y"], [10, 400, 700], strict=True))
    sections = sections_of(with_target("geared.toml", "path", f"x,y,input_angle\n{rows}"), [], None, [])
    assert [row[1] for row in sections[0].rows[1:]] == ["10.00", "400.00", "700.00"]
    with pytest.warns(UserWarning, match="read as written"):
        design = with_target("geared.toml", "function", "input_angle,output\n340,1\n350,2\n0,3\n10,4\n")
    assert design.setup.targets.timing.tolist() == [340, 350, 0, 10]


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("boom.toml", {"arm": [550, 650]}, "this input is linear"),
        ("geared.toml", {"left": [80, 100], "input_to": 400}, "whole cycle of the input, 720°"),
    ],
)
def test_a_result_over_a_whole_turn_needs_the_whole_cycle(name, parameters, message):
    with pytest.raises(InputError, match=message):
        synth.run({"mechanism": name, "parameters": parameters, "objectives": {"time_ratio": "max"}}, out="r")
