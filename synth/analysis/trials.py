"""Tries changes to one design, so that advice names only those that work."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from objectives.motion import Array
from synth.analysis.design import Design
from synth.analysis.nominal import nominal_setup
from synth.mechanisms.machines.values import machine_values
from synth.scoring.score import Scores, score

Changes = Mapping[str, Array]
"""New values by their names, with an entry a trial."""
PREFERRED = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


def preferred_between(low: float, high: float) -> Array:
    """The round sizes above `low`, up to `high`."""
    decades = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    sizes = np.array([float(f"{each}e{decade}") for decade in decades for each in PREFERRED])
    return sizes[(sizes > low) & (sizes <= high)]


def tried(design: Design, changes: Changes, metrics: Sequence[str]) -> Scores:
    """Without tolerances. A machine's value that the design leaves out may be among the changes."""
    mechanism = nominal_setup(design.setup).mechanism
    possible = machine_values(mechanism.model)
    added = [replace(possible[name], default=None) for name in changes if name not in mechanism.parameters]
    return score(mechanism.extended([], added), {**design.values, **changes}, metrics)


def as_typed(design: Design, changes: Changes, row: int) -> str:
    return " ".join(f"{n}={each[row]:.10g}" for n, each in changes.items() if each[row] != design.values.get(n))


def to_digits(sizes: Array, digits: int) -> Array:
    return np.array([float(f"{size:.{digits}g}") for size in sizes])
