"""Which dimension moves a design's main metric most."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from synth.analysis.design import Design
from synth.scoring.score import score

_MAIN_METRICS = ("path_error", "function_error", "delta", "residual_vibration", "stroke", "workspace_area")
_LENGTH_SHARE, _DEGREES = 1e-3, 0.1  # the errors tried where no tolerances are given


class Effect(NamedTuple):
    parameter: str
    amount: float
    change: float
    """The larger of the two changes; infinite if the design becomes infeasible."""


def sensitivity(design: Design) -> tuple[str, list[Effect]]:
    """The metric, and each dimension's effect on it, the greatest first."""
    mechanism, values = design.mechanism, design.values
    metric = next((name for name in _MAIN_METRICS if design.metrics.get(name) is not None), "dead_margin")
    by_unit = {"length": float(f"{_LENGTH_SHARE * design.motion().constant('scale')[0]:.1g}"), "angle": _DEGREES}
    usual = {name: by_unit[unit] for name in design.dimensions if (unit := mechanism.unit_of(name)) in by_unit}
    effects = []
    for name, amount in (design.setup.tolerances or usual).items():
        both = score(mechanism, {**values, name: values[name] + np.array([-amount, amount])}, [metric]).metrics[metric]
        change = float(np.nan_to_num(np.abs(both - design.numbers[metric]), nan=np.inf, posinf=np.inf).max())
        if change > 1e-11 * abs(design.numbers[metric]):
            effects.append(Effect(name, amount, change))
    return metric, sorted(effects, key=lambda effect: -effect.change)
