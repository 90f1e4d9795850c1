"""The loads of a design, as forces that need no control signal."""

from __future__ import annotations

import math
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from synth.analysis.design import Design
from synth.drawing.mujoco_model.elements import add, section
from synth.drawing.mujoco_model.poses import Poses
from synth.mechanisms.planar.structure import Structure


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
    if loads.get("stiffness"):
        start, rest = float(poses.channel("output")[0]), loads.get("rest", 0.0)
        slack = math.radians(rest) - start if design.mechanism.has("rotary") else (rest - start) * poses.metre
        _add_force(root, "spring", loads["stiffness"] * slack, -loads["stiffness"], tendon="output")


def _add_force(root: Element, name: str, force: float, slope: float = 0.0, **where: object) -> None:
    bias = (force, slope, 0)
    add(section(root, "actuator"), "general", name=f"load.{name}", gainprm=0, biastype="affine", biasprm=bias, **where)
