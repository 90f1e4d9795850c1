"""The values under [parts], and the proportions that stand in for those left out."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from objectives.motion import Array, Motion
from synth.mechanisms.parameter import Parameter
from synth.mechanisms.parts.materials import MATERIALS

OF_A_BODY = (
    Parameter("material", "", f"One of {', '.join(MATERIALS)}.", 0.0, words=tuple(MATERIALS)),
    Parameter("density", "kg/m³", "In place of the material's.", 1.0, 0.0),
    Parameter("width", "length", "Of a bar; by default about 0.4 cranks.", 1.0, 0.0),
    Parameter("thickness", "length", "By default about 0.4 widths.", 1.0, 0.0),
)
OF_ALL = (
    *(replace(each, name=f"parts.{each.name}") for each in OF_A_BODY),
    Parameter("parts.pin", "length", "The diameter of pins and shafts; by default about 0.4 widths.", 1.0, 0.0),
    Parameter("parts.gap", "length", "The least distance between parts that pass each other.", 1.0, 0.0),
)
_STOCK = np.array([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])
_DENSITIES = np.array([material.density for material in MATERIALS.values()], float)


def has_parts(names: Iterable[str]) -> bool:
    """Whether any of the given values is one of a part's."""
    fields = [each.name for each in OF_A_BODY]
    return any(name.startswith("parts.") or name.partition(".")[2] in fields for name in names)


@dataclass(frozen=True)
class Sizes:
    """Each is an array, with an entry a design."""

    motion: Motion
    usual_width: Array
    pin: Array
    gap: Array
    narrowest: Array

    @classmethod
    def of(cls, motion: Motion) -> Sizes:
        given = motion.values
        width = _stock((0.1 if motion.has("linear-input") else 0.4) * motion.constant("scale"))
        width = given.get("parts.width", np.maximum(width, 2.5 * given["parts.pin"]) if "parts.pin" in given else width)
        narrowest = np.min([width, *(value for name, value in given.items() if name.endswith(".width"))], axis=0)
        pin, gap = given.get("parts.pin", _stock(0.4 * narrowest)), given.get("parts.gap", _stock(0.05 * width))
        return cls(motion, width, pin, gap, narrowest)

    def width(self, body: str) -> Array:
        return self.motion.values.get(f"{body}.width", self.usual_width)

    def thickness(self, body: str) -> Array:
        given = self.motion.values
        return given.get(f"{body}.thickness", given.get("parts.thickness", _stock(0.4 * self.usual_width)))

    def material(self, body: str) -> Array:
        """An index into MATERIALS."""
        given = self.motion.values
        return given.get(f"{body}.material", given.get("parts.material", np.zeros_like(self.pin)))

    def density(self, body: str) -> Array:
        given, of_material = self.motion.values, _DENSITIES[self.material(body).astype(int)]
        return given.get(
            f"{body}.density", of_material if f"{body}.material" in given else given.get("parts.density", of_material)
        )

    @property
    def wall(self) -> Array:
        """What the narrowest bar has left round a bore."""
        return (self.narrowest - self.pin) / 2

    @property
    def collar(self) -> Array:
        """The radius of a spacer, and of the metal that every bore needs round it."""
        return self.pin / 2 + np.minimum(self.pin / 4, self.wall / 2)

    def block(self, body: str) -> Array:
        """Half the side of a square block."""
        return self.pin / 2 + 0.3 * (self.width(body) - self.pin)


def _stock(size: Array) -> Array:
    """The nearest size that a shop is likely to have."""
    decade = 10 ** np.floor(np.log10(size))
    return np.asarray(
        np.round(_STOCK[np.abs(np.log(size / decade)[:, None] - np.log(_STOCK)).argmin(axis=1)] * decade, 12)
    )
