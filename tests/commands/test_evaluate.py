import csv
import io
from pathlib import Path

import numpy as np
import pytest

import synth


def test_parameters_broadcast_and_workers_change_nothing():
    xs, ys = np.linspace(-0.7, 0.7, 300), np.linspace(-0.6, 0.6, 200)[:, None]
    one, two = (
        synth.evaluate("regulated-slider-crank", crank=1, rod=4, pivot_x=xs, pivot_y=ys, metrics=["delta"], jobs=jobs)
        for jobs in (1, 2)
    )
    k = np.hypot(xs, ys)
    assert one["delta"] == pytest.approx(2 * k / (1 - k * k), rel=1e-10)
    assert (one["delta"] == two["delta"]).all()


def test_no_designs_give_empty_columns():
    assert synth.evaluate("slider-crank", crank=[], rod=3)["stroke"].shape == (0,)


def test_an_infeasible_row_does_not_fail_a_table(cli):
    Path("t.csv").write_text("rod,note\n200,good\n20,short\n")
    status, out, _ = cli("evaluate slider-crank t.csv crank=50")
    good, short = csv.DictReader(io.StringIO(out))
    assert status == 0 and float(good["stroke"]) == pytest.approx(100) and good["note"] == "good"
    assert (short["feasible"], short["stroke"]) == ("false", "") and "too short" in short["reason"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"crank": [1, -1], "rod": 4}, "element 1 is -1"),
        ({"crank": [1, np.nan], "rod": 4}, "element 1 is nan"),
        ({"crank": [1, 2], "rod": [4, 5, 6]}, "do not broadcast"),
        ({"crank": 1, "rod": 4, "metrics": ["delta"]}, "no metric 'delta'"),
    ],
)
def test_bad_arrays_are_named(given, message):
    with pytest.raises(synth.InputError, match=message):
        synth.evaluate("slider-crank", **given)
