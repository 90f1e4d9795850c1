"""Where a five-bar's middle joint C can go, on the plane or on the sphere.

C is at distance r from the first pivot O and at the angle θ from the second, Q. Everything follows
from triangles, so the two geometries differ only in their law of cosines. Arrays have the designs
along their first axis.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from objectives.motion import Array

LINKS = ("crank_1", "coupler_1", "crank_2", "coupler_2", "frame")
ELBOWS = list(itertools.product((-1, 1), repeat=2))
"""For each arm, 1 if its elbow is left of the line from its pivot to C, and -1 if right."""


@dataclass(frozen=True)
class Arms:
    """On the sphere, lengths are arcs in radians."""

    spherical: bool
    crank_1: Array
    coupler_1: Array
    crank_2: Array
    coupler_2: Array
    frame: Array
    branch: Array

    @classmethod
    def of(cls, values: Mapping[str, Any] | Any, spherical: bool) -> Arms:
        """With room for two more axes."""
        unit = math.pi / 180 if spherical else 1.0
        links = {name: np.reshape(values[name], (-1, 1, 1)) * unit for name in LINKS}
        return cls(spherical, branch=np.reshape(values["branch"], (-1, 1, 1)), **links)

    def __getitem__(self, designs: Any) -> Arms:
        return Arms(self.spherical, *(getattr(self, name)[designs] for name in (*LINKS, "branch")))

    def side(self, a: Any, b: Any, angle: Any) -> Array:
        """The side opposite the angle between two others."""
        half = np.sin(angle / 2) ** 2
        if self.spherical:
            return np.asarray(
                2 * np.arcsin(np.sqrt(np.clip(np.sin((a - b) / 2) ** 2 + np.sin(a) * np.sin(b) * half, 0, 1)))
            )
        return np.asarray(np.sqrt((a - b) ** 2 + 4 * a * b * half))

    def angle(self, a: Any, b: Any, opposite: Any) -> Array:
        """The angle between two sides: 0 or π where the third is too short or too long."""
        size = np.sin if self.spherical else np.asarray
        half = (a + b + opposite) / 2
        opening, closing = size(half - a) * size(half - b), size(half) * size(half - opposite)
        return np.asarray(2 * np.arctan2(np.sqrt(np.maximum(opening, 0)), np.sqrt(np.maximum(closing, 0))))

    def span(self, a: Any, b: Any) -> tuple[Array, Array]:
        """The least and greatest distance that two jointed links cover."""
        return np.abs(a - b), self.side(a, b, math.pi)

    def pin_distances(self) -> tuple[Array, Array]:
        """The least and greatest distance between the crank pins, over both inputs."""
        near, far = self.span(self.frame, self.crank_1)
        least = np.maximum(np.maximum(near - self.crank_2, self.crank_2 - far), 0)
        return least, self.side(
            np.clip(math.pi - self.crank_2, near, far) if self.spherical else far, self.crank_2, math.pi
        )

    def opening(self, distance: Array) -> Array:
        """The cosine of the angle between the couplers, beyond ±1 where they cannot meet."""
        a, b = self.coupler_1, self.coupler_2
        if self.spherical:
            return np.asarray((np.cos(distance) - np.cos(a) * np.cos(b)) / (np.sin(a) * np.sin(b)))
        return np.asarray((a * a + b * b - distance**2) / (2 * a * b))

    def bearing(self, r: Array, theta: Array) -> Array:
        """The direction in which Q sees that place."""
        if self.spherical:
            ahead = np.sin(r) * np.cos(theta) * np.cos(self.frame) - np.cos(r) * np.sin(self.frame)
            return np.asarray(np.arctan2(np.sin(r) * np.sin(theta), ahead))
        return np.asarray(np.arctan2(r * np.sin(theta), r * np.cos(theta) - self.frame))

    def inputs(self, r: Array, theta: Array) -> tuple[Array, Array]:
        """Both crank angles that put C there, with the four ways of the elbows along a new first axis."""
        other, toward = self.side(r, self.frame, theta), self.bearing(r, theta)
        first, second = self.angle(r, self.crank_1, self.coupler_1), self.angle(other, self.crank_2, self.coupler_2)
        return np.array([theta + a * first for a, _ in ELBOWS]), np.array([toward + b * second for _, b in ELBOWS])

    def on_branch(self, r: Array, theta: Array) -> Array:
        """For the same four ways, a number that is positive if that pose is on the branch."""
        other, sign = self.side(r, self.frame, theta), np.where(np.sin(theta) < 0, -1.0, 1.0)
        first, second = self.angle(r, self.coupler_1, self.crank_1), self.angle(other, self.coupler_2, self.crank_2)
        between = sign * self.angle(r, other, self.frame)
        return np.array([self.branch * np.sin(between + a * first - b * second) for a, b in ELBOWS])

    def reaches(self, r: Array, theta: Array, slack: float = 0.0) -> Any:
        """Whether C can be there, on the branch."""
        (near, far), (low, high) = self.span(self.crank_1, self.coupler_1), self.span(self.crank_2, self.coupler_2)
        other = self.side(r, self.frame, theta)
        within = (near - slack <= r) & (r <= far + slack) & (low - slack <= other) & (other <= high + slack)
        return within & (self.on_branch(r, theta) > 0).any(axis=0)

    def radii(self, shares: Array) -> Array:
        """Distances from O across all that both arms reach, as (design, share, 1)."""
        (near, far), (low, high) = self.span(self.crank_1, self.coupler_1), self.span(self.crank_2, self.coupler_2)
        first = np.maximum(near, np.maximum(self.frame - high, low - self.frame))
        last = np.minimum(far, self.frame + high)
        return np.asarray(first + np.maximum(last - first, 0) * shares[..., None])

    def dead_angles(self, r: Array) -> Array:
        """The eight θ at this distance where the couplers are in line; NaN for those that do not exist."""
        at_c, angles = self.angle(r, self.coupler_1, self.crank_1), []
        for elbow, (opening, aside) in itertools.product((1, -1), ((at_c, -1), (math.pi - at_c, 1))):
            pin = self.side(r, self.coupler_2, opening)
            turn = self.angle(pin, self.frame, self.crank_2)
            turn = np.where((turn > 0) & (turn < math.pi), turn, np.nan)
            angles += [side * turn - elbow * aside * self.angle(r, pin, self.coupler_2) for side in (1, -1)]
        return (np.concatenate(angles, axis=2) + math.pi) % math.tau - math.pi

    def stretches(self, r: Array) -> tuple[Array, Array, Any]:
        """The circle at each distance, cut where C's reach can change: starts, ends, and which are reached."""
        edges = [
            side * self.angle(r, self.frame, end) for end in self.span(self.crank_2, self.coupler_2) for side in (1, -1)
        ]
        quarters = np.broadcast_to(np.linspace(-math.pi, math.pi, 5), (*r.shape[:2], 5))
        cuts = np.sort(np.concatenate([*edges, quarters, np.nan_to_num(self.dead_angles(r))], axis=2), axis=2)
        middles = (cuts[:, :, 1:] + cuts[:, :, :-1]) / 2
        return cuts[:, :, :-1], cuts[:, :, 1:], self.reaches(r, middles) & (np.diff(cuts, axis=2) > 1e-7)

    def place(self, r: Array, theta: Array) -> Array:
        """x, y and z along a last axis; on the unit sphere."""
        flat, height = (np.sin(r), np.cos(r)) if self.spherical else (r, 0 * r)
        return np.stack(np.broadcast_arrays(flat * np.cos(theta), flat * np.sin(theta), height), axis=-1)
