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
Linearised = tuple[list[list[Jet]], list[Jet], Jet]
FIELDS = ("angle", "offset", "length", "twist")
_SLIDES = {"R": (0,), "P": (1,), "C": (0, 1), "S": ()}


def freedoms_of(joints: Sequence[str]) -> list[tuple[int, int]]:
    """The variables, as (link, whether it slides). A ball has none."""
    return [(k, slides) for k, joint in enumerate(joints) for slides in _SLIDES[joint]]


class Equations:
    """Even a fixed dimension is a parameter here, so that loops with the same joints share their compiled code."""

    def __init__(self, joints: Sequence[str]) -> None:
        self.links = [
            Link(joint, *(jets.parameter(f"loop.{field}.{k}") for field in FIELDS)) for k, joint in enumerate(joints)
        ]
        inverse = 1 / jets.parameter("loop.scale")
        self._links = [link._replace(offset=link.offset * inverse, length=link.length * inverse) for link in self.links]
        self.freedoms, self._travel = freedoms_of(joints), jets.parameter("loop.travel") * inverse
        self._balls = [k for k, joint in enumerate(joints) if joint == "S"]

    @property
    def output_speed_squared(self) -> Jet:
        """Of the ball that a rod pushes. Over this, the output's slope is the cosine between that rod and its path."""
        if len(self._balls) < 2 or self._links[-1].joint == "P":
            return jets.as_jet(1)
        arm = self._links[self._balls[1]]
        aside = arm.offset * jets.sin_cos_degrees(arm.twist)[0]
        return arm.length * arm.length + aside * aside

    def frames(self, variables: Sequence[Jet]) -> Frames:
        """For each link, the axes before its joint and after it. A rod between balls has only an x axis."""
        # From both ends: a joint that stands still is then exactly still, and no extreme is sought in its rounding.
        near, far = (self._balls[0], self._balls[-1]) if self._balls else [len(self._links) // 2] * 2
        (frames, end), rest = self._outward(variables, near), self._inward(variables, far)
        if len(self._balls) == 2:
            along = (rest[0][0].origin - end.origin) * (1 / self._links[self._balls[0]].length)
            rod = Frame(end.origin, along, Vector(0, 0), Vector(0, 0))
            frames.append((rod, rod))
        return frames + rest

    def linearised(self, variables: Sequence[Jet]) -> Linearised:
        """Each variable's column of the Jacobian, the closure's six errors, and its squared gap."""
        frames, end = self._outward(variables, min(self._balls, default=len(self._links)))
        if self._balls:
            return self._at_balls(variables, frames, end.origin)
        screws = (self._screw(k, variables, frames) for k in range(len(variables)))
        columns = [[*turn, *(shift + turn.cross(end.origin))] for turn, shift in screws]
        trace = end.x.x + end.y.y + end.z.z
        skew = Vector(end.y.z - end.z.y, end.z.x - end.x.z, end.x.y - end.y.x)
        turned = skew * (1 / jets.sqrt(jets.where_less(1e-9, 1 + trace, 1 + trace, 1e-9)))
        upside_down = jets.where_less(trace, 0.0, -trace, 0.0)  # a half turn has no skew part either
        return columns, [*turned, *end.origin], upside_down + turned.squared() + end.origin.squared()

    def _at_balls(self, variables: Sequence[Jet], outward: Frames, near: Vector) -> Linearised:
        """`near` is the first ball as the input's side places it; the output's side places the last."""
        inward = self._inward(variables, self._balls[-1])
        frames = dict(enumerate(outward)) | dict(enumerate(inward, self._balls[-1]))
        far, velocities = inward[0][0].origin, []
        for k, (owner, _) in enumerate(self.freedoms):
            turn, shift = self._screw(k, variables, frames)
            velocities.append(shift + turn.cross(near if owner < self._balls[0] else far))
        apart, none = near - far, [jets.as_jet(0)]
        if len(self._balls) == 1:
            return [[*none * 3, *each] for each in velocities], [*none * 3, *apart], apart.squared()
        distance = jets.sqrt(apart.squared() + 1e-300)
        error = distance - jets.sqrt(self._links[self._balls[0]].span_squared)
        return [[*none * 5, apart.dot(each) / distance] for each in velocities], [*none * 5, error], error * error

    def _screw(
        self, k: int, variables: Sequence[Jet], frames: Frames | dict[int, tuple[Frame, Frame]]
    ) -> tuple[Vector, Vector]:
        """The angular velocity that variable k gives, and the velocity at the origin."""
        owner, slides = self.freedoms[k]
        axes = frames[owner][0]
        if not slides:
            return axes.z, axes.origin.cross(axes.z)
        return Vector(0, 0), axes.z * (1.0 if k else self._travel * jets.sin_cos(variables[0])[0] * 0.5)

    def _joint(self, number: int, variables: Sequence[Jet]) -> tuple[Jet, Jet]:
        """Its angle and its offset."""
        angle, offset = self._links[number].angle * (math.pi / 180), self._links[number].offset
        for k, ((owner, slides), value) in enumerate(zip(self.freedoms, variables, strict=True)):
            if owner == number and slides:
                offset += value if k else self._travel * (1 - jets.sin_cos(value)[1]) * 0.5
            elif owner == number:
                angle += value
        return angle, offset

    def _outward(self, variables: Sequence[Jet], count: int) -> tuple[Frames, Frame]:
        """The first links, from the input on; and the axes at their end."""
        frame, frames = world(), []
        for number, link in enumerate(self._links[:count]):
            angle, offset = self._joint(number, variables)
            moved = frame.turned(jets.sin_cos(angle))._replace(origin=frame.point(0, 0, offset))
            frames.append((frame, moved))
            frame = moved.along_link(link.length, jets.sin_cos_degrees(link.twist))
        return frames, frame

    def _inward(self, variables: Sequence[Jet], first: int) -> Frames:
        """The links from `first` on, placed backward from the frame."""
        frame, frames = world(), []
        for number in reversed(range(first, len(self._links))):
            link, (angle, offset) = self._links[number], self._joint(number, variables)
            moved = frame.along_link(-link.length, jets.sin_cos_degrees(-link.twist))
            frame = moved.turned(jets.sin_cos(-angle))._replace(origin=moved.point(0, 0, -offset))
            frames.append((frame, moved))
        return frames[::-1]
