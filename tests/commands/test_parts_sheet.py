"""What the commands and the sheet say of parts: pin stresses, clashes, impossible sizes, and a screw's settings."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

import synth
from synth.analysis.assembly import with_parts
from synth.analysis.pins import pin_loads
from synth.analysis.scene import scene_of
from synth.analysis.solids import solids_of
from synth.errors import NoAnswerError
from tests.commands.test_machine_sheet import design_of
from tests.helpers import words

FOUR_BAR = {"crank": 40, "coupler": 120, "rocker": 80, "frame": 100}
PRESS = {"crank": 50, "rod": 200, "offset": 0, "parts.width": 20, "parts.thickness": 8, "parts.pin": 8}
DRIVE = {"crank": 50, "rod": 200, "machine.speed": "120 rpm", "load.resisting": 4, "parts.width": 20}
CLASHING_LEG = {"parts.width": 50, "parts.pin": 4, "parts.gap": 2.5}


def cure_in(note, after):
    """The values that a note offers, as it tells the user to type them."""
    return {name: float(value) for name, value in re.findall(r"([\w.]+)=(-?[\d.]*\d)", note.partition(after)[2])}


@pytest.mark.parametrize(("unit", "per_mm"), [("mm", 1), ("in", 1 / 25.4)])
def test_pin_stresses_are_those_of_the_hand_formulas(unit, per_mm):
    sizes = {name: value * per_mm for name, value in (PRESS | {"AB.thickness": 5}).items()}
    found = synth.analyse("slider-crank", sizes | {"load.constant": -1000}, length_unit=unit)["metrics"]
    force = 1000 / math.sqrt(1 - (50 / 200) ** 2)  # a strut, at its steepest
    assert found["pin_pressure"] == pytest.approx(force / (8 * 5))
    assert found["pin_shear"] == pytest.approx(force / (math.pi * 4**2))


def test_a_pin_is_flagged_from_the_load_at_which_its_softest_bore_gives():
    limit = 15 * 8 * 8 * math.sqrt(1 - (50 / 200) ** 2)
    for share, thin in ((0.999, set()), (1.001, {"A", "B"})):
        design = design_of("slider-crank", PRESS | {"AB.material": "aluminium", "load.constant": share * limit})
        assert {load.name for load in pin_loads(design) if load.too_thin} == thin


def test_the_cure_for_a_thin_pin_works():
    loaded = PRESS | {"load.constant": 3000}
    (note,) = synth.analyse("slider-crank", loaded)["notes"]
    assert note.startswith("Too thin at 8 mm") and "48.41 MPa (30 allowed)" in note
    cured = synth.analyse("slider-crank", loaded | cure_in(note, "With"))
    assert cured["notes"] == [] and cured["metrics"]["pin_pressure"] <= 30


@pytest.mark.slow
def test_a_clash_is_named_with_its_angle_and_cures_that_work(cli):
    outcome = cli("analyse jansen-leg", words(CLASHING_LEG), "--out s")
    (note,) = synth.analyse("jansen-leg", CLASHING_LEG)["notes"]
    assert note in outcome.out and note in Path("s/sheet.html").read_text("utf-8")
    assert not list(Path("s").glob("parts*"))
    meetings = re.findall(r"DE meets \w+ (\w) at input angle ([\d.]+)", note)
    scene = scene_of(design_of("jansen-leg", CLASHING_LEG), also=[float(angle) for _, angle in meetings])
    assert meetings
    for frame, (pin, _) in enumerate(meetings, -len(meetings)):
        start, end, centre = (np.broadcast_to(scene.joints[n], scene.joints["A"].shape)[frame] for n in ("D", "E", pin))
        apart = np.linalg.norm(np.linspace(start, end, 1000) - centre, axis=-1).min()
        assert apart < 50 / 2 + 1.5 * 4 / 2 + 2.5  # half the bar, the spacer's radius and the gap
    for cure in note.partition("It can be built")[2].split("; or"):
        assert synth.analyse("jansen-leg", CLASHING_LEG | cure_in(cure, "with"))["metrics"]["buildable"] == 1


@pytest.mark.slow
def test_a_block_that_hits_the_output_shaft_is_placed_in_the_turn_and_on_the_screw():
    # C is the crank's pin, so it passes 50 - 40 from the screw's end, and in the screw's direction.
    tight = DRIVE | {"pivot_x": 0, "pivot_y": 0, "screw_angle": 70, "screw_travel": 40}
    (note,) = synth.analyse("regulated-slider-crank", tight)["notes"]
    assert "block C comes nearest at input angle 70° and screw travel 40 mm" in note
    with pytest.warns(UserWarning, match="with this screw: no stacking"):
        synth.regulate("regulated-slider-crank", tight)


@pytest.mark.slow
def test_a_run_says_why_its_nearest_or_its_best_design_cannot_be_built():
    study = {
        "mechanism": "four-bar",
        "parameters": FOUR_BAR | {"crank": [8, 10]},
        "parts": {"width": 20, "pin": 8},
        "objectives": {"transmission_angle": "max"},
    }
    with pytest.raises(NoAnswerError, match="bores O and A of OA are too near each other, by 2 mm") as miss:
        synth.run(study | {"constraints": {"buildable": 1}}, out="none", evaluations=500, jobs=1)
    assert "buildable >= 1: it has 0" in str(miss.value) and "interference" not in str(miss.value)
    assert "bores O and A" in " ".join(synth.run(study, out="r", evaluations=500, jobs=1)["remarks"])
    assert "bores O and A" in synth.pick("r")["notes"][0]


@pytest.mark.parametrize(
    ("mechanism", "given", "message"),
    [
        ("four-bar", "parts.pin=12 AB.width=10", "parts.pin is 12 mm, but AB.width is 10 mm"),
        ("four-bar", "parts.gap=-1", "parts.gap: -1 is out of range. It must be above 0."),
        ("four-bar", "AB.material=titanium", "plywood. For another, name the nearest in strength and give AB.density"),
        ("four-bar", "XY.width=10", "has no moving body 'XY'. Its bodies are: OA, AB, QB"),
        ("bennett", "parts.material=steel", "bennett has no parts: they need a planar linkage"),
        ("elastic-cam", "parts.material=steel", "elastic-cam has no parts: they need a planar linkage"),
    ],
)
def test_impossible_parts_are_explained(cli, mechanism, given, message):
    outcome = cli("analyse", mechanism, words(FOUR_BAR) * (mechanism == "four-bar"), given)
    assert message in outcome.out + outcome.err


def test_the_bores_of_moving_parts_lie_on_their_joints():
    design = design_of("slider-crank", PRESS | {"offset": 10, "rotation": 30, "origin_x": 70})
    scene, checked = with_parts(scene_of(design), design, solids_of(design)), 0
    for part in scene.parts:
        for hole in part.solid.holes:
            if hole.name in scene.joints:
                joint = scene.joints[hole.name].reshape(-1, 3) @ [1, 1j, 0]
                assert np.abs(part.place(np.array(hole.outline.corners))[:, 0] - joint).max() < 1e-9
                checked += 1
    assert checked >= 6


@pytest.mark.slow
def test_a_screws_settings_have_the_parts_of_the_whole_design():
    design = DRIVE | {"pivot_x": 0, "pivot_y": 0, "screw_angle": 0, "screw_travel": 25}
    whole = synth.analyse("regulated-slider-crank", design)["metrics"]
    (last,) = synth.regulate("regulated-slider-crank", design, delta=whole["delta_max"], out="r")["settings"]
    assert last["torque_max"] == pytest.approx(whole["torque_max"], rel=1e-6)
    assert synth.analyse("r/design.toml")["metrics"]["moving_mass"] == whole["moving_mass"]


@pytest.mark.slow
def test_a_proposed_screw_can_be_built_if_any_can():
    design = DRIVE | {"point_along": 60, "point_across": 0}
    screw = synth.regulate("regulated-slider-crank", design, delta=[1.0, 1.5])["screw"]
    assert synth.analyse("regulated-slider-crank", design | screw)["metrics"]["buildable"] == 1
