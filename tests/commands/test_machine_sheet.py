"""A machine's tables, pictures and pages, against closed forms."""

import csv
import math

import numpy as np
import pytest

import synth
from synth.analysis.design import Design
from synth.analysis.force_diagrams import force_arrows, force_diagrams
from synth.analysis.forces import forces_at
from synth.analysis.kinematics import kinematics_at
from synth.analysis.notes import notes_of
from synth.analysis.scene import scene_of
from synth.commands.subject import open_subject, read_given
from synth.pages.machine import remarks_on_forces
from tests.mechanisms.machine_tools import file_of

SLIDER = {"crank": 50, "rod": 200, "offset": 0}
PRESS = SLIDER | {"machine.speed": -12, "B.mass": 20, "load.rising": 5000, "machine.flywheel": 20}


def design_of(name, values):
    setup, _ = open_subject(name, None, values)
    return Design.of(setup, read_given(setup, values))


def columns(curves):
    return {curve.name: curve.values for curve in curves}


def test_static_forces_are_those_of_a_strut_in_the_placed_axes():
    design = design_of("slider-crank", SLIDER | {"rotation": 90, "load.constant": -100})
    found, slope = columns(forces_at(design, np.array([90.0, -270.0]))), 50 / math.sqrt(200**2 - 50**2)
    wanted = {"torque": -5, "load": -100, "force_A.y": 100, "force_A.x": 100 * slope, "guide_force_B": 100 * slope}
    for name, value in wanted.items():
        assert found[name] == pytest.approx([value, value]), name
    assert "time" not in found
    scene = scene_of(design, frames=12)
    start, tip = force_arrows(design, scene)[1].at(3)[:2]
    assert start == pytest.approx(scene.joints["A"][3])
    assert (tip - start)[:2] / (tip - start)[1] == pytest.approx([slope, 1])


def test_the_rows_hold_every_peak_and_both_sides_of_a_jump():
    design = design_of("slider-crank", PRESS)
    found, metrics = columns(force_diagrams(design).curves), design.metrics
    assert [found["torque"].min(), found["torque"].max()] == pytest.approx(
        [metrics["torque_min"], metrics["torque_max"]]
    )
    for name in ("force_O", "force_B", "guide_force_B", "shaking_force"):
        assert np.abs(found[name]).max() == pytest.approx(metrics[name])
    assert found["load"][np.abs(found["input_angle"] - 180) < 1e-6] == pytest.approx([-5000, 0])
    assert np.ptp(found["excess_work"]) == pytest.approx(metrics["energy_swing"], rel=1e-4)
    assert np.ptp(found["true_speed"]) / 12 == pytest.approx(metrics["input_fluctuation"], rel=1e-4)
    steps, slowness = np.diff(np.radians(found["input_angle"])), 1 / found["true_speed"]
    assert steps @ (slowness[1:] + slowness[:-1]) / 2 == pytest.approx(math.tau / -12, rel=1e-5)
    assert (np.diff(scene_of(design).inputs) < 0).all()  # it is played clockwise
    assert not any("mass" in note or "load" in note for note in notes_of(design))


@pytest.mark.parametrize(
    ("name", "values", "at"), [("slider-crank", PRESS, 70), ("cylinder-boom", {"machine.speed": -0.05}, 600)]
)
def test_with_a_speed_rates_are_by_time(name, values, at):
    curves = kinematics_at(design_of(name, values), at + np.array([-0.01, 0, 0.01]))
    found, units = columns(curves), {curve.name: curve.unit for curve in curves}
    assert [units[each] for each in ("time", "B.vx", "B.ax")] == ["s", "m/s", "m/s²"]
    assert found["time"][1] > 0 and found["path_speed"][1] > 0
    output = 1e-3 if units["output"] == "mm" else math.pi / 180
    for place, rate, size in [("B.x", "B.vx", 1e-3), ("B.vx", "B.ax", 1), ("output", "velocity", output)]:
        assert np.gradient(found[place] * size, found["time"])[1] == pytest.approx(found[rate][1], rel=1e-5)


@pytest.mark.slow
def test_the_forces_on_three_bodies_at_one_pin_balance():
    found = columns(forces_at(design_of(file_of("compound pin"), {"load.constant": 50}), np.array([20.0, 200.0])))
    parts = [values for name, values in found.items() if name.startswith("force_B.") and name.count(".") == 2]
    assert len(parts) == 6
    assert np.sum(parts[::2], axis=0) == pytest.approx([0, 0], abs=1e-9)
    assert found["force_B"] == pytest.approx(np.hypot(parts[::2], parts[1::2]).max(axis=0))


@pytest.mark.slow
def test_indeterminate_pin_forces_are_absent_and_explained():
    design = design_of("coupling-rod", {"load.resisting": 100})
    found = columns(force_diagrams(design).curves)
    assert np.isfinite(found["torque"]).all() and "force_A" not in found
    assert "change points" in remarks_on_forces(design)


@pytest.mark.slow
def test_the_sheet_of_a_press(tmp_path):
    result = synth.analyse("slider-crank", PRESS | {"machine.friction": 0.1}, out=tmp_path)
    assert {"forces.csv", "forces.png", "polar-loads.png"} <= set(result["files"])
    with (tmp_path / "forces.csv").open(encoding="utf-8") as file:
        torque = [float(row["torque (N*m)"]) for row in csv.DictReader(file)]
    assert min(torque) == pytest.approx(result["metrics"]["torque_min"])
    page = (tmp_path / "sheet.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("Efficiency is an estimate", "-114.5916 rpm", "Sensitivity of the forces"))


@pytest.mark.slow
def test_regulate_gives_the_forces_at_each_setting():
    values = {"crank": 50, "rod": 200, "machine.speed": 10, "load.resisting": 20, "machine.flywheel": 2}
    found = synth.regulate("regulated-slider-crank", values, pivot_x=0, pivot_y=0, screw_travel=30, delta=1.5)
    (setting,) = found["settings"]
    there = synth.analyse("regulated-slider-crank", values, pivot_x=setting["pivot_x"], pivot_y=setting["pivot_y"])
    for name in ("torque_max", "torque_min", "torque_mean", "joint_force", "delta_running"):
        assert setting[name] == pytest.approx(there["metrics"][name])
    assert setting["torque_mean"] == pytest.approx(20, rel=1e-5)
