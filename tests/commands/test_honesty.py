"""A recommendation says what is wrong with it, and what is printed of it gives it back."""

import html
import re
from pathlib import Path

import numpy as np
import pytest

import synth
from synth.analysis.design import Design
from synth.analysis.sensitivity import sensitivity
from synth.commands.subject import open_subject

# The longest stroke is at a dead position, and nothing forbids that.
GREEDY = """mechanism = "four-bar"
[parameters]
crank = [10, 90]
coupler = [100, 120]
rocker = 80
frame = 100
[objectives]
stroke = "max"
[search]
evaluations = 3000
[constraints]
"""


def design_of(mechanism, values):
    setup, stored = open_subject(mechanism, None)
    return Design.of(setup, stored | values)


def test_a_design_near_a_dead_position_says_so_first_and_gives_the_cure(cli):
    Path("greedy.toml").write_text(GREEDY)
    run = cli("run greedy.toml --out run --jobs 1").out
    first = run.splitlines()[0]
    angle = synth.pick("run")["metrics"]["transmission_angle"]
    assert "near a dead position" in first and f"{angle:.3g}°" in first and angle < 1
    assert "near a dead position" in cli("pick run --out sheet").out.splitlines()[0]
    for page in ("run/report.html", "sheet/sheet.html"):
        opening = re.search(r"</h1>\s*<p[^>]*>(.*?)</p>", Path(page).read_text("utf-8"))[1]
        assert html.unescape(opening).endswith(first.rpartition(": ")[2])
    Path("greedy.toml").write_text(GREEDY + first.rpartition(": ")[2])
    assert "dead position" not in cli("run greedy.toml --out run --jobs 1 --force").out


@pytest.mark.parametrize("constraint", ["", "transmission_angle = { min = 40 }"])
def test_printed_dimensions_give_the_same_design(cli, constraint):
    Path("greedy.toml").write_text(GREEDY + constraint)
    row = re.search(r"1 \* +\S+ +(\S+) +(\S+)", cli("run greedy.toml --out run --jobs 1").out)
    printed = dict(re.findall(r"(?m)^  (crank|coupler) +(\S+)", cli("pick run").out))
    assert printed == {"crank": row[1], "coupler": row[2]}
    assert synth.analyse("four-bar", printed, rocker=80, frame=100)["metrics"] == synth.pick("run")["metrics"]


def test_sensitivity_covers_the_screws_whole_travel():
    """With the block on the crank's pin, δ = 2k / (1 - k²) for k = OD / crank: at the start the crank has no say."""
    values = {"crank": 50.0, "rod": 200.0, "pivot_x": 0.0, "pivot_y": 0.0, "screw_travel": 40.0}
    metric, effects = sensitivity(design_of("regulated-slider-crank", values))
    crank = next(effect for effect in effects if effect.parameter == "crank")
    k = 40 / np.array([50, 50 - crank.amount])
    assert metric == "delta" and (crank.at_start, crank.travel) == (0, 40)
    assert crank.change == pytest.approx(np.diff(2 * k / (1 - k * k))[0], rel=1e-9)


def test_sensitivity_covers_every_kind_of_value():
    values = {"lift": 20.0, "rise_angle": 90.0, "speed": 50.0, "mass": 0.5, "stiffness": 6e4}
    metric, effects = sensitivity(design_of("elastic-cam", values))
    stiffness = next(effect for effect in effects if effect.parameter == "stiffness")
    q = 2 * 50 / np.sqrt((6e4 + stiffness.amount * np.array([0, -1, 1])) / 0.5)
    residual = 20 * q * q * np.abs(np.cos(np.pi / (2 * q))) / np.abs(1 - q * q)
    assert metric == "residual_vibration" and {"mass", "speed"} <= {effect.parameter for effect in effects}
    assert stiffness.change == pytest.approx(np.abs(residual - residual[0]).max(), rel=1e-7)
