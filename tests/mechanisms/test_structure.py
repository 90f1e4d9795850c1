"""The bodies and joints of a linkage agree with its motion."""

import numpy as np
import pytest

import synth
from objectives import Signal
from tests.mechanisms.planar_tools import FOUR_BAR, motion_of, written

EVERY_DYAD = (
    FOUR_BAR
    + """S = { dyad = "RPR", from = ["O", "B"], offset = 8 }
C = { on = "S", along = 40, across = 9 }
P = { dyad = "PRP", guides = ["S", { through = [200, 0], angle = 170 }] }
Y = { dyad = "RPP", from = "C", guide = ["Q", "B"], angle = 70 }
E = { parallelogram = ["Q", "B", "O"] }
R = { dyad = "RRP", from = "Y", length = 300, guide = { through = "A", angle = 20 } }"""
)
BODIES = {
    "four-bar": "OA AB QB",
    "slider-crank": "OA AB B",
    "slotted-link": "OA QA A",
    "regulated-slider-crank": "OA AB B DC C",
    "cylinder-boom": "OB QB B",
    "coupling-rod": "OA AB QB BH H",
    "klann-leg": "OA AB QB CD RD",
    "whitworth": "OA QA A BR R",
    "every dyad": "OA AB QB OB B P P_2 Y C BE OE A_guide YR R",
}


@pytest.mark.parametrize("name", BODIES)
def test_bodies_are_named_and_held_by_their_joints(name, monkeypatch):
    file = written(EVERY_DYAD) if name == "every dyad" else name
    described = synth.list(file)
    assert sorted(described["bodies"]) == sorted(["frame", *BODIES[name].split()])
    motion = motion_of(file, **described["example"])
    model = motion.mechanism.model
    structure = model.structure
    assert [group.redundant for group in structure.groups] == [0] * len(structure.groups)
    gaps = []
    for body in structure.bodies:
        gaps.append(body.axis.squared() - 1)
        gaps += [(body.place(place) - model.points[point]).squared() for point, place in body.points.items()]
    gaps += [next(iter(body.points.values())).squared() for body in structure.bodies[1:]]
    assert all(pin.point in pin.carrier.points and pin.point in pin.body.points for pin in structure.pins)
    for track, block in structure.guides:
        start, direction = track.moving
        gaps += [direction.wedge(block.origin - start), direction.dot(block.axis) - 1]
    monkeypatch.setitem(model.channels, "gap", sum(abs(gap) for gap in gaps))
    found = motion.sample([Signal("gap")], np.linspace(motion.start[0], motion.stop[0], 20))
    assert found.max() < 1e-9


def test_list_shows_bodies_and_joints(cli):
    shown = " ".join(cli("list whitworth").out.split())
    assert "QA slotted link Q, B RPR" in shown and "pin A joins OA, A" in shown and "A slides on QA" in shown
