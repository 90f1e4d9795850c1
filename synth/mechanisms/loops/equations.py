"""A loop's closure on jets: where its links are, how far it is from closing, and how that changes.

Lengths are shares of the scale. A loop with balls is cut at them, so a ball needs no angles, and has
no pose in which they would lock.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.loops.links import Link
from synth.mechanisms.spatial.linkage import Frame, world

Frames = list[tuple[Frame, Frame]]
Linearised = tuple[list[list[Jet]], list[Jet]]


class Equations:
    def __init__(self, links: Sequence[Link], freedoms: Sequence[tuple[int, int]], travel: Jet, scale: Jet) -> None:
        inverse = 1 / scale
        self._links = [link._replace(offset=link.offset * inverse, length=link.length * inverse) for link in links]
        self._freedoms, self._travel = freedoms, travel * inverse
        self._balls = [k for k, link in enumerate(links) if link.joint == "S"]

    def frames(self, variables: Sequence[Jet]) -> Frames:
        """For each link, the axes before its joint and after it. A rod between balls has only an x axis."""
        frames, end = self._outward(variables)
        if not self._balls:
            return frames
        rest = self._inward(variables)
        if len(self._balls) == 2:
            along = (rest[0][0].origin - end.origin) * (1 / self._links[self._balls[0]].length)
            rod = Frame(end.origin, along, Vector(0, 0), Vector(0, 0))
            frames.append((rod, rod))
        return frames + rest

    def linearised(self, variables: Sequence[Jet]) -> Linearised:
        """Each variable's column of the Jacobian, and the closure's errors."""
        frames, end = self._outward(variables)
        if self._balls:
            return self._at_balls(variables, frames, end.origin)
        columns = [
            [*turn, *shift] for turn, shift in (self._screw(k, variables, frames) for k in range(len(variables)))
        ]
        return columns, [(end.y.z - end.z.y) * 0.5, (end.z.x - end.x.z) * 0.5, (end.x.y - end.y.x) * 0.5, *end.origin]

    def _at_balls(self, variables: Sequence[Jet], outward: Frames, near: Vector) -> Linearised:
        """`near` is the first ball as the input's side places it; the output's side places the last."""
        inward = self._inward(variables)
        frames = dict(enumerate(outward)) | dict(enumerate(inward, self._balls[-1]))
        far, velocities = inward[0][0].origin, []
        for k, (owner, _) in enumerate(self._freedoms):
            turn, shift = self._screw(k, variables, frames)
            velocities.append(shift + turn.cross(near if owner < self._balls[0] else far))
        apart = near - far
        if len(self._balls) == 1:
            return [list(each) for each in velocities], list(apart)
        # So weighted, the output's slope is the cosine between the rod and the path of the ball that it pushes.
        rod, arm = (self._links[k] for k in self._balls)
        aside = arm.offset * jets.sin_cos_degrees(arm.twist)[0]
        speed_squared = 1.0 if self._links[-1].joint == "P" else arm.length * arm.length + aside * aside
        weight = 1 / jets.sqrt(rod.span_squared * speed_squared)
        error = (apart.squared() - rod.span_squared) * 0.5
        return [[apart.dot(each) * weight] for each in velocities], [error * weight]

    def _screw(
        self, k: int, variables: Sequence[Jet], frames: Frames | dict[int, tuple[Frame, Frame]]
    ) -> tuple[Vector, Vector]:
        """The angular velocity that variable k gives, and the velocity at the origin."""
        owner, slides = self._freedoms[k]
        axes = frames[owner][0]
        if not slides:
            return axes.z, axes.origin.cross(axes.z)
        return Vector(0, 0), axes.z * (1.0 if k else self._travel * jets.sin_cos(variables[0])[0] * 0.5)

    def _joint(self, number: int, variables: Sequence[Jet]) -> tuple[Jet, Jet]:
        """Its angle and its offset."""
        angle, offset = self._links[number].angle * (math.pi / 180), self._links[number].offset
        for k, ((owner, slides), value) in enumerate(zip(self._freedoms, variables, strict=True)):
            if owner == number and slides:
                offset += value if k else self._travel * (1 - jets.sin_cos(value)[1]) * 0.5
            elif owner == number:
                angle += value
        return angle, offset

    def _outward(self, variables: Sequence[Jet]) -> tuple[Frames, Frame]:
        """From the input to the first ball, or else all the way round; and the axes at the end."""
        frame, frames = world(), []
        for number, link in enumerate(self._links[: min(self._balls, default=None)]):
            angle, offset = self._joint(number, variables)
            moved = frame.turned(jets.sin_cos(angle))._replace(origin=frame.point(0, 0, offset))
            frames.append((frame, moved))
            frame = moved.along_link(link.length, jets.sin_cos_degrees(link.twist))
        return frames, frame

    def _inward(self, variables: Sequence[Jet]) -> Frames:
        """The links from the last ball on, placed backward from the frame."""
        frame, frames = world(), []
        for number in reversed(range(self._balls[-1], len(self._links))):
            link, (angle, offset) = self._links[number], self._joint(number, variables)
            moved = frame.along_link(-link.length, jets.sin_cos_degrees(-link.twist))
            frame = moved.turned(jets.sin_cos(-angle))._replace(origin=moved.point(0, 0, -offset))
            frames.append((frame, moved))
        return frames[::-1]
