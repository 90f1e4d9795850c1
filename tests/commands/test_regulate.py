import math
from pathlib import Path

import numpy as np
import pytest

import synth
from tests.helpers import words

NAME = "regulated-slider-crank"
LINKAGE = {"crank": 50, "rod": 200, "point_along": 75, "point_across": 20}
THROUGH_THE_MIDDLE = {"crank": 1, "rod": 4, "pivot_x": -0.6, "pivot_y": 0, "screw_travel": 1.4}


@pytest.mark.slow
def test_every_setting_is_found_where_delta_turns_back(cli):
    found = cli("regulate", NAME, words(THROUGH_THE_MIDDLE), "--delta 1.5,3,0 --json").json
    near, far = ((math.hypot(1, delta) - 1) / delta for delta in (1.5, 3))
    assert [s["travel"] for s in found["settings"]] == pytest.approx([0.6 - near, 0.6 + near, 0.6 + far, 0.6], abs=1e-9)
    assert found["reversals"] == pytest.approx([0.6], abs=1e-9)
    assert "not monotonic" in cli("regulate", NAME, words(THROUGH_THE_MIDDLE)).out


def test_a_value_out_of_reach_gets_the_range(cli):
    outcome = cli("regulate", NAME, words(THROUGH_THE_MIDDLE), "--delta 9 --out r")
    assert outcome.status == 1 and "to 4.444444" in outcome.err and not Path("r").exists()
    assert cli("regulate", NAME, words(LINKAGE), "--delta 0.1").status == 1


@pytest.mark.parametrize(
    ("metric", "values"), [("delta", [1.5, 2, 3]), ("dynamics", [2, 5]), ("delta", [2]), ("delta", [2, 300])]
)
def test_a_proposed_screws_settings_give_the_wanted_values(metric, values):
    found = synth.regulate(NAME, LINKAGE, **{metric: values})
    again = [
        synth.analyse(NAME, LINKAGE, pivot_x=s["pivot_x"], pivot_y=s["pivot_y"])["metrics"][metric]
        for s in found["settings"]
    ]
    assert again == pytest.approx(values, rel=1e-8)
    assert synth.analyse(NAME, LINKAGE | found["screw"])["feasible"]


@pytest.mark.slow
def test_no_pivot_is_gentler_than_the_proposed_screws_worst(cli):
    assert cli("regulate", NAME, words(LINKAGE), "--delta 1.5,3 --out r").status == 0
    worst = synth.analyse("r/design.toml")["metrics"]["dynamics_max"]
    x, y = np.random.default_rng(0).uniform([25, -15], [130, 55], (200_000, 2)).T
    scan = synth.evaluate(NAME, None, LINKAGE, pivot_x=x, pivot_y=y, metrics=["delta", "dynamics"])
    assert worst <= scan["dynamics"][scan["delta"] >= 3].min() < 1.02 * worst
    gentlest = cli("map r/design.toml --delta 3 --overlay dynamics --grid 100 --out m --json").json["gentlest"][0]
    assert gentlest["dynamics"] == pytest.approx(worst, rel=1e-6) and Path("m/laws.png").exists()


def test_a_screw_that_breaks_the_designs_constraint_draws_a_warning():
    design = 'mechanism = "regulated-slider-crank"\nconstraints.clearance.min = 20\n'
    Path("d.toml").write_text(design + "parameters = { crank = 50, rod = 200, pivot_x = 0, pivot_y = 0 }")
    with pytest.warns(UserWarning, match="clearance >= 20"):
        synth.regulate("d.toml", screw_travel=40, delta=1.5)
