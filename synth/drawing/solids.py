"""Solids seen from the front, and the colours that every picture gives them."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from synth.analysis.outlines import polygon
from synth.analysis.scene import MovingPart, Scene
from synth.analysis.solid import Solid
from synth.drawing.style import GREY, INK

_LAYERS = ("#8fbbe0", "#f2c185", "#97d1b4", "#c3aade", "#eba9a2", "#d8d585", "#93d2da", "#cdb39c")
_OTHERS = {"plate": "#eef1f4", "spacer": "#c3cad1", "carriage": "#6fbf9a", "shaft": INK}
_STEEL = "#5b6875"
_FINENESS = 1e-3  # of a radius: how far a drawn arc strays


def colour_of(solid: Solid) -> str:
    """One for each layer. A block is paler than the slot that it runs in."""
    if solid.layer is None:
        return _OTHERS.get(solid.kind, _STEEL)
    return "#fbf8ef" if solid.kind == "block" else _LAYERS[(solid.layer - 1) % len(_LAYERS)]


def seen_from_front(parts: Sequence[MovingPart]) -> list[tuple[MovingPart, str]]:
    """Each with its fill. The front plate, and a carriage in it, are clear so that the rest shows."""
    front = max((part.solid.z for part in parts if part.solid.kind == "plate"), default=None)
    return [(part, "none" if part.solid.z == front else colour_of(part.solid)) for part in parts]


def draw_solids(axes: Any, scene: Scene, frame: int) -> list[Any]:
    drawn = []
    for part, fill in seen_from_front(scene.parts):
        outlines = [part.solid.outline, *(hole.outline for hole in part.solid.holes)]
        rings = [
            part.place(polygon(outline, _FINENESS * outline.radius))[frame, ::sense]
            for outline, sense in zip(outlines, itertools.chain([1], itertools.repeat(-1)), strict=False)
        ]
        closed = [Path(np.column_stack([ring.real, ring.imag])[[*range(len(ring)), 0]], closed=True) for ring in rings]
        edge = GREY if part.solid.kind == "plate" else INK
        patch = PathPatch(Path.make_compound_path(*closed), facecolor=fill, edgecolor=edge, linewidth=0.7, zorder=1)
        # add_patch would find the limits corner by corner, which takes most of an animation's time.
        axes.update_datalim(closed[0].vertices)
        drawn.append(axes.add_artist(patch))
    return drawn
