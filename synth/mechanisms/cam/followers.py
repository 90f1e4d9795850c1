"""Where each kind of follower touches its cam. The cam turns counter-clockwise about the origin."""

from __future__ import annotations

from typing import NamedTuple

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, Number, as_jet
from synth.kernel.algebra.vectors import Vector

_UP = Vector(0, 1)


class Pitch(NamedTuple):
    """A roller's centre. Vectors are in the frame's axes; `tangent` is the centre's rate as the cam sees it."""

    centre: Vector
    tangent: Vector
    curvature: Jet
    """Of the centre's path on the cam; above 0 where that is convex."""
    direction: Vector
    """The unit vector along which the centre rises."""

    @classmethod
    def of(cls, centre: Vector, velocity: Vector, acceleration: Vector, direction: Vector) -> Pitch:
        tangent, bend = velocity - centre.left(), acceleration - velocity.left() * as_jet(2) - centre
        squared = tangent.squared()
        return cls(centre, tangent, bend.wedge(tangent) / (squared * jets.sqrt(squared)), direction)

    @property
    def leverage(self) -> Jet:
        """Above 0 while the cam pushes the follower the way it rises."""
        return self.tangent.wedge(self.direction)

    @property
    def steepness(self) -> Jet:
        """The tangent of the pressure angle."""
        return self.tangent.dot(self.direction) / self.leverage

    @property
    def normal(self) -> Vector:
        return self.tangent.left() * (1 / jets.sqrt(self.tangent.squared()))


def sliding(lift: Jet, slope: Jet, bend: Jet, prime: Jet, offset: Number = 0.0) -> Pitch:
    """It rises along +y at x = offset."""
    centre = Vector(offset, jets.sqrt((prime - offset) * (prime + offset)) + lift)
    return Pitch.of(centre, Vector(0, slope), Vector(0, bend), _UP)


def swinging(swing: Jet, prime: Jet, arm: Jet, pivot_distance: Jet, side: Jet) -> tuple[Pitch, Jet]:
    """Its pivot is on the x axis, to the right on side 1, and its roller is above. Also the margin of that triangle."""
    cosine = (pivot_distance * pivot_distance + arm * arm - prime * prime) / (2 * pivot_distance * arm)
    room = 1 - cosine * cosine
    sine, (turned_sine, turned_cosine) = jets.sqrt(room), jets.sin_cos(swing)
    cosine, sine = cosine * turned_cosine - sine * turned_sine, sine * turned_cosine + cosine * turned_sine
    centre = Vector(side * (pivot_distance - arm * cosine), arm * sine)
    return Pitch.of(centre, centre.rate(), centre.rate().rate(), Vector(side * sine, cosine)), room


def on_the_cam(point: Vector, angle: Jet) -> Vector:
    """In the cam's own axes, which are the frame's at the angle 0."""
    sine, cosine = jets.sin_cos(angle)
    return point * cosine - point.left() * sine
