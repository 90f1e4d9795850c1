"""What is measured on a five-bar."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from objectives.motion import Array, Metric, Motion
from synth.mechanisms.five_bars.arms import Arms

# The midpoint rule in the angle of a half circle, which crowds the nodes where a region's width has a root.
_HALF_TURN = (np.arange(400) + 0.5) * math.pi / 400
_SHARES, _WEIGHTS = (1 - np.cos(_HALF_TURN)) / 2, np.sin(_HALF_TURN) / np.sin(_HALF_TURN).sum()


def _dead_margin(on_sphere: bool, motion: Motion) -> Array:
    arms = Arms.of(motion, on_sphere)
    return np.asarray(np.minimum(*(1 - arms.opening(distance) ** 2 for distance in arms.pin_distances())).ravel())


def _free_share(on_sphere: bool, motion: Motion) -> Array:
    arms = Arms.of(motion, on_sphere)
    to_q = arms.side(arms.frame, arms.crank_1, _HALF_TURN)
    folded, stretched = (arms.angle(to_q, arms.crank_2, end) for end in arms.span(arms.coupler_1, arms.coupler_2))
    return np.asarray((stretched - folded).mean(axis=2).ravel() / math.pi)


def _workspace(on_sphere: bool, motion: Motion) -> Array:
    """Its area, and the diagonal of the box round it and the cranks."""
    found = np.empty((2, len(motion.start)))
    for first in range(0, len(motion.start), 16):
        some = motion.select(np.arange(first, min(first + 16, len(motion.start))))
        arms, radius = Arms.of(some, on_sphere), some["radius"] if on_sphere else 1.0
        r = arms.radii(_SHARES)
        starts, ends, reached = arms.stretches(r)
        widths = ((ends - starts) * reached * (np.sin(r) if on_sphere else r)).sum(axis=2)
        area = widths @ _WEIGHTS * np.ptp(arms.radii(np.array([0.0, 1.0])), axis=1)[:, 0]
        edges = [
            np.where(reached[..., None], arms.place(r, at), np.nan).reshape(len(r), -1, 3) for at in (starts, ends)
        ]
        points = np.concatenate([*edges, *_crank_extremes(arms)], axis=1)
        found[:, first : first + 16] = (
            area * radius**2,
            radius * np.linalg.norm(np.nanmax(points, 1) - np.nanmin(points, 1), axis=1),
        )
    return found


def _crank_extremes(arms: Arms) -> Iterator[Array]:
    quarters = np.arange(4) * math.pi / 2
    yield arms.place(arms.crank_1, quarters)[:, 0]
    to_pin = arms.side(arms.frame, arms.crank_2, _HALF_TURN)
    for side in (1, -1):
        yield arms.place(to_pin, side * arms.angle(to_pin, arms.frame, arms.crank_2))[:, 0]


def metrics_of(on_sphere: bool) -> list[Metric]:
    workspace = partial(_workspace, on_sphere)
    return [
        Metric(
            "workspace_area",
            "length²",
            "The area that C can reach on this branch.",
            lambda m: m.once(workspace)[0],
            cost=2000,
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
            partial(_free_share, on_sphere),
            cost=30,
        ),
        Metric(
            "size",
            "length",
            "Diagonal of the box round the workspace and the cranks.",
            lambda m: m.once(workspace)[1],
            cost=2000,
        ),
    ]
