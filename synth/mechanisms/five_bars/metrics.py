"""What is measured on a five-bar."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from objectives.motion import Array, Metric, Motion
from synth.kernel import five_bars
from synth.mechanisms.five_bars.arms import LINKS, Arms


def _dead_margin(on_sphere: bool, motion: Motion) -> Array:
    arms = Arms.of(motion, on_sphere)
    return np.asarray(np.minimum(*(1 - arms.opening(distance) ** 2 for distance in arms.pin_distances())).ravel())


def _workspace(on_sphere: bool, motion: Motion) -> Array:
    """Its area, the diagonal of the box round it and the cranks, and the share of poses that assemble."""
    arms, radius = Arms.of(motion, on_sphere), motion["radius"] if on_sphere else 1.0
    lengths = np.column_stack([getattr(arms, name).ravel() for name in (*LINKS, "branch")])
    found = np.empty((len(lengths), five_bars.FINDINGS))
    five_bars.measure(lengths, float(on_sphere), five_bars.scratch(), found)
    reaches, pins = found[:, five_bars.FIRST_REACH :], _crank_extremes(arms)
    box = np.maximum(reaches[:, 0::2], pins.max(axis=1)) + np.maximum(reaches[:, 1::2], -pins.min(axis=1))
    area, share = found[:, five_bars.AREA], found[:, five_bars.FREE_SHARE]
    return np.array([area * radius**2, np.linalg.norm(box, axis=1) * radius, share])


def _crank_extremes(arms: Arms) -> Array:
    """(design, point, xyz): each crank's pin at every quarter turn."""
    quarters = np.arange(4) * math.pi / 2
    outward = np.sin(arms.crank_2) if arms.spherical else arms.crank_2
    centre = arms.place(arms.frame, 0 * quarters) * (np.cos(arms.crank_2)[..., None] if arms.spherical else 1)
    ahead = arms.place(arms.frame + math.pi / 2, 0 * quarters) if arms.spherical else np.array([1.0, 0, 0])
    second = centre + outward[..., None] * (np.cos(quarters)[:, None] * ahead + np.outer(np.sin(quarters), [0, 1, 0]))
    return np.concatenate([arms.place(arms.crank_1, quarters), second], axis=2)[:, 0]


def metrics_of(on_sphere: bool) -> list[Metric]:
    workspace = partial(_workspace, on_sphere)
    return [
        Metric(
            "workspace_area",
            "length²",
            "The area that C can reach on this branch.",
            lambda m: m.once(workspace)[0],
            cost=100,
        ),
        Metric(
            "dead_margin",
            "",
            "Above 0 if both cranks turn freely, with no dead position.",
            partial(_dead_margin, on_sphere),
            static=True,
        ),
        Metric(
            "dead_free_share",
            "",
            "The share of all pairs of crank angles at which it assembles.",
            lambda m: m.once(workspace)[2],
            cost=100,
        ),
        Metric(
            "size",
            "length",
            "Diagonal of the box round the workspace and the cranks.",
            lambda m: m.once(workspace)[1],
            cost=100,
        ),
    ]
