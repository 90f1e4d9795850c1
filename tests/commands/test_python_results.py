import copy
import csv
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import synth
from synth.wording.shell import in_callers_words
from tests.helpers import ROOT

STUDY = {
    "mechanism": "slider-crank",
    "length_unit": "cm",
    "parameters": {"crank": 5, "rod": [10, 30]},
    "objectives": {"<b>long": "min", "dynamics": "min"},
    "constraints": {"rod": {"max": 25}},
}


@pytest.fixture
def run(monkeypatch):
    monkeypatch.setattr("synth.commands.run.add_pictures", lambda *_: None)
    functions = {"<b>long": lambda motion: 2 * motion["rod"]}
    return lambda **options: synth.run(STUDY, functions=functions, evaluations=200, jobs=1, **options)


def test_a_run_is_handed_on_with_its_unit_constraints_and_functions(run):
    result = run()
    design = synth.pick(result, round=0.5)
    longer = synth.analyse(design, {"machine.speed": 10}, rod=26)
    assert longer["metrics"]["<b>long"] == 52 and longer["units"]["rod"] == "cm"
    assert [each["met"] for each in longer["constraints"]] == [False]
    assert synth.evaluate(design, rod=[11, 12], jobs=1)["<b>long"].tolist() == [22, 24]
    for given in (result, result["knee"], copy.deepcopy(result), pickle.loads(pickle.dumps(result))):
        assert synth.motion(given, at=0)["B.x"] == pytest.approx(5 + result["knee"]["parameters"]["rod"])
    assert "&lt;b&gt;long" in design._repr_html_() and "<b>long" not in design._repr_html_()
    with pytest.raises(synth.InputError, match="lost its study"):
        synth.analyse(dict(design))


def test_a_second_run_takes_the_next_folder_and_resumes_there(run):
    first = Path(run()["folder"], "front.csv")
    before = first.read_bytes()
    assert Path(run(seed=2)["folder"]).name == Path(run(seed=2, resume=True)["folder"]).name == "study-2"
    assert first.read_bytes() == before
    with pytest.raises(synth.InputError, match="another `out`, or add force=True"):
        run(out=first.parent)


def test_a_design_stays_a_dict():
    design = synth.analyse("slider-crank", crank=2, rod=8, length_unit="in")
    stored = json.loads(json.dumps(design))
    assert design == stored == pickle.loads(pickle.dumps(design)) == copy.copy(design) == synth.analyse(stored)
    assert repr(design) == repr(dict(design))


def test_motion_follows_the_closed_form(cli):
    at = np.random.default_rng(1).uniform(-720, 720, 20)
    found, angle = synth.motion("slider-crank", crank=50, rod=200, at=at), np.radians(at)
    assert found["B.x"] == pytest.approx(50 * np.cos(angle) + np.sqrt(200**2 - (50 * np.sin(angle)) ** 2))
    outcome = cli("motion slider-crank crank=50 rod=200 --at 0,180")
    assert [float(row["B.x (mm)"]) for row in csv.DictReader(outcome.out.splitlines())] == pytest.approx([250, 150])
    assert not outcome.err


def test_motion_gives_a_machines_forces():
    found = synth.motion("slider-crank", {"load.constant": 100}, crank=50, rod=200, at=90)
    assert abs(found["torque"]) == pytest.approx(100 * 0.05)


def test_motion_keeps_to_a_limited_range():
    design = synth.analyse("slider-crank", crank=50, rod=40, input_from=-30, input_to=30)
    assert synth.motion(design, at=350)["A.y"] == pytest.approx(50 * np.sin(np.radians(-10)))
    with pytest.raises(synth.NoAnswerError, match="outside this design's range, -30 to 30"):
        synth.motion(design, at=[0, 90])


@pytest.mark.parametrize("name", ["run", "pick", "analyse", "evaluate", "map", "regulate", "motion", "new"])
@pytest.mark.parametrize("wrong", [None, 3, [1], {"a": 1}])
def test_anything_else_is_an_input_error(name, wrong):
    with pytest.raises(synth.InputError):
        getattr(synth, name)(wrong)


def test_a_users_text_is_not_reworded():
    assert in_callers_words("'a --force' in x/--out: try --round 0.5.") == "'a --force' in x/--out: try round=0.5."


@pytest.mark.slow
def test_the_example_notebook_runs_and_shows_its_results(monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbclient.NotebookClient(nbformat.read(ROOT / "examples" / "tour.ipynb", 4), timeout=300).execute()
    shown = [cell.outputs[-1]["data"] for cell in notebook.cells if cell.cell_type == "code"]
    run, _, design, _, curves, isolines, screw = shown
    assert all("data:image/png" in each["text/html"] for each in (run, isolines, screw))
    assert "<iframe" in design["text/html"] and "image/png" in curves
    assert all(len(each["text/plain"].splitlines()) == 2 for each in (run, design, isolines, screw))
