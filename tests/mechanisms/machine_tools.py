"""Linkages with every kind of group and input, and random masses and loads for them."""

import synth
from synth.analysis.design import Design
from synth.commands.subject import open_subject, read_given
from tests.mechanisms.planar_tools import FOUR_BAR, written
from tests.mechanisms.test_structure import EVERY_DYAD

PLACED = {"origin_x": 40, "origin_y": -25, "rotation": 33}
_FILES = {
    "every dyad": (EVERY_DYAD, 'trace = "C"\noutput = { slide = "R" }'),
    "planet": (
        """O = { fixed = [0, 0] }
        A = { crank = "O", length = 30, ratio = 2, angle = 20 }
        B = { crank = "A", length = 12, ratio = -1 }
        C = { dyad = "RRP", from = "B", length = 120, guide = { through = [0, 10], angle = 15 } }""",
        'trace = "B"\noutput = { slide = "C" }',
    ),
    "driven slider": (
        """Q = { fixed = [120, 70] }
        S = { slider = { through = [0, 5], angle = 10 }, stroke = [10, 70] }
        B = { dyad = "RRR", from = ["S", "Q"], lengths = [90, 75] }
        T = { on = ["S", "B"], along = 40, across = 25 }""",
        'trace = "T"\noutput = { angle = ["S", "B"] }',
    ),
    "compound pin": (
        FOUR_BAR + 'C = { dyad = "RRP", from = "B", length = 140, guide = { through = [0, 20], angle = 5 } }',
        'trace = "B"\noutput = { slide = "C" }',
    ),
    "redundant rod": (
        """O = { fixed = [0, 0] }
        Q = { fixed = [100, 0] }
        R = { fixed = [50, 40] }
        A = { crank = "O", length = 20 }
        B = { parallelogram = ["O", "A", "Q"] }
        C = { parallelogram = ["O", "A", "R"] }
        M = { on = ["B", "C"], along = 20 }""",
        'trace = "M"',
    ),
}


def file_of(name):
    return written(*_FILES[name]) if name in _FILES else name


def design_of(file, values=None, length_unit=None):
    """The mechanism's example, with these values changed."""
    setup, _ = open_subject(file, length_unit)
    design = Design.of(setup, read_given(setup, synth.list(file)["example"] | (values or {})))
    assert design.feasible, design.reason
    return design
