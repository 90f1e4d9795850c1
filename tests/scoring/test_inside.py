import numpy as np
import pytest
from scipy.spatial import cKDTree

import synth
from synth.mechanisms.registry import BUILT_IN
from synth.scoring.inside import pivot_inside

NAME = "regulated-four-bar"
LOOPED = {"crank": 1, "coupler": 1.4, "rocker": 1.4, "frame": 0.8, "point_across": -1.5}
FIGURE_EIGHT = {"crank": 1, "coupler": 2.6, "rocker": 1.7, "frame": 2.7, "point_along": 1.9, "point_across": -1.6}
CONCAVE = {"crank": 1, "coupler": 2, "rocker": 1.2, "frame": 2, "point_along": 1.2, "point_across": 0.8}


@pytest.mark.parametrize(("linkage", "turns"), [(LOOPED, {1, 2}), (FIGURE_EIGHT, {1, -1}), (CONCAVE, None)])
def test_pivots_land_inside_and_reach_all_of_the_inside(linkage, turns):
    random = np.random.default_rng(0)
    x, y = pivot_inside(BUILT_IN[NAME], linkage, *random.uniform(1e-3, 1 - 1e-3, (2, 20000)))
    scores = synth.evaluate(NAME, None, linkage, pivot_x=x, pivot_y=y, metrics=["turns"])
    assert scores["feasible"].mean() > 0.999  # where lobes meet, a pivot can touch the curve
    assert turns is None or set(scores["turns"][scores["feasible"]]) == turns
    anywhere = random.uniform(-5, 5, (2, 20000))
    inside = anywhere[
        :, synth.evaluate(NAME, None, linkage, pivot_x=anywhere[0], pivot_y=anywhere[1], metrics=[])["feasible"]
    ]
    assert cKDTree(np.column_stack([x, y])).query(inside.T)[0].max() < 0.08
