"""Vectors of jets, in the plane or in space."""

from __future__ import annotations

from collections.abc import Iterator

from synth.kernel.algebra.jets import Jet, Number, as_jet


class Vector:
    """A planar vector is a spatial one with z = 0: terms that are zero cost nothing."""

    __slots__ = ("x", "y", "z")

    def __init__(self, x: Number, y: Number, z: Number = 0.0) -> None:
        self.x, self.y, self.z = as_jet(x), as_jet(y), as_jet(z)

    def __iter__(self) -> Iterator[Jet]:
        return iter((self.x, self.y, self.z))

    def __add__(self, other: Vector) -> Vector:
        return Vector(*(a + b for a, b in zip(self, other, strict=True)))

    def __sub__(self, other: Vector) -> Vector:
        return Vector(*(a - b for a, b in zip(self, other, strict=True)))

    def __mul__(self, factor: Number) -> Vector:
        return Vector(*(a * factor for a in self))

    @property
    def varying(self) -> bool:
        return any(a.varying for a in self)

    def dot(self, other: Vector) -> Jet:
        return self.x * other.x + self.y * other.y + self.z * other.z

    def squared(self) -> Jet:
        return self.dot(self)

    def wedge(self, other: Vector) -> Jet:
        """The z part of the cross product: positive when `other` points to the left."""
        return self.x * other.y - self.y * other.x

    def cross(self, other: Vector) -> Vector:
        x = self.y * other.z - self.z * other.y
        y = self.z * other.x - self.x * other.z
        return Vector(x, y, self.wedge(other))

    def left(self) -> Vector:
        """A planar vector turned a quarter turn counter-clockwise."""
        return Vector(-self.y, self.x)

    def rate(self) -> Vector:
        return Vector(*(a.rate() for a in self))
