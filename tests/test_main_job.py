"""The README's and the tutorial's commands, as they are printed, end in parts that can be built."""

import re
import shlex
from pathlib import Path

import ezdxf
import pytest

import synth
from synth.cli.main import main
from tests.helpers import ROOT

pytestmark = pytest.mark.slow


def run_commands_of(page):
    commands = re.findall(r"(?m)(?:^|&& )synth (.*)", (ROOT / page).read_text("utf-8"))
    assert len(commands) >= 4
    for command in commands:
        assert main(shlex.split(command)) == 0, command


def assert_cuttable(folder):
    drawing = ezdxf.readfile(Path(folder, "parts.dxf"))
    assert len(drawing.modelspace()) and not drawing.audit().has_errors
    assert list(Path(folder, "parts").glob("*.stl"))


def test_the_main_job_recommends_a_machine_that_can_be_built(capsys):
    run_commands_of("README.md")
    assert "warning" not in capsys.readouterr().err
    assert_cuttable("results/mine")
    for design in (synth.pick("results/regulated-machine"), synth.analyse("results/mine")):
        found = design["metrics"]
        assert found["buildable"] == 1 and found["layers"] <= 4 and found["turns"] == 1
        assert found["joint_force"] <= 400 and found["size"] <= 350 and found["transmission_angle"] >= 50
        assert found["torque_mean"] == pytest.approx(4)  # the output turns once against 4 N·m


def test_the_tutorial_ends_in_the_parts_of_an_adjustable_drive():
    run_commands_of("docs/tutorial.md")
    assert_cuttable("drive")
    found = synth.analyse("drive")["metrics"]
    assert found["delta_min"] <= 1.5 and found["delta_max"] >= 3 and found["buildable"] == 1
