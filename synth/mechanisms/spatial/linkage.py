"""What spatial mechanisms share: Denavit-Hartenberg frames, and drawing joints with their axes."""

from __future__ import annotations

from typing import NamedTuple

from synth.kernel.algebra.jets import Jet, Number
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.model import Lack, Model, Part

SineCosine = tuple[Number, Number]
_NO_JOINT_FORCES = Lack(
    r"(joint|screw|guide|shaking)_(force|moment).*|force_.+|efficiency|machine.(friction|pin)",
    "A spatial mechanism has no joint forces, friction or shaking here. Its drive's torque comes from virtual power, "
    "which needs none of them, and the joint forces of an overconstrained loop are indeterminate.",
)


class Frame(NamedTuple):
    origin: Vector
    x: Vector
    y: Vector
    z: Vector

    def turned(self, angle: SineCosine) -> Frame:
        """About its own z."""
        sine, cosine = angle
        return self._replace(x=self.x * cosine + self.y * sine, y=self.y * cosine - self.x * sine)

    def along_link(self, length: Number, twist: SineCosine) -> Frame:
        """Along its own x, then about it."""
        sine, cosine = twist
        return Frame(
            self.origin + self.x * length, self.x, self.y * cosine + self.z * sine, self.z * cosine - self.y * sine
        )

    def point(self, x: Number, y: Number, z: Number) -> Vector:
        return self.origin + self.x * x + self.y * y + self.z * z


def world() -> Frame:
    return Frame(Vector(0, 0, 0), Vector(1, 0, 0), Vector(0, 1, 0), Vector(0, 0, 1))


class SpatialLinkage(Model):
    def __init__(self, scale: Jet) -> None:
        super().__init__(
            features={"spatial", "linkage", "about-z"}, channels={"scale": scale}, lacks=[_NO_JOINT_FORCES]
        )
        self.mass_points: dict[str, Vector] = {}
        """Where it can be given a mass, by the body's name."""

    def trace_with_mass(self, name: str) -> None:
        self.trace(name)
        self.mass_points["trace"] = self.points[name]

    def hinge(self, name: str, place: Vector, axis: Vector, fixed: bool = False) -> None:
        self.add_point(name, place)
        for end, reach in (("below", -0.18), ("above", 0.18)):
            self.add_point(f"{name}.{end}", place + axis * (reach * self.channels["scale"]), joint=False)
        self.parts.append(Part("axis", (f"{name}.below", f"{name}.above")))
        if fixed:
            self.parts.append(Part("ground", (name,)))

    def link(self, first: str, second: str, label: str = "") -> None:
        self.parts.append(Part("link", (first, second), label))
