"""Writes planar files, and solves their joints a second way, in complex numbers."""

from pathlib import Path

import numpy as np

from objectives import Signal
from synth.commands.subject import open_subject
from synth.scoring.motion import BatchMotion

FOUR_BAR = """O = { fixed = [0, 0] }
Q = { fixed = [100, 0] }
A = { crank = "O", length = 30 }
B = { dyad = "RRR", from = ["A", "Q"], lengths = [110, 70] }
"""


def written(points, top='trace = "B"', **parameters):
    defaults = "".join(f"{name} = {value}\n" for name, value in parameters.items())
    Path("m.toml").write_text(f'kind = "planar"\n{top}\n[parameters]\n{defaults}[points]\n{points}\n', "utf-8")
    return "m.toml"


def motion_of(name, **values):
    return BatchMotion.of(open_subject(name, None)[0].mechanism, values)


def places(name, points, inputs, **values):
    """By point, design and input."""
    signals = [Signal(f"point.{point}.{axis}") for point in points for axis in "xy"]
    found = motion_of(name, **values).sample(signals, inputs)
    return found[::2] + 1j * found[1::2]


def meet(first, second, first_length, second_length, side=1):
    """By the law of cosines; NaN where the links do not reach."""
    base = second - first
    with np.errstate(all="ignore"):
        opening = np.arccos((first_length**2 + abs(base) ** 2 - second_length**2) / (2 * first_length * abs(base)))
    return first + first_length * np.exp(1j * (np.angle(base) + side * opening))
