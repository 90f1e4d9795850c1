"""Random regulated slider-cranks with a unit crank, and their δ and ε_d."""

from __future__ import annotations

import numpy as np

import synth

Designs = dict[str, np.ndarray]


def regulated_designs(count: int) -> Designs:
    """Random feasible designs, a few of them with the pivot very near the curve."""
    random = np.random.default_rng(0)
    bounds = {"rod": (3, 6), "offset": (-0.5, 0.5), "point_along": (0, 1.5), "point_across": (-0.5, 0.5)}
    designs = {name: random.uniform(*ends, 2 * count) for name, ends in bounds.items()}
    designs["pivot_x"] = designs["point_along"] + random.uniform(-0.6, 0.6, 2 * count)
    designs["pivot_y"] = designs["point_across"] + random.uniform(-0.5, 0.5, 2 * count)
    rows = np.flatnonzero(exact(designs)["feasible"])[:count]
    return {name: column[rows] for name, column in designs.items()}


def exact(designs: Designs) -> Designs:
    return synth.evaluate("regulated-slider-crank", None, designs, crank=1, metrics=["delta", "dynamics"], jobs=1)
