"""The loads of a design, as forces that need no control signal."""

from __future__ import annotations

import math
from collections.abc import Mapping
from xml.etree.ElementTree import Element

import numpy as np

from objectives.motion import POSITION, Array
from synth.analysis.design import Design
from synth.drawing.mujoco_model.elements import add, remark, section
from synth.drawing.mujoco_model.poses import Poses
from synth.mechanisms.planar.structure import Structure

_JUMP = 1e-6  # of a table's span: the width of the ramp that stands for a jump
_LEFT_OUT = "The load table is left out: MuJoCo cannot state a load that {}. Apply it through qfrc_applied."


def add_loads(root: Element, output: Element | None, design: Design, structure: Structure, poses: Poses) -> None:
    """`output` is the tendon whose length is how far the output has moved."""
    loads = {name.removeprefix("load."): value for name, value in design.values.items() if name.startswith("load.")}
    if output is not None:
        _add_on_output(root, output, loads, design, poses)
    traced = design.mechanism.model.traced
    for axis, gear in (("trace_x", (1, 0, 0)), ("trace_y", (0, 1, 0))):
        if traced and loads.get(axis):
            site = f"{structure.carrier(traced).name}.{traced}"
            _add_force(root, axis, loads[axis], site=site, refsite="plane", gear=gear)


def _add_on_output(root: Element, output: Element, loads: Mapping[str, float], design: Design, poses: Poses) -> None:
    rising, falling = (loads.get("resisting", 0.0) + loads.get(way, 0.0) for way in ("rising", "falling"))
    if rising or falling:  # dry friction is the same both ways; a steady force makes up the difference
        output.set("frictionloss", f"{(rising + falling) / 2:.15g}")
    if rising != falling:
        _add_force(root, "one_way", (falling - rising) / 2, tendon="output")
    if loads.get("constant"):
        _add_force(root, "constant", loads["constant"], tendon="output")
    if loads.get("damping"):
        output.set("damping", f"{loads['damping']:.15g}")
    output_range = design.motion().extremes(POSITION)
    low, high, turns = float(output_range.low[0]), float(output_range.high[0]), design.mechanism.has("rotary")
    unit = 1.0 if turns else poses.metre

    def on_the_swing(place: float) -> float:
        """An angle is the one nearest the middle of the swing."""
        return place - turns * math.tau * round((place - (low + high) / 2) / math.tau)

    start = on_the_swing(float(poses.channel("output")[0]))
    if stiffness := loads.get("stiffness"):
        rest = on_the_swing(loads.get("rest", 0.0) * (math.pi / 180 if turns else 1))
        _add_force(root, "spring", stiffness * (rest - start) * unit, -stiffness, tendon="output")
    if table := design.mechanism.loading and design.mechanism.loading.table:
        middle = float(table.places[0] + table.places[-1]) / 2
        places, slack = table.places - middle + on_the_swing(middle), _JUMP * table.span
        if table.by_input or (turns and high - low >= math.tau - slack):
            remark(section(root, "actuator"), _LEFT_OUT.format("follows the input, or repeats with each turn"))
        elif places[0] > low + slack or places[-1] < high - slack:
            remark(section(root, "actuator"), _LEFT_OUT.format("wraps round within the output's swing"))
        else:
            _add_table(root, (places - start) * unit, table.loads)


def _add_table(root: Element, places: Array, loads: Array) -> None:
    """The first row's load, and a clamped ramp for each step to the next."""
    _add_force(root, "table", loads[0], tendon="output")
    widths = np.maximum(np.diff(places), _JUMP * np.ptp(places))
    for row, (place, width, rise) in enumerate(zip(places, widths, np.diff(loads), strict=False), 1):
        if rise:
            slope = rise / width
            _add_force(root, f"table.{row}", -slope * place, slope, tendon="output", forcerange=sorted([0, rise]))


def _add_force(root: Element, name: str, force: float, slope: float = 0.0, **where: object) -> None:
    bias = (force, slope, 0)
    add(section(root, "actuator"), "general", name=f"load.{name}", gainprm=0, biastype="affine", biasprm=bias, **where)
