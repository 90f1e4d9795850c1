"""Files that people have typed, and what they must be told."""

import numpy as np
import pytest

import synth
from tests.helpers import DATA
from tests.mechanisms.planar_tools import FOUR_BAR, places, written

FAULTS = DATA / "faults"
CYLINDER = 'B = { cylinder = "Q", stroke = [80, 120], pivot = "O", length = 60 }\n'
FRAME = "O = { fixed = [0, 0] }\nQ = { fixed = [100, 0] }\n"


@pytest.mark.parametrize(("name", "link", "block"), [("stretching-rod", "AB", "B"), ("typo", "OB", "B")])
def test_a_rod_that_would_stretch_is_a_slotted_link_with_a_warning(name, link, block):
    with pytest.warns(UserWarning, match=f"{link} is taken for a slotted link"):
        described = synth.list(FAULTS / f"{name}.toml")
    assert described["bodies"][link]["kind"] == "slotted link" and described["guides"][block] == link


@pytest.mark.parametrize("name", ["plate-by-sides", "plate-in-line"])
def test_a_plates_corner_is_no_joint(name):
    found = synth.analyse(FAULTS / f"{name}.toml")["metrics"]
    assert found["transmission_angle"] == pytest.approx(np.degrees(np.arccos(110 / 140)), rel=1e-10)
    assert found["grashof"] == "crank-rocker"


def test_a_parallelogram_typed_as_a_dyad_is_told_its_form():
    form = r'B = { parallelogram = \["O", "A", "Q"\] }'
    assert form.replace("\\", "") in synth.analyse(FAULTS / "parallelogram.toml")["reason"]
    with pytest.warns(UserWarning, match=form):
        synth.analyse(FAULTS / "parallelogram.toml", input_from=190, input_to=350)


def test_watts_linkage_is_told_its_range():
    found = synth.analyse(FAULTS / "watt.toml")
    reach = np.degrees(np.arccos((100**2 + 203.96**2 - 140**2) / (200 * 203.96)))
    assert (found["metrics"]["input_lowest"], found["metrics"]["input_highest"]) == pytest.approx((-reach, reach))
    assert "input_from=-38.32 input_to=38.32" in found["reason"]
    assert synth.analyse(FAULTS / "watt.toml", input_from=-38.32, input_to=38.32)["feasible"]


def test_a_four_bar_that_never_closes_has_no_range_and_no_class():
    found = synth.analyse("four-bar", crank=40, coupler=20, rocker=20, frame=200)
    assert "cannot be assembled at any angle" in found["reason"]
    assert [found["metrics"][name] for name in ("grashof", "motion_type", "input_lowest")] == [None] * 3


def test_mirrored_cranks_draw_a_straight_line():
    assert places(FAULTS / "geared.toml", "C", np.linspace(0, 7, 50)).real == pytest.approx(50, abs=1e-10)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (FOUR_BAR + 'C = { dyad = "RRR", from = ["B"], lengths = [50] }', "under-constrained: the link BC"),
        (FOUR_BAR + 'C = { dyad = "RRR", from = ["A", "Q", "O"], lengths = [5, 5, 5] }', "over-constrained.*link OC"),
        (FOUR_BAR + 'C = { parallelogram = ["O", "B", "Q"] }', "over-constrained: the link QC"),
        (FRAME + CYLINDER + 'A = { crank = "O", length = 5 }', "under-constrained: the cylinder"),
        (FRAME + 'B = { on = ["O", "Q"], along = 5 }', "nothing drives it"),
        (FRAME + 'B = { crank = "O", length = 5, ratio = 0.33333 }', 'ratio = "1/3"'),
        (FRAME + CYLINDER.replace("80, 120", "120, 80"), "smaller value first"),
        (FOUR_BAR.replace("70] }", "70], at = [1, 2] }"), "at already gives its lengths"),
        (FOUR_BAR.replace("70] }", "70], near = [1, 2], branch = 1 }"), "Keep one"),
    ],
)
def test_a_file_that_is_no_linkage_is_refused_with_its_fault(points, message):
    with pytest.raises(synth.InputError, match=message):
        synth.list(written(points))


def test_a_linear_input_takes_no_range_of_angles():
    with pytest.raises(synth.InputError, match="input_to: a linear input"):
        synth.list(written(FRAME + CYLINDER, input_to=100))


def test_a_sketch_that_the_stroke_contradicts_is_pointed_out():
    with pytest.warns(UserWarning, match="B starts .* away from its `at`"):
        synth.analyse(written(FRAME + CYLINDER.replace("length = 60", "at = [0, 60]")))


@pytest.mark.parametrize(
    ("point", "reason"),
    [
        ('on = ["A", "C"], along = 5', "A and C are at one place"),
        ('dyad = "RRR", from = ["A", "C"], lengths = [5, 5]', "no triangle"),
        ('dyad = "RRR", from = ["A", "Q"], at = [100, 0]', "from Q is sketched with no length"),
    ],
)
def test_points_that_coincide_are_named(point, reason):
    assert reason in synth.analyse(written(FOUR_BAR + f'C = {{ on = ["A", "B"] }}\nD = {{ {point} }}'))["reason"]
