import re
from pathlib import Path

import numpy as np
import pytest

import synth
from synth.study.ordering import curve_order, seems_out_of_order, unwrapped

DESIGN = 'mechanism = "slider-crank"\nparameters = { crank = 1, rod = 4 }\n[target]\n'
TURN = np.radians(np.arange(0, 360, 30))


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ([340, 350, 0, 10], [340, 350, 360, 370]),
        ([10, 0, 350, 340], [10, 0, -10, -20]),
        ([170, 180, -170], [170, 180, 190]),
        ([0, 120, 240, 0], [0, 120, 240, 360]),
        ([0, 200, 300, 0], [0, 200, 300, 360]),
        ([350, 10, 20, 355], [350, 370, 380, 355]),
        ([0, 200, 300], [0, 200, 300]),
        ([0, 240, 120, 300, 60], [0, 240, 120, 300, 60]),
    ],
)
def test_angles_are_made_continuous(given, meant):
    assert unwrapped(np.array(given, float)).tolist() == meant


def function_error(angles, name="t.csv"):
    outputs = np.cos(np.radians(angles)) + np.sqrt(16 - np.sin(np.radians(angles)) ** 2)
    rows = [f"{float(angle)},{output}\n" for angle, output in zip(angles, outputs.tolist(), strict=True)]
    Path(name).write_text("input_angle,output\n" + "".join(rows))
    Path("d.toml").write_text(DESIGN + f'function = "{name}"')
    return synth.analyse("d.toml", input_from=-40, input_to=40)


def test_a_wrapped_target_fits_its_short_sweep_but_a_stored_one_keeps_its_meaning():
    with pytest.warns(UserWarning, match="from 320° to 400°"):
        assert function_error([320, 350, 0, 40])["metrics"]["function_error"] < 1e-12
    with pytest.warns(UserWarning, match="kept as stored"):
        assert not function_error([320, 350, 0, 40], "target-function.csv")["feasible"]
    with pytest.warns(UserWarning, match="add 360 to the angles up to 40°"):
        assert not function_error([0, 20, 40, 320, 340])["feasible"]


@pytest.mark.parametrize(
    ("points", "closed"),
    [
        (40 * np.cos(TURN) + 20j * np.sin(TURN), True),
        (40 * np.cos(TURN) + 3j * np.sin(TURN), True),
        (np.linspace(0, 9, 30) + 1j * np.sin(np.linspace(0, 9, 30)), False),
        (np.linspace(1, 3, 80) * np.exp(1j * np.linspace(0, 12, 80)), False),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_shuffled_points_are_noticed_and_put_back(points, closed, seed):
    shuffle = np.random.default_rng(seed).permutation(len(points))
    assert seems_out_of_order(points[shuffle])
    steps = np.diff(shuffle[curve_order(points[shuffle])])
    assert set(steps % len(points) if closed else steps) in ({1}, {-1}, {len(points) - 1})


def test_the_key_that_the_warning_names_orders_the_points_for_good(recwarn):
    points = np.random.default_rng(0).permutation(np.exp(1j * TURN))
    Path("t.csv").write_text("".join(f"{point.real},{point.imag}\n" for point in points))
    Path("d.toml").write_text(DESIGN + 'path = "t.csv"\n')
    assert synth.analyse("d.toml")["metrics"]["path_error"] > 0.1
    line = re.search(r"add (.*) to \[target\]", str(recwarn.pop(UserWarning).message))[1]
    study = DESIGN.replace("crank = 1", "crank = [0.9, 1.1]") + f'path = "t.csv"\n{line}\n'
    Path("s.toml").write_text(study + '[objectives]\npath_error = "min"')
    synth.run("s.toml", out="r", evaluations=300, jobs=1)
    Path("t.csv").unlink()
    assert synth.pick("r")["metrics"]["path_error"] < 1e-3
    assert not [each for each in recwarn if "order" in str(each.message)]
