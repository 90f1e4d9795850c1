"""The masses that matter in a spatial mechanism. Virtual power gives its drive's torque from them."""

from __future__ import annotations

from typing import NamedTuple

from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.model import Model


class Lump(NamedTuple):
    """It can be given a `mass`, at its moving `centre`, or an `inertia`, which turns at `spin` by the input."""

    centre: Vector | None = None
    spin: Jet | None = None

    @property
    def fields(self) -> tuple[str, ...]:
        return ("mass",) * (self.centre is not None) + ("inertia",) * (self.spin is not None)


def lumps_of(model: Model) -> dict[str, Lump]:
    output = model.channels["output"]
    return {"output": Lump(spin=output.rate()) if "rotary" in model.features else Lump(Vector(0, 0, output))}
