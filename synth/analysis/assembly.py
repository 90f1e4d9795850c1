"""A design's real parts, moving through the frames of a scene."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from objectives.motion import Array, Signal
from objectives.targets import Points
from synth.analysis.design import Design
from synth.analysis.scene import MovingPart, Scene, placed
from synth.analysis.solid import Solid

_SKELETON = ("link", "plate", "guide", "block")
COLUMNS = ("pin", "shaft", "post")


def with_parts(scene: Scene, design: Design, solids: Sequence[Solid], built_as: Design | None = None) -> Scene:
    """With any solids in place of the skeleton. They are those of `built_as`, if `design` has its screw turned."""
    if not solids:
        return scene
    at = scene.axis.for_kernel(scene.inputs)
    poses = {body: _pose(design, body, at) for body in {solid.body for solid in solids}}
    parts = []
    for solid in sorted(solids, key=_depth):
        origin, axis = poses[solid.body]
        slid = _pivot(design) - _pivot(built_as) if built_as and solid.kind == "carriage" else 0.0
        parts.append(MovingPart(solid, origin + axis * slid, axis))
    return replace(scene, shapes=[shape for shape in scene.shapes if shape.kind not in _SKELETON], parts=parts)


def _depth(solid: Solid) -> tuple[float, bool]:
    """What reaches farthest forward is drawn last."""
    return solid.z[1], solid.kind != "plate"


def _pivot(design: Design) -> complex:
    return complex(design.values["pivot_x"], design.values["pivot_y"])


def _pose(design: Design, body: str, at: Array) -> tuple[Points, Points]:
    ends = np.zeros((2, len(at), 3))
    if body == "frame":
        ends[1, :, 0] = 1.0
    else:
        signals = [Signal(f"{what}.{body}.{axis}") for what in ("body", "axis") for axis in "xy"]
        ends[..., :2] = design.motion().sample(signals, at).reshape(2, 2, -1).transpose(0, 2, 1).cumsum(axis=0)
    origin, ahead = placed(ends, design.values) @ [1, 1j, 0]
    return origin, ahead - origin
