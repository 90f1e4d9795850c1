"""Load tables, springs and a screw's worst case, against closed forms on a fine grid."""

from pathlib import Path

import numpy as np
import pytest

import synth

TURN = np.linspace(0, 2 * np.pi, 400_001)
SLIDER = {"crank": 50, "rod": 200, "offset": 20}
ROCKER = {"crank": 30, "coupler": 120, "rocker": 80, "frame": 120}
DRAG_LINK = {"crank": 80, "coupler": 100, "rocker": 90, "frame": 30}


def slider_x(crank, rod, offset):
    return crank * np.cos(TURN) + np.sqrt(rod**2 - (crank * np.sin(TURN) - offset) ** 2)


def rocker_degrees(crank, coupler, rocker, frame):
    to_pin = crank * np.exp(1j * TURN) - frame
    corner = np.arccos((abs(to_pin) ** 2 + rocker**2 - coupler**2) / (2 * abs(to_pin) * rocker))
    return np.degrees(np.unwrap(np.angle(to_pin) % (2 * np.pi)) - corner)


OUTPUTS = {  # the output as users write it, and the SI units in one of those
    "sliding": ("slider-crank", SLIDER, slider_x(**SLIDER), 1e-3),
    "rocking": ("four-bar", ROCKER, rocker_degrees(**ROCKER), np.pi / 180),
    "rotating": ("four-bar", DRAG_LINK, rocker_degrees(**DRAG_LINK), np.pi / 180),
}


def check_torque(kind, given, load):
    mechanism, sizes, output, unit = OUTPUTS[kind]
    torque = -load * np.gradient(output * unit, TURN, edge_order=2)
    mean = torque[:-1].mean()
    swing = np.ptp(np.cumsum(torque - mean)) * TURN[1]
    expected = {"torque_max": torque.max(), "torque_min": torque.min(), "torque_mean": mean, "energy_swing": swing}
    found = synth.evaluate(mechanism, parameters=sizes | given, metrics=list(expected), jobs=1)
    assert found["feasible"], found["reason"]
    assert {name: float(found[name]) for name in expected} == pytest.approx(expected, abs=2e-4 * np.ptp(torque))


@pytest.mark.parametrize(
    ("kind", "column", "places"),
    [
        ("sliding", "output", [140, 180, 220, 220, 260]),
        ("rocking", "output", [60, 100, 120, 120, 170]),
        ("rocking", "output", [-300, -260, -240, -240, -190]),
        ("rotating", "output", [0, 100, 200, 200, 360]),
        ("rotating", "output", [-180, -20, 90, 90, 180]),
        *((kind, "input_angle", [-90, 10, 130, 130, 270]) for kind in OUTPUTS),
    ],
)
def test_a_table_with_a_jump(kind, column, places):
    loads = [10, -40, -300, 50, 80]
    Path("load.csv").write_text(f"{column},load\n" + "".join(f"{a},{b}\n" for a, b in zip(places, loads, strict=True)))
    place = OUTPUTS[kind][2] if column == "output" else np.degrees(TURN)
    place = places[0] + (place - places[0]) % 360
    check_torque(kind, {"load.table": "load.csv"}, np.interp(place, places, loads))


@pytest.mark.parametrize(
    ("kind", "rest", "typed"), [("sliding", 170, 170), ("rocking", 100, 100), ("rocking", 100, -260)]
)
def test_a_spring(kind, rest, typed):
    _, _, output, unit = OUTPUTS[kind]
    check_torque(kind, {"load.stiffness": 2000, "load.rest": typed}, -2000 * (output - rest) * unit)


@pytest.mark.slow
def test_a_screws_worst_case_is_that_of_a_fine_scan():
    drive = {"crank": 50, "rod": 200, "point_along": 75, "screw_angle": 60, "machine.speed": 12, "load.resisting": 5}
    drive |= {"AB.mass": 1.2, "AB.centre_along": 90, "B.mass": 2, "DC.inertia": 0.002, "machine.gravity": 270}
    names = ["torque_max", "torque_min", "torque_rms", "energy_swing", "joint_force", "screw_force", "shaking_moment"]
    worst = synth.analyse("regulated-slider-crank", drive, pivot_x=60, pivot_y=-15, screw_travel=35)["metrics"]
    along = np.linspace(0, 35, 701)
    pivots = {"pivot_x": 60 + along * np.cos(np.pi / 3), "pivot_y": -15 + along * np.sin(np.pi / 3)}
    scan = synth.evaluate("regulated-slider-crank", parameters=drive | pivots, metrics=names, jobs=1)
    for name in names:
        assert worst[name] == pytest.approx(scan[name].min() if name == "torque_min" else scan[name].max(), rel=1e-5)
