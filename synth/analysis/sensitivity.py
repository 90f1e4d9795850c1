"""Which value moves a design's main metric most."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from objectives.motion import Array
from synth.analysis.design import Design
from synth.analysis.nominal import nominal
from synth.scoring.score import score

_MAIN_METRICS = (
    "path_error",
    "pose_error",
    "function_error",
    "delta",
    "residual_vibration",
    "pressure_angle",
    "stroke",
    "workspace_area",
)
_OF_A_MACHINE = ("joint_force", "shaking_force", "delta_running")
_LENGTH_SHARE, _DEGREES, _OTHER_SHARE = 1e-3, 0.1, 1e-2  # the errors tried where no tolerances are given
_SETTINGS = 65  # along a screw
_NO_CHANGE = 1e-9  # of the metric


class Effect(NamedTuple):
    """A change is the larger of the two that plus and minus give; infinite if the design becomes infeasible."""

    parameter: str
    amount: float
    metric: str
    """The main one; or, if that stays as it is, the one that moves most."""
    change: float
    """The greatest over a screw's travel."""
    at_start: float
    travel: float
    """Where on the screw it is greatest."""


def sensitivity(design: Design) -> tuple[str, list[Effect]]:
    """The main metric, and the effect of each toleranced value, or else of each dimension; the greatest first."""
    design = nominal(design)
    main = next((name for name in _MAIN_METRICS if design.metrics.get(name) is not None), "dead_margin")
    amounts = design.setup.tolerances or _usual(design)
    effects = [
        _effect(design, name, amount, main) for name, amount in amounts.items() if name not in design.machine_values
    ]
    shown = [effect for effect in effects if effect.change or design.setup.tolerances]
    return main, sorted(shown, key=lambda effect: (effect.metric != main, -effect.change))


def force_sensitivity(design: Design) -> tuple[list[str], list[tuple[str, float, Array]]]:
    """A machine's main metrics; and each value that moves one, its error and their changes, by falling torque."""
    design = nominal(design)
    torque = max(("torque_max", "torque_min"), key=lambda name: abs(design.numbers[name]))
    metrics = [name for name in (torque, *_OF_A_MACHINE) if design.metrics.get(name)]
    rows = []
    for name, amount in (design.setup.tolerances or _usual(design)).items() if metrics else ():
        found = _changes(design, name, amount, metrics, np.zeros(1))
        rows.append(
            ([found[metric][1] for metric in metrics], name, amount, np.array([found[m][0][0] for m in metrics]))
        )
    return metrics, [row[1:] for row in sorted(rows, key=lambda row: row[0], reverse=True) if any(row[0])]


def _usual(design: Design) -> dict[str, float]:
    by_unit = {"length": _LENGTH_SHARE * design.motion().constant("scale")[0], "angle": _DEGREES}
    return {
        name: float(f"{by_unit.get(parameter.unit, _OTHER_SHARE * abs(design.values[name])):.1g}")
        for name, parameter in design.mechanism.parameters.items()
        if (name in design.dimensions or name in design.machine_values) and not parameter.discrete
    }


def _effect(design: Design, name: str, amount: float, main: str) -> Effect:
    travel = design.values.get("screw_travel", 0.0) if design.mechanism.has("regulated") else 0.0
    shares = np.linspace(0, 1, _SETTINGS if travel else 1)
    metric, changes = main, _changes(design, name, amount, [main], shares)[main][0]
    if not changes.any():
        others = [each for each in design.mechanism.listed_metrics if isinstance(design.metrics[each], float)]
        found = _changes(design, name, amount, others, shares)
        moved = max(found, key=lambda each: found[each][1])
        metric, changes = (moved, found[moved][0]) if found[moved][1] else (main, changes)
    return Effect(name, amount, metric, float(changes.max()), float(changes[0]), travel * shares[changes.argmax()])


def _changes(
    design: Design, name: str, amount: float, metrics: list[str], shares: Array
) -> dict[str, tuple[Array, float]]:
    """For each metric: its change at each share of the screw's travel, and the greatest as a share of itself."""
    parameter, values = design.mechanism.parameters[name], {**design.values}
    tried = np.clip(values[name] + amount * np.array([0.0, -1.0, 1.0]), parameter.low, parameter.high)
    batch = {**values, name: tried.repeat(len(shares))}
    if len(shares) > 1:
        travel, angle = np.tile(shares, 3) * batch["screw_travel"], np.radians(batch["screw_angle"])
        batch["pivot_x"], batch["pivot_y"] = (
            batch["pivot_x"] + travel * np.cos(angle),
            batch["pivot_y"] + travel * np.sin(angle),
        )
        batch["screw_travel"] = 0.0
    found = {}
    for metric, column in score(design.mechanism, batch, metrics).metrics.items():
        exact, *either = column.reshape(3, -1)
        size = max(float(np.abs(exact).max()), 1e-3)
        change = np.nan_to_num(np.abs(np.array(either) - exact), nan=np.inf, posinf=np.inf).max(axis=0)
        change[change <= _NO_CHANGE * size] = 0.0
        found[metric] = change, float(change.max()) / size
    return found
