"""A two-input mechanism's workspace, as a flat picture's data."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from objectives.motion import Array
from synth.analysis.design import Design
from synth.analysis.scene import placed
from synth.mechanisms.five_bars.arms import Arms
from synth.mechanisms.freed import POINT


@dataclass(frozen=True)
class Workspace:
    """A region is `reached` over the mesh x, y. A surface of revolution has only its `section`."""

    labels: tuple[str, str]
    dead: Array
    mesh: tuple[Array, Array, Array] | None = None
    section: Array | None = None
    pivots: Array | None = None
    free: bool = True
    """Whether there is no dead position. Where `dead` is empty, some may still fill whole circles."""


def workspace_of(design: Design) -> Workspace:
    unit, turn = design.setup.length_unit, np.linspace(-math.pi, math.pi, 2001)

    def flat(r: Array, theta: Array) -> Array:
        return placed(
            np.stack(np.broadcast_arrays(r * np.cos(theta), r * np.sin(theta), 0 * r), axis=-1), design.values
        )[..., :2]

    labels = f"x ({unit})", f"y ({unit})"
    if design.mechanism.has("freed"):
        motion = design.motion()
        x, y, z = motion.sample(POINT, np.linspace(motion.start[0], motion.stop[0], 721))[:, 0]
        radius = np.hypot(x, y)
        if np.ptp(z) > 1e-9 * radius.max():
            return Workspace(
                (f"distance from the input's axis ({unit})", f"z ({unit})"),
                np.empty((0, 2)),
                section=np.column_stack([radius, z]),
            )
        ring = flat(np.array([[radius.min()], [radius.max()]]), turn)
        return Workspace(
            labels,
            np.empty((0, 2)),
            (ring[..., 0], ring[..., 1], np.ones(ring.shape[:2])),
            pivots=flat(np.zeros(1), np.zeros(1)),
        )
    arms = Arms.of(design.values, design.mechanism.has("spatial"))
    shown = 180 / math.pi if arms.spherical else 1.0
    r, fine = (arms.radii((1 - np.cos(np.linspace(1e-4, math.pi - 1e-4, count))) / 2) for count in (500, 6000))
    reached = arms.reaches(r, turn)
    mesh, dead = flat(r[0] * shown, turn), flat(fine[0] * shown, arms.dead_angles(fine)[0]).reshape(-1, 2)
    if arms.spherical:
        labels = "arc from O, toward Q (°)", "arc from O, across (°)"
    pivots = flat(np.array([0, arms.frame.item() * shown]), np.zeros(2))
    return Workspace(
        labels,
        dead[~np.isnan(dead[:, 0])],
        (mesh[..., 0], mesh[..., 1], reached[0] * 1.0),
        pivots=pivots,
        free=design.numbers["dead_margin"] > 0,
    )
