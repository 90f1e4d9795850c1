import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import synth
from tests import second_method

NAME = "regulated-four-bar"


def circle_delta(k):
    return 2 * k / (1 - k * k)


@pytest.mark.parametrize("height", [0.0, 1e-3, 0.3])
def test_the_circles_closed_form_holds_along_a_screw(height):
    found = synth.analyse("regulated-slider-crank", crank=1, rod=4, pivot_x=-0.4, pivot_y=height, screw_travel=1.3)[
        "metrics"
    ]
    farthest = np.hypot(0.9, height)
    assert found["delta_min"] == pytest.approx(circle_delta(height), rel=1e-8, abs=1e-12)
    assert found["delta_max"] == pytest.approx(circle_delta(farthest), rel=1e-10)
    assert found["clearance"] == pytest.approx(1 - farthest, rel=1e-10)
    plain = synth.analyse("slotted-link", crank=1, frame=farthest)["metrics"]
    assert found["dynamics_max"] == pytest.approx(plain["dynamics"], rel=1e-10)


@pytest.mark.parametrize("angle", [0, 90, 180, -90, 33])
def test_a_screw_that_touches_or_leaves_the_curve_is_infeasible(angle):
    travel = [0.9999, 1, 1.2, 2]
    scores = synth.evaluate(
        "regulated-slider-crank", crank=1, rod=4, pivot_x=0, pivot_y=0, screw_angle=angle, screw_travel=travel
    )
    assert scores["feasible"].tolist() == [True, False, False, False] and "screw" in scores["reason"][1]
    assert (np.diff(scores["violation"]) > 0).all()


@pytest.mark.slow
def test_random_screws_agree_with_a_scan_along_them():
    random = np.random.default_rng(5)
    linkage = {"crank": 1, "coupler": 1.4, "rocker": 1.4, "frame": 0.8, "point_across": -1.5}
    start, stop = random.uniform(-0.5, 1.4, (2, 300)) + 1j * random.uniform(-1, 1.1, (2, 300))
    screws = {"screw_angle": np.angle(stop - start, deg=True), "screw_travel": abs(stop - start)}
    scores = synth.evaluate(NAME, None, linkage | screws, pivot_x=start.real, pivot_y=start.imag)
    shares = np.linspace(0, 1, 1001)
    pivots = start[:, None] + (stop - start)[:, None] * shares
    scan = synth.evaluate(
        NAME,
        None,
        linkage,
        pivot_x=pivots.real,
        pivot_y=pivots.imag,
        metrics=["turns", "delta", "dynamics", "clearance"],
    )
    stays = (scan["turns"] == scan["turns"][:, :1]).all(axis=1)
    assert (scores["feasible"] == stays).all() and (~stays & scan["feasible"][:, [0, -1]].all(axis=1)).any()
    for row in np.flatnonzero(stays)[:25]:
        for metric, of, sign in (
            ("delta_min", "delta", 1),
            ("delta_max", "delta", -1),
            ("dynamics_max", "dynamics", -1),
            ("clearance", "clearance", 1),
        ):
            near = shares[np.argmin(sign * scan[of][row])]

            def along(step, row=row, of=of, sign=sign, near=near):
                pivot = start[row] + (stop - start)[row] * np.clip(near + step, 0, 1)
                return (
                    sign
                    * synth.evaluate(NAME, None, linkage, pivot_x=pivot.real, pivot_y=pivot.imag, metrics=[of])[
                        of
                    ].item()
                )

            best = min(along(0), minimize_scalar(along, bounds=(-1e-3, 1e-3), options={"xatol": 1e-11}).fun)
            assert scores[metric][row] == pytest.approx(sign * best, rel=1e-8), (metric, row)


def test_the_far_end_agrees_with_the_second_method():
    design = {"crank": 1, "rod": 4, "point_along": 1.5, "pivot_x": 1.5, "pivot_y": 0}
    far = second_method.metrics("regulated-slider-crank", design | {"pivot_y": 0.5})
    found = synth.analyse("regulated-slider-crank", design, screw_angle=90, screw_travel=0.5)["metrics"]
    assert found["delta_max"] == pytest.approx(far["omega_max"] - far["omega_min"], rel=1e-9)
