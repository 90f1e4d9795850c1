"""The sheet's model, run in MuJoCo, moves as the design does and takes the same torque."""

from pathlib import Path

import mujoco
import numpy as np
import pytest

import synth
from synth.analysis.kinematics import kinematics_at
from synth.analysis.scene import input_axis_of
from synth.drawing.mujoco_model.model import model_xml
from tests.mechanisms.machine_tools import PLACED, design_of, drive_at, file_of, random_values
from tests.mechanisms.planar_tools import written

pytestmark = pytest.mark.slow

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


def drive_error(design, looks=60):
    """The worst error of the running drive's torque over a cycle, as a share of its peak."""
    model, data = load(model_xml(design), "running")
    motion, speed = design.motion(), design.values.get("machine.speed", 1)
    per = 1000 if input_axis_of(design).linear else 1
    start, span = motion.start[0], (motion.stop - motion.start)[0]
    looking = run(model, data, 0.97 * span / per / abs(speed), looks)
    gone, found = np.array([(gone * per, data.actuator("drive").force[0]) for gone in looking]).T
    assert data.actuator("drive").velocity[0] == pytest.approx(speed, rel=1e-4)
    wanted = drive_at(design, start + gone % span)
    return np.abs(found - wanted).max() / np.abs(wanted).max()


MACHINES = ["regulated-slider-crank", "slotted-link", "four-bar", "whitworth", "triad-six-bar", "geared-five-bar"]
MACHINES += ["cylinder-boom", "driven slider", "planet", "compound pin", "every dyad", "peaucellier-cell"]


@pytest.mark.parametrize("name", ["slider-crank", *(pytest.param(name, marks=slow) for name in MACHINES)])
@pytest.mark.parametrize("seed", [0, 1])
def test_the_drive_holds_the_speed_with_the_designs_torque(name, seed):
    file = file_of(name)
    assert drive_error(design_of(file, random_values(file, seed))) < 0.01


@slow
@pytest.mark.parametrize("name", ["slider-crank", *MACHINES])
def test_rigid_inverse_dynamics_gives_the_same_torque(name):
    """MuJoCo's forces on the open tree, with its accelerations from differences of the closed loops' rates."""
    file = file_of(name)
    design = design_of(file, random_values(file, 0, without=("resisting", "rising", "falling")))
    model, data = load(model_xml(design))
    model.dof_armature[:], model.opt.jacobian = 0, mujoco.mjtJacobian.mjJAC_DENSE
    model.opt.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_LIMIT)
    motion, speed = design.motion(), design.values["machine.speed"]
    per = 1000 if input_axis_of(design).linear else 1
    driven = np.eye(model.nv)[model.actuator("drive").trnid[0]] * model.actuator("drive").gear[0]

    def rates_at(gone):
        for _ in range(5):
            mujoco.mj_fwdPosition(model, data)
            rows = np.vstack([data.efc_J.reshape(-1, model.nv)[: data.ne], driven])
            inverse = np.linalg.pinv(rows, 1e-10)
            data.qpos -= inverse @ np.append(data.efc_pos[: data.ne], driven @ data.qpos - gone)
        return inverse[:, -1]

    ways, found = np.linspace(0, (motion.stop - motion.start)[0] / per, 150)[1:-1], []
    for gone in ways:
        step = ways[0] * 1e-3
        before, after, rates = rates_at(gone - step), rates_at(gone + step), rates_at(gone)
        data.qvel = rates * speed
        mujoco.mj_forward(model, data)
        data.qacc, needed = (after - before) / (2 * step) * speed**2, np.zeros(model.nv)
        mujoco.mj_rne(model, data, 1, needed)
        found.append(rates @ (needed - data.qfrc_passive - data.qfrc_actuator) + data.actuator("drive").force[0])
    wanted = drive_at(design, motion.start + ways * per)
    assert found == pytest.approx(wanted, abs=1e-7 * np.abs(wanted).max())


@slow
def test_massless_bodies_bear_a_heavy_load_and_a_table_by_the_output():
    Path("t.csv").write_text("output,load\n70,0\n120,0\n150,-9000\n150,-2000\n200,-60000\n", "utf-8")
    assert drive_error(design_of("slider-crank", {"load.table": "t.csv", "load.rising": 20_000})) < 0.01
    Path("t.csv").write_text("output,load\n-360,0\n-250,40\n-180,-90\n", "utf-8")
    assert drive_error(design_of("four-bar", {"load.table": "t.csv", "machine.speed": -300})) < 0.01


@slow
def test_a_table_by_the_input_is_named_as_left_out():
    Path("t.csv").write_text("input_angle,load\n0,0\n180,500\n360,0\n", "utf-8")
    xml = model_xml(design_of("slider-crank", {"load.table": "t.csv"}))
    assert "load table is left out" in xml and load(xml)[0].nu == 1
