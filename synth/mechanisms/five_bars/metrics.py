"""What is measured on a five-bar."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array, Metric, Motion
from synth.kernel.quadrature import integrate
from synth.mechanisms.five_bars.arms import Arms

_AT_ONCE = 64  # designs
_ZOOMS, _ZOOM = 9, np.linspace(-1, 1, 9)


def _dead_margin(on_sphere: bool, motion: Motion) -> Array:
    arms = Arms.of(motion, on_sphere)
    return np.asarray(np.minimum(*(1 - arms.opening(distance) ** 2 for distance in arms.pin_distances())).ravel())


def _free_share(on_sphere: bool, motion: Motion) -> Array:
    every = Arms.of(motion, on_sphere)

    def assembled(designs: NDArray[np.intp], shares: Array) -> Array:
        arms = every[designs]
        to_q = arms.side(arms.frame, arms.crank_1, math.pi * shares[:, :, None])
        folded, stretched = (arms.angle(to_q, arms.crank_2, end) for end in arms.span(arms.coupler_1, arms.coupler_2))
        return np.asarray((stretched - folded)[:, :, 0] / math.pi)

    return integrate(assembled, len(motion.start))


def _workspace(on_sphere: bool, motion: Motion) -> Array:
    """Its area, and the diagonal of the box round it and the cranks."""
    arms, radius = Arms.of(motion, on_sphere), motion["radius"] if on_sphere else 1.0
    groups = [arms[first : first + _AT_ONCE] for first in range(0, len(motion.start), _AT_ONCE)]
    area, size = np.hstack([_unit_workspace(group) for group in groups])
    return np.array([area * radius**2, size * radius])


def _unit_workspace(arms: Arms) -> Array:
    count = len(arms.frame)
    farthest, found_at = np.full((count, 6), -np.inf), np.zeros((count, 6))  # along +x, +y, +z, -x, -y and -z

    def widths(designs: NDArray[np.intp], shares: Array) -> Array:
        """Of the workspace along some circles about O. What the circles show of its box is noted too."""
        some = arms[designs]
        r = some.radii((1 - np.cos(math.pi * shares)) / 2)  # crowded where a region's width has a root
        starts, ends, reached = some.stretches(r)
        edges = np.concatenate([some.place(r, starts), some.place(r, ends)], axis=2)
        reach = np.where(np.tile(reached, 2)[..., None], np.concatenate([edges, -edges], axis=3), -np.inf).max(axis=2)
        np.maximum.at(farthest, designs, reach.max(axis=1))
        panel, place, way = np.nonzero((reach == farthest[designs, None]) & np.isfinite(reach))
        found_at[designs[panel], way] = shares[panel, place]
        arcs = ((ends - starts) * reached * (np.sin(r) if arms.spherical else r)).sum(axis=2)
        return np.asarray(arcs * np.sin(math.pi * shares) * math.pi / 2)

    area = integrate(widths, count) * np.ptp(arms.radii(np.array([0.0, 1.0])), axis=1)[:, 0]
    for zoom in range(_ZOOMS):
        near = np.clip(found_at[:, :, None] + 0.02 * 4.0**-zoom * _ZOOM, 0, 1)
        widths(np.arange(count), near.reshape(count, -1))
    cranks = _crank_extremes(arms)
    box = np.maximum(farthest[:, :3], cranks.max(axis=1)) + np.maximum(farthest[:, 3:], -cranks.min(axis=1))
    return np.array([area, np.linalg.norm(box, axis=1)])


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
            cost=4000,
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
            cost=100,
        ),
        Metric(
            "size",
            "length",
            "Diagonal of the box round the workspace and the cranks.",
            lambda m: m.once(workspace)[1],
            cost=4000,
        ),
    ]
