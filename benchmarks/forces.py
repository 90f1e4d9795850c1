"""The regulated slider-crank's forces, beside its δ and ε_d and beside MuJoCo, by the CPU time of one core."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from functools import partial

import mujoco
import numpy as np
from drives import Designs, regulated_designs
from mujoco import rollout
from timing import best_seconds, print_machine

import synth
from synth.analysis.design import Design
from synth.commands.subject import open_subject
from synth.drawing.mujoco_model.model import model_xml

NAME, CRANK, SPEED, FLUCTUATION = "regulated-slider-crank", 50, 4 * math.pi, 0.05
FORCES = ["joint_force", "torque_max", "flywheel"]
LOADED = {"machine.speed": SPEED, "machine.fluctuation": FLUCTUATION, "load.resisting": 10, "DC.inertia": 0.05}
MASSIVE = LOADED | {"machine.gravity": 270, "OA.mass": 1, "OA.centre_along": 10, "AB.mass": 1.2, "AB.centre_along": 90}
MASSIVE |= {"AB.inertia": 0.004, "B.mass": 0.5, "C.mass": 0.2, "DC.mass": 2, "DC.centre_along": 15}


def ours(designs: Designs, machine: Mapping[str, float], metrics: list[str]) -> Designs:
    return synth.evaluate(NAME, None, {**designs, **machine}, crank=CRANK, metrics=metrics, jobs=1)


def simulated(values: Mapping[str, float], steps: int) -> tuple[float, float, float]:
    """The seconds that MuJoCo takes to step through one turn, and the peak torque and the flywheel that it finds."""
    spec = mujoco.MjSpec.from_string(model_xml(Design.of(open_subject(NAME, None, values)[0], values)))
    spec.add_sensor(type=mujoco.mjtSensor.mjSENS_ACTUATORFRC, objtype=mujoco.mjtObj.mjOBJ_ACTUATOR, objname="drive")
    model = spec.compile()
    longer = math.tau / SPEED / steps / model.opt.timestep
    model.opt.timestep *= longer
    model.dof_armature[0] *= longer
    model.eq_solref[:, 0] = model.tendon_solref_fri[:, 0] = 2 * model.opt.timestep
    data, state = mujoco.MjData(model), np.concatenate([[0], model.qpos0, model.key("running").qvel])
    began = time.process_time()
    torque = rollout.rollout(model, data, state, nstep=steps + 30)[1][0, -steps:, 0]  # the first steps take up the load
    seconds = time.process_time() - began
    swing = np.ptp(np.cumsum(torque - torque.mean())) * math.tau / steps
    return seconds, torque.max(), swing / (FLUCTUATION * SPEED**2)


def main(count: int = 50_000, simulations: int = 30) -> None:
    print_machine()
    designs = {name: CRANK * column for name, column in regulated_designs(count).items()}
    print("| Work | Designs a second | Ratio | Error of `torque_max` | of `flywheel` |", "| --- " * 5 + "|", sep="\n")
    jobs = {
        "δ and ε_d": partial(ours, designs, {}, ["delta", "dynamics"]),
        "Forces, with a load and the output's inertia": partial(ours, designs, LOADED, FORCES),
        "Forces, also with five masses and gravity": partial(ours, designs, MASSIVE, FORCES),
    }
    # In turns, so that a change in the machine's load falls on all alike.
    times = [[best_seconds(job, 1, time.process_time) for job in jobs.values()] for _ in range(8)]
    rates = count / np.min(times, axis=0)
    base = rates[0]
    for name, rate in zip(jobs, rates, strict=True):
        print(f"| {name} | {rate:,.0f} | {rate / base:.2f} | | |", flush=True)
    some = {name: column[:simulations] for name, column in designs.items()}
    exact = ours(some, MASSIVE, FORCES)
    rows = [{name: column[row] for name, column in some.items()} | MASSIVE for row in range(simulations)]
    for steps in (720, 7200):
        seconds, *found = np.array([simulated(row | {"crank": CRANK}, steps) for row in rows]).T
        errors = (np.median(np.abs(each / exact[name] - 1)) for name, each in zip(FORCES[1:], found, strict=True))
        speed, shown = 1 / seconds.mean(), " | ".join(f"{error:.0e}" for error in errors)
        print(f"| The latter in MuJoCo, {steps:,} steps a turn | {speed:,.0f} | {speed / base:.0e} | {shown} |")


if __name__ == "__main__":
    main()
