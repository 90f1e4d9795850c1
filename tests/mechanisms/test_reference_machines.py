"""Seven machines from an independent solution of all the Newton-Euler equations at once."""

import json

import pytest

import synth
from tests.helpers import DATA

MACHINES = json.loads((DATA / "machines.json").read_text())
SUMS = ("torque_mean", "torque_rms", "energy_swing", "flywheel", "input_fluctuation", "delta_running")


@pytest.mark.parametrize("machine", MACHINES, ids=[each["about"] for each in MACHINES])
def test_forces_match_the_reference(machine):
    found = synth.analyse(machine["mechanism"], machine["values"])["metrics"]
    for name, expected in machine["metrics"].items():
        assert found[name] == pytest.approx(expected, rel=1e-4 if name in SUMS else 1e-7, abs=1e-9), name
