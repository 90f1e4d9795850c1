"""The masses that matter in a spatial mechanism. Virtual power gives its drive's torque from them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.model import Model
from synth.mechanisms.spatial.linkage import SpatialLinkage


class Lump(NamedTuple):
    """It can be given a `mass`, at its moving `centre`, or an `inertia`, which turns at `spin` by the input."""

    centre: Vector | None = None
    spin: Jet | None = None

    @property
    def fields(self) -> tuple[str, ...]:
        return ("mass",) * (self.centre is not None) + ("inertia",) * (self.spin is not None)


def lumps_of(model: Model) -> dict[str, Lump]:
    """For a mechanism with one drive. An output that turns is taken as balanced about its axis."""
    assert isinstance(model, SpatialLinkage)
    lumps = {"output": Lump(spin=model.channels["output"].rate())} if "rotary" in model.features else {}
    return lumps | {name: Lump(centre) for name, centre in model.mass_points.items()}


def fields_of(model: Model) -> dict[str, tuple[str, ...]]:
    """What each body can be given."""
    if "two-motors" in model.features:
        return {"drum": ("mass", "inertia"), "output": ("inertia",)}
    return {name: lump.fields for name, lump in lumps_of(model).items()}


def downward(given: Mapping[str, Jet]) -> Vector:
    """Gravity's direction."""
    sine, cosine = jets.sin_cos_degrees(given["machine.gravity"])
    rise, level = jets.sin_cos_degrees(given.get("machine.gravity_tilt", 0.0))
    return Vector(cosine * level, sine * level, rise)
