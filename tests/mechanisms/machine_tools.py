"""Linkages with every kind of group and input, and random masses and loads for them."""

import numpy as np

import synth
from objectives import Signal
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
    given = synth.list(file)["example"] | (values or {})
    setup, _ = open_subject(file, length_unit, given)
    return Design.of(setup, read_given(setup, given))


def random_values(file, seed, without=()):
    """Lengths near the example's, a placement, masses and counterweights on all bodies, and every load but a table."""
    random, bare = np.random.default_rng(seed), design_of(file)
    lengths = [name for name in synth.list(file)["example"] if bare.mechanism.parameters[name].unit == "length"]
    values = {name: bare.values[name] * random.uniform(0.995, 1.005) for name in lengths}
    model, linear = bare.mechanism.model, bare.mechanism.has("linear-input")
    values |= {"origin_x": 40, "origin_y": -25, "rotation": random.uniform(-180, 180)}
    values["machine.speed"] = (-1) ** seed * random.uniform(5, 15) / (30 if linear else 1)
    values["machine.gravity"] = random.uniform(0, 360)
    for body in model.structure.bodies[1:]:
        ranges = {"mass": (0.2, 2), "inertia": (1e-4, 3e-3), "added_mass": (0, 1)}
        ranges |= {f"{what}_{way}": (-40, 40) for what in ("centre", "added") for way in ("along", "across")}
        values |= {f"{body.name}.{name}": random.uniform(*ends) for name, ends in ranges.items()}
    loads = {"trace_x": random.uniform(-30, 30), "trace_y": random.uniform(-30, 30)}
    if model.structure.output:
        turns, output = bare.mechanism.has("rotary"), bare.motion().extremes(Signal("output"))
        names = ("constant", "resisting", "rising", "falling", "damping")
        loads |= {name: random.uniform(0.2, 1) * (2 if turns else 30) for name in names}
        if not turns:
            loads |= {"stiffness": 400, "rest": output.low[0] + 10}
        elif output.span[0] < 2.5:
            loads |= {"stiffness": 3, "rest": np.degrees(output.low[0]) + 10}
    return values | {f"load.{name}": value for name, value in loads.items() if name not in without}


def drive_at(design, inputs, channel="loaded.drive"):
    return design.mechanism.loading.pieces(design.motion()).sample([Signal(channel)], inputs)[0]
