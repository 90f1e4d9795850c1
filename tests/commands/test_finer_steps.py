"""`pick --round` where no design of the step asked for meets the constraints."""

from pathlib import Path

import pytest

import synth


def run_slider(stroke):
    """The stroke is twice the crank, so it fixes the crank to within 0.001."""
    study = {
        "mechanism": "slider-crank",
        "parameters": {"crank": [20, 60], "rod": 200, "rotation": [10, 20]},
        "objectives": {"size": "min"},
        "constraints": {"stroke": {"target": stroke, "within": 0.002}},
    }
    synth.run(study, out="r", evaluations=2000, jobs=1)


@pytest.fixture(autouse=True)
def no_run_pictures(monkeypatch):
    monkeypatch.setattr("synth.commands.run.add_pictures", lambda *_: None)


@pytest.mark.parametrize(("crank", "step"), [(40.5, 0.5), (40.4, 0.2), (40.3, 0.1), (40.35, 0.05), (40.37, 0.01)])
def test_the_step_is_refined_only_as_far_as_needed(crank, step):
    run_slider(2 * crank)
    picked = synth.pick("r", round=0.5, round_angle=1)
    assert picked["parameters"]["crank"] == crank and picked["parameters"]["rotation"] % 1 == 0
    assert picked["steps"] == {"length": step, "angle": 1} and bool(picked.get("notes")) == (step < 0.5)


@pytest.mark.slow
def test_the_output_and_the_sheet_tell_of_a_finer_step(cli):
    run_slider(80.6)
    status, out, _ = cli("pick r --round 0.5 --out s")
    said = "lengths in steps of 0.5 mm, so this one is rounded to the finer 0.1 mm."
    assert status == 0 and said in out and said in Path("s/sheet.html").read_text("utf-8")
