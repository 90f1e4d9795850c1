from pathlib import Path

import numpy as np
import pytest

import synth
from tests.helpers import rows_of, words


def test_a_circles_isolines_are_circles():
    found = synth.map("regulated-slider-crank", crank=1, rod=4, levels=[0.5, 3], grid=80)
    assert [line["level"] for line in found["isolines"]] == [0.5, 3]
    for line in found["isolines"]:
        radius = (np.sqrt(1 + line["level"] ** 2) - 1) / line["level"]
        assert np.hypot(*line["points"].T) == pytest.approx(radius, rel=1e-9)
    assert list(found["least"].values()) == pytest.approx([0, 0, 0], abs=1e-8)


@pytest.mark.parametrize(
    ("name", "fixed", "axes", "metric"),
    [
        (
            "regulated-four-bar",
            {"crank": 1, "coupler": 1.4, "rocker": 1.4, "frame": 0.8, "point_across": -1.5},
            "",
            "delta",
        ),
        ("four-bar", {"rocker": 80, "frame": 100}, "crank=10:60 coupler=60:160", "dynamics"),
    ],
)
def test_every_stored_vertex_lies_on_its_level(cli, name, fixed, axes, metric):
    assert cli("map", name, words(fixed), axes, "--metric", metric, "--grid 120 --out m").status == 0
    rows = rows_of("m/isolines.csv")
    level, _, *place = rows[0]
    scores = synth.evaluate(
        name, None, fixed | {axis: [float(row[axis]) for row in rows] for axis in place}, metrics=[metric]
    )
    assert len(rows) > 200 and scores[metric] == pytest.approx([float(row[level]) for row in rows], rel=1e-6)
    assert all(Path("m", file).stat().st_size for file in ("map.png", "map.svg", "grid.csv"))


def test_a_linkage_that_cannot_turn_has_no_map(cli):
    outcome = cli("map regulated-slider-crank crank=50 rod=20 --out m")
    assert outcome.status == 1 and "too short" in outcome.err and not Path("m").exists()
