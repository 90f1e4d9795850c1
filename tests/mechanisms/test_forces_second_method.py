"""The forces of random machines, against the balance of power and against all Newton-Euler equations at once."""

from pathlib import Path

import numpy as np
import pytest

import synth
from objectives import Signal
from tests.mechanisms import newton_euler
from tests.mechanisms.machine_tools import design_of, drive_at, file_of, random_values

slow = pytest.mark.slow
_SLOW = ["four-bar", "slotted-link", "regulated-slider-crank", "regulated-four-bar", "whitworth", "every dyad"]
_SLOW += ["triad-six-bar", "geared-five-bar", "planet", "cylinder-boom", "driven slider", "compound pin", "jansen-leg"]
LINKAGES = ["slider-crank", *(pytest.param(name, marks=slow) for name in _SLOW)]


def random_machines(name, count, **more):
    file = file_of(name)
    designs = [design_of(file, random_values(file, seed, **more)) for seed in range(count)]
    assert all(design.feasible for design in designs), [design.reason for design in designs]
    return designs


def check_metrics(design, table=None, count=8001):
    assert design.feasible, design.reason
    peaks, sums = newton_euler.metrics(design, table, count)
    for wanted, within in ((peaks, 1e-7), (sums, 1e-4)):
        found = {name: design.numbers[name] for name in wanted}
        assert found == pytest.approx(wanted, rel=within, abs=1e-9 * peaks["joint_force"])


@pytest.mark.parametrize("name", LINKAGES)
def test_joint_forces_virtual_power_and_energy_give_one_drive(name):
    for seed, design in enumerate(random_machines(name, 4)):
        motion = design.motion()
        span = (motion.stop - motion.start)[0]
        inputs = motion.start + span * np.random.default_rng(seed).uniform(0.01, 0.99, 50)
        drive = drive_at(design, inputs)
        peak = np.abs(drive).max()
        assert drive_at(design, inputs, "loaded.drive_by_joints") == pytest.approx(drive, abs=1e-10 * peak)
        assert newton_euler.drive_by_energy(design, inputs, 5e-5 * span) == pytest.approx(drive, abs=1e-7 * peak)


@pytest.mark.parametrize("name", LINKAGES)
def test_every_force_agrees_with_newton_and_euler(name):
    for design in random_machines(name, 2):
        check_metrics(design)


@slow
@pytest.mark.parametrize("unit", ["in", "m"])
@pytest.mark.parametrize("name", ["slider-crank", "driven slider"])
def test_other_length_units(name, unit):
    file = file_of(name)
    check_metrics(design_of(file, random_values(file, 1), unit))


@slow
@pytest.mark.parametrize("angle", [0.1, 1.7, 3.1, 4.4])
def test_with_the_pivot_a_hundredth_of_a_crank_from_the_curve(angle):
    values = random_values("regulated-slider-crank", int(angle))
    signals = [Signal(f"trace.{axis}", order) for order in (0, 1) for axis in "xy"]
    x, y, along_x, along_y = design_of("regulated-slider-crank", values).motion().sample(signals, [angle]).ravel()
    inward = 0.01 * values["crank"] / np.hypot(along_x, along_y)
    values |= {"pivot_x": x - along_y * inward, "pivot_y": y + along_x * inward}
    check_metrics(design_of("regulated-slider-crank", values), count=100_001)


@slow
@pytest.mark.parametrize(
    ("name", "against", "places", "loads"),
    [
        ("slider-crank", "output", [60, 120, 150, 170, 210], [0, 30, -900, 200, 50]),
        ("slider-crank", "input_angle", [0, 100, 130, 300, 360], [10, 400, -300, 0, 10]),
        ("whitworth", "input_angle", [0, 100, 130, 300, 360], [10, 400, -300, 0, 10]),
        ("four-bar", "output", [0, 100, 110, 180], [0, 8, -5, 2]),
        ("regulated-slider-crank", "output", [-180, -20, 90, 180], [3, -9, 0, 3]),
        ("cylinder-boom", "input_length", [400, 600, 620, 900], [0, -80, -300, 20]),
    ],
)
def test_a_load_table(name, against, places, loads):
    rows = "".join(f"{place},{load}\n" for place, load in zip(places, loads, strict=True))
    Path("load.csv").write_text(f"{against},load\n{rows}", "utf-8")

    def table(inputs, outputs):
        return np.interp(outputs if against == "output" else inputs, places, loads)

    for seed in (0, 1):
        check_metrics(design_of(name, random_values(name, seed) | {"load.table": "load.csv"}), table)


@slow
@pytest.mark.parametrize("name", ["regulated-slider-crank", "slider-crank", "planet"])
@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("damping", [None, 1, 30])
def test_true_running_agrees_with_the_equation_of_motion(name, seed, damping):
    file = file_of(name)
    values = random_values(file, seed, without=["damping"]) | {"machine.flywheel": 0.4}
    design = design_of(file, values | ({"load.damping": damping} if damping else {}))
    fluctuation, delta = newton_euler.true_running(design)
    assert design.numbers["input_fluctuation"] == pytest.approx(fluctuation, rel=1e-4)
    if design.mechanism.has("regulated"):
        assert design.numbers["delta_running"] == pytest.approx(delta, rel=1e-4)


def test_a_design_has_the_same_sums_anywhere_in_a_large_batch():
    values, metrics = random_values("slider-crank", 0), ["torque_mean", "energy_swing"]
    rods = np.tile([140, 10, 170], 900)
    found = synth.evaluate("slider-crank", None, values | {"rod": rods}, metrics=metrics, jobs=1)
    alone = [design_of("slider-crank", values | {"rod": rod}).numbers for rod in rods[:3]]
    for name in metrics:
        assert found[name] == pytest.approx([each[name] for each in alone] * 900, rel=1e-12, nan_ok=True)
