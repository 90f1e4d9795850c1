"""The sheet's model, run in MuJoCo, moves as the design does and takes the same torque."""

from pathlib import Path

import mujoco
import numpy as np
import pytest

import synth
from synth.analysis.kinematics import kinematics_at
from synth.analysis.scene import input_axis_of
from synth.drawing.mujoco_model.model import model_xml
from tests.mechanisms.machine_tools import PLACED, design_of, file_of
from tests.mechanisms.planar_tools import written

slow = pytest.mark.slow


def load(xml, key=None):
    model = mujoco.MjModel.from_xml_string(xml)
    data = mujoco.MjData(model)
    if key:
        mujoco.mj_resetDataKeyframe(model, data, model.key(key).id)
    mujoco.mj_forward(model, data)
    return model, data


def run(model, data, seconds, looks=60):
    """Yields how far the input has gone, in radians or metres."""
    for _ in range(looks):
        mujoco.mj_step(model, data, nstep=round(seconds / model.opt.timestep / looks))
        mujoco.mj_forward(model, data)
        yield data.actuator("drive").length[0]


def misplacement(design, model, data, gone):
    """The worst distance of any body's point from where the design has it, in mm."""
    axis = input_axis_of(design)
    at = axis.shown(design.motion().start + gone * (1000 if axis.linear else 1))
    wanted = {curve.name: curve.values[0] for curve in kinematics_at(design, at)}
    return max(
        np.abs(1000 * data.site(f"{body.name}.{point}").xpos - [wanted[f"{point}.x"], wanted[f"{point}.y"], 0]).max()
        for body in design.mechanism.model.structure.bodies
        for point in body.points
    )


@pytest.mark.parametrize(
    "name",
    [
        "slider-crank",
        "coupling-rod",
        "cylinder-boom",
        *(
            pytest.param(name, marks=slow)
            for name in (
                "four-bar",
                "slotted-link",
                "regulated-four-bar",
                "geared-five-bar",
                "peaucellier-cell",
                "jansen-leg",
                "triad-six-bar",
                "every dyad",
                "planet",
                "driven slider",
                "redundant rod",
            )
        ),
    ],
)
def test_without_masses_it_starts_assembled_and_follows_the_design(name):
    design = design_of(file_of(name), PLACED)
    model, data = load(model_xml(design))
    assert misplacement(design, model, data, 0) < 1e-9 and model.ngeom > model.nbody
    motion, seconds = design.motion(), 13
    for gone in run(model, data, seconds, looks=7):
        assert misplacement(design, model, data, gone) < 0.01
    stroke = (motion.stop - motion.start)[0] / (1000 if input_axis_of(design).linear else 1)
    assert gone == pytest.approx(seconds if motion.full_turn[0] else stroke, rel=2e-3)
    assert data.ncon == 0 and not any(warning.number for warning in data.warning)


def test_a_five_bar_has_two_drives():
    model, data = load(model_xml(design_of("five-bar")))
    data.ctrl[:] = 0.2, -0.1
    mujoco.mj_step(model, data, nstep=round(1 / model.opt.timestep))
    assert data.actuator_length == pytest.approx([0.2, -0.1], rel=0.01)
    assert data.site("AC.C").xpos == pytest.approx(data.site("BC.C").xpos, abs=1e-6)


def test_the_sheet_has_it_and_names_stay_text():
    points = """wor = { fixed = [0, 0] }
        ld = { crank = "wor", length = 30 }
        "Ж" = { dyad = "RRP", from = "ld", length = 90, guide = { through = [0, 0] } }"""
    file = Path(written(points, top='output = { slide = "Ж" }')).rename("a & b's --.toml")
    assert "model.xml" in synth.analyse(file, out="s", length_unit="in")["files"]
    model, data = load(Path("s/model.xml").read_text("utf-8"))
    assert model.names.startswith(b"a & b's --") and data.body("Ж").xpos == pytest.approx([120 * 0.0254, 0, 0])
