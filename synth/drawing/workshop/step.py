"""The assembly for CAD, with true cylinders. It needs the extra `cad`."""

from __future__ import annotations

import importlib.util
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from objectives.motion import Signal
from synth.analysis.design import Design
from synth.analysis.outlines import arcs, metres_in
from synth.analysis.scene import placed
from synth.analysis.solid import Outline, Solid

NEEDS_EXTRA = 'For assembly.step, run pip install ".[cad]" in the checkout (about 1 GB), and write this sheet again.'


def can_write_step() -> bool:
    return importlib.util.find_spec("build123d") is not None


def write_step(path: Path, design: Design, solids: Sequence[Solid]) -> None:
    """At the input's start, in the placed plane, and in millimetres."""
    import build123d as cad

    scale, parts = 1000 * metres_in(design.setup.length_unit), []
    poses = {body: _start_pose(design, body) for body in {solid.body for solid in solids}}
    for solid in solids:
        face = _face(solid.outline, scale)
        for hole in solid.holes:
            face -= _face(hole.outline, scale)
        (x, y, angle), (low, high) = poses[solid.body], solid.z
        part = cad.extrude(face, (high - low) * scale, dir=(0, 0, 1)).solid()
        parts.append(part.moved(cad.Location((x * scale, y * scale, low * scale), (0, 0, angle))))
        parts[-1].label = solid.name
    cad.export_step(cad.Compound(label=design.mechanism.name, children=parts), path)


def _start_pose(design: Design, body: str) -> tuple[float, float, float]:
    """x and y of the body's origin, and the direction of its x axis in degrees."""
    motion, x, y, angle = design.motion(), 0.0, 0.0, 0.0
    if body != "frame":
        signals = [Signal(f"body.{body}.{what}") for what in ("x", "y", "angle")]
        x, y, angle = motion.sample(signals, motion.start[:1]).ravel()
    x, y, _ = placed(np.array([x, y, 0.0]), design.values)
    return float(x), float(y), math.degrees(angle) + design.values.get("rotation", 0.0)


def _face(outline: Outline, scale: float) -> Any:
    import build123d as cad

    def at(point: complex) -> tuple[float, float]:
        return point.real * scale, point.imag * scale

    rounds = arcs(outline)
    if len(rounds) == 1:
        return cad.Face(cad.Wire.make_circle(outline.radius * scale, cad.Plane((*at(rounds[0].centre), 0))))
    edges = []
    for arc, following in zip(rounds, [*rounds[1:], rounds[0]], strict=True):
        if arc.radius:
            edges.append(cad.Edge.make_three_point_arc(at(arc.at(0)), at(arc.at(0.5)), at(arc.at(1))))
        edges.append(cad.Edge.make_line(at(arc.at(1)), at(following.at(0))))
    return cad.Face(cad.Wire(edges))
