"""The numbers that would make an infeasible machine feasible: its pins, its load table's range, and its flywheel."""

from __future__ import annotations

import itertools
import math

import numpy as np

from objectives.loading import Loading
from synth.analysis.design import Design
from synth.analysis.trials import PREFERRED
from synth.scoring.motion import BatchMotion
from synth.scoring.score import score
from synth.wording.phrases import listing

_DECADES = 12
_USUAL_FLUCTUATION = 0.05


def cures_for_machine(design: Design) -> list[str]:
    """Each holds throughout the design's tolerances."""
    if cure := _pin_against_widths(design):
        return [cure]
    loading = design.mechanism.loading
    if loading is None or not design.motion().follow([]).all():
        return []
    with np.errstate(all="ignore"):
        cure = _range_to_cover(design, loading) or _flywheel_to_use(design)
    return [cure] if cure else []


def _pin_against_widths(design: Design) -> str:
    pin, unit = design.values.get("parts.pin", 0.0), design.setup.length_unit
    narrow = {name: width for name, width in design.values.items() if name.endswith(".width") and width <= pin}
    widths = listing([f"{name} is {width:g} {unit}" for name, width in narrow.items()])
    return f"here parts.pin is {pin:g} {unit}, but {widths}" if narrow else ""


def _range_to_cover(design: Design, loading: Loading) -> str:
    table, corners = loading.table, _at_corners(design)
    if table is None or not (loading.uncovered(corners) > 0).any():
        return ""
    angular = not corners.has("linear-input") if table.by_input else corners.has("rotary")
    scale, unit = (180 / math.pi, "°") if angular else (1.0, f" {design.setup.length_unit}")
    lows, highs = loading.needed_range(corners)
    low, high = scale * np.nanmin(lows), scale * np.nanmax(highs)
    step = 10.0 ** (math.floor(math.log10(high - low)) - 3)
    first, last = math.floor(low / step + 1e-7) * step, math.ceil(high / step - 1e-7) * step
    has = table.places[[0, -1]] * scale
    return f"the table runs from {has[0]:.8g} to {has[1]:.8g}{unit}, and must cover {first:.10g} to {last:.10g}{unit}"


def _at_corners(design: Design) -> BatchMotion:
    tolerances = design.setup.tolerances
    signs = np.array([*itertools.product((-1.0, 1.0), repeat=len(tolerances)), [0.0] * len(tolerances)])
    moved = {name: design.values[name] + amount * signs[:, k] for k, (name, amount) in enumerate(tolerances.items())}
    return BatchMotion.of(design.mechanism, {**design.values, **moved})


def _flywheel_to_use(design: Design) -> str:
    if "machine.flywheel" not in design.values:
        return ""
    mechanism, allowed = design.mechanism.standard, design.values.get("machine.fluctuation", _USUAL_FLUCTUATION)
    first, turning = math.floor(math.log10(design.values["machine.flywheel"])), ""
    for decade in range(first, first + _DECADES):
        sizes = np.array([float(f"{each}e{decade}") for each in PREFERRED])
        scores = score(mechanism, {**design.values, "machine.flywheel": sizes}, ["input_fluctuation"])
        if scores.feasible.any():
            turning = turning or f"machine.flywheel={sizes[scores.feasible][0]:g} keeps it turning"
        for size in sizes[scores.metrics["input_fluctuation"] <= allowed][:1]:
            return f"{turning}, and machine.flywheel={size:g} keeps input_fluctuation within {allowed:g}"
    return turning
