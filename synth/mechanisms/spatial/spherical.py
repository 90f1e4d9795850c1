"""Spherical linkages: every axis passes through one centre."""

from __future__ import annotations

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, Number
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.mechanism import Jets, Mechanism
from synth.mechanisms.model import Part
from synth.mechanisms.parameter import SWEEP, WORKING_FRACTION, Parameter, branch
from synth.mechanisms.spatial.linkage import Frame, SineCosine, SpatialLinkage, world

_ARC_STEPS = 10
RADIUS = Parameter("radius", "length", "The sphere's radius. It sets the size and changes no angle.", 1.0, low=0.0)


def arc(name: str, meaning: str) -> Parameter:
    return Parameter(name, "angle", meaning, low=0.0, high=180.0)


def tilted(angle: Jet) -> Frame:
    """Axes whose z is turned from +z toward +x."""
    sine, cosine = jets.sin_cos_degrees(angle)
    return world()._replace(x=Vector(cosine, 0, -sine), z=Vector(sine, 0, cosine))


def in_own_axes(direction: Vector, p: Jets) -> Vector:
    """A direction in the user's axes, as seen by a linkage that a path has placed."""
    turned = world().turned(jets.sin_cos_degrees(p["rotation"]))
    leaning = Frame(*(turned.point(*axis) for axis in tilted(p["tilt"])))
    axes = leaning.turned(jets.sin_cos_degrees(p["spin"]))
    return Vector(direction.dot(axes.x), direction.dot(axes.y), direction.dot(axes.z))


def crank_end(axes: Frame, length: Jet, angle: SineCosine) -> Vector:
    sine, cosine = jets.sin_cos_degrees(length)
    return axes.turned(angle).point(sine, 0, cosine)


def spherical_dyad(first: Vector, second: Vector, first_arc: Jet, second_arc: Jet, side: Jet) -> tuple[Vector, Jet]:
    """The unit vector at the given arcs from two others, and the squared sine of the angle between the arcs."""
    (sine_1, cosine_1), (sine_2, cosine_2) = jets.sin_cos_degrees(first_arc), jets.sin_cos_degrees(second_arc)
    normal, apart = first.cross(second), first.dot(second)
    opening = (apart - cosine_1 * cosine_2) / (sine_1 * sine_2)
    margin = (1 - opening) * (1 + opening)
    in_plane = first * (cosine_1 - apart * cosine_2) + second * (cosine_2 - apart * cosine_1)
    return (in_plane + normal * (side * sine_1 * sine_2 * jets.sqrt(margin))) * (1 / normal.squared()), margin


class SphericalLinkage(SpatialLinkage):
    def __init__(self, radius: Jet) -> None:
        super().__init__(radius)
        self._directions: dict[str, Vector] = {}
        self.add_point("centre", Vector(0, 0, 0), joint=False)

    def joint(self, name: str, direction: Vector, fixed: bool = False) -> None:
        self._directions[name] = direction
        self.hinge(name, direction * self.channels["scale"], direction, fixed)
        self.parts.append(Part("axis", ("centre", f"{name}.below")))

    def arc_link(self, first: str, second: str, length: Jet) -> None:
        steps = [f"{first}{second}.{step}" for step in range(_ARC_STEPS + 1)]
        for step, name in enumerate(steps):
            self.add_point(name, self.carried(first, second, length, length * (step / _ARC_STEPS), 0.0), joint=False)
        self.parts.append(Part("link", tuple(steps)))

    def carried(self, first: str, second: str, length: Jet, along: Number, across: Number) -> Vector:
        """A point of the link: an arc along it, then an arc to its left as seen from outside."""
        start, (sine, cosine) = self._directions[first], jets.sin_cos_degrees(length)
        ahead = (self._directions[second] - start * cosine) * (1 / sine)
        axes = Frame(Vector(0, 0, 0), start, ahead, start.cross(ahead)).turned(jets.sin_cos_degrees(along))
        rise, level = jets.sin_cos_degrees(across)
        return axes.point(level, 0, rise) * self.channels["scale"]


def _four_bar(p: Jets, input_angle: Jet) -> SphericalLinkage:
    linkage, output_axes = SphericalLinkage(p["radius"]), tilted(p["frame"])
    a = crank_end(world(), p["crank"], jets.sin_cos(input_angle))
    b, margin = spherical_dyad(a, output_axes.z, p["coupler"], p["rocker"], p["branch"])
    for name, direction in (("O", world().z), ("Q", output_axes.z), ("A", a), ("B", b)):
        linkage.joint(name, direction, fixed=name in "OQ")
    for first, second, name in (("O", "A", "crank"), ("A", "B", "coupler"), ("Q", "B", "rocker")):
        linkage.arc_link(first, second, p[name])
    linkage.add_point("C", linkage.carried("A", "B", p["coupler"], p["point_along"], p["point_across"]))
    linkage.parts.append(Part("plate", ("A", "B", "C")))
    linkage.trace_with_mass("C")
    linkage.add_margin(
        "margin.transmission.B",
        margin,
        "the coupler and rocker cannot meet over the whole input motion; change the arcs or narrow the input's range",
        "the coupler and rocker fall into one great circle: a dead position or a folding linkage",
    )
    reach = jets.sin_cos_degrees(p["rocker"])[0]
    linkage.set_output(jets.atan2(b.y, b.dot(output_axes.x), reach * reach), "rotary", "swings", "spherical-four-bar")
    linkage.channels |= {f"bar.{name}": p[name] for name in ("crank", "coupler", "rocker", "frame")}
    return linkage


SPHERICAL_FOUR_BAR = Mechanism(
    "spherical-four-bar",
    "Four arcs on a sphere, the Hooke joint among them. Output: the rocker's angle about Q.",
    (
        arc("crank", "The input arc OA, which turns about +z."),
        arc("coupler", "The arc AB."),
        arc("rocker", "The arc QB."),
        arc("frame", "The angle between the input and output axes."),
        branch("1: (A × Q)·B > 0. -1: the mirror assembly."),
        Parameter("point_along", "angle", "Coupler point C: its arc from A toward B.", 0.0),
        Parameter("point_across", "angle", "Coupler point C: its arc to the left of AB, seen from outside.", 0.0),
        RADIUS,
        *SWEEP,
        WORKING_FRACTION,
    ),
    _four_bar,
    example={
        "crank": 20,
        "coupler": 60,
        "rocker": 50,
        "frame": 65,
        "point_along": 30,
        "point_across": 20,
        "radius": 100,
    },
)
