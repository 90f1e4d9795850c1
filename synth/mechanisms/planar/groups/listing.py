"""Tells the user a group's assemblies, and how to choose each."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from objectives.motion import Array
from synth.mechanisms.planar.groups.survey import Surveyor, Sweep


def list_assemblies(surveyor: Surveyor, values: Mapping[str, Array], asked: Sweep) -> list[str]:
    """A line for each assembly of one design."""
    found, _ = surveyor.assemblies(values, asked)
    lines = []
    for k in range(int(found.number[0])):
        survey = surveyor.survey({**values, surveyor.parameter: np.array([k + 1.0])}, asked)
        cycles, low, high = (survey[surveyor.layout.key(what)][0] for what in ("cycles", "low", "high"))
        places = ", ".join(f"{name} {_place(place[0, k])}" for name, place in found.places.items())
        lines.append(f"{surveyor.parameter}={k + 1} has {places} and {_motion(cycles, low, high, asked.cycle[0])}")
    return lines


def where_it_assembles(surveyor: Surveyor, values: Mapping[str, Array], asked: Sweep) -> str:
    """For one design that has no assembly at its start."""
    turns = asked.cycle[0] < math.inf
    inputs = np.arange(0.0, math.degrees(asked.cycle[0])) if turns else np.linspace(asked.start[0], asked.stop[0], 101)
    copies = {name: np.repeat(column, len(inputs), axis=0) for name, column in values.items()}
    closing = inputs[surveyor.assembler.assemble(copies, np.radians(inputs) if turns else inputs).number > 0]
    if not len(closing):
        return f"it has none at any {'whole degree' if turns else 'hundredth of the stroke'}, so change its lengths"
    middle = closing[len(closing) // 2]
    if turns:
        return f"it has some at {middle:g}°, so write input_from = {middle:g} under the file's [parameters]"
    return f"it has some at {middle:g}, so start the stroke there"


def _place(place: complex) -> str:
    x, y = (np.round(each, 3 - math.floor(math.log10(abs(place) or 1))) + 0.0 for each in (place.real, place.imag))
    return f"[{x:g}, {y:g}]"


def _motion(cycles: float, low: float, high: float, cycle: float) -> str:
    if cycles:
        return "turns fully" if cycles == 1 else f"comes back after {cycles * cycle / math.tau:g} turns"
    factor, unit = (180 / math.pi, "°") if cycle < math.inf else (1.0, "")
    # Rounded inward, so that the values can be typed.
    low, high = math.floor(low * factor * 100 + 1) / 100, math.ceil(high * factor * 100 - 1) / 100
    return f"runs from {low:g}{unit} to {high:g}{unit}"
