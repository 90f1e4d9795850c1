"""Each moving body's mass, centre and inertia."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, as_jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.machines.spatial import lumps_of
from synth.mechanisms.model import Model
from synth.mechanisms.parts.metrics import SECTION
from synth.mechanisms.planar.structure import Body


class Mass(NamedTuple):
    """Kilograms at a moving `centre`, in the length unit, and kg·m² that turn at `spin` by the input."""

    mass: Jet
    centre: Vector
    inertia: Jet
    spin: Jet
    body: Body | None = None


def add_masses(model: Model, given: Mapping[str, Jet], metres: float) -> list[Mass]:
    zero = as_jet(0)
    if model.structure:
        masses = [_of_body(model, body, given, metres) for body in model.structure.bodies[1:]]
    else:
        masses = [
            Mass(
                given.get(f"{name}.mass", zero),
                centre or Vector(0, 0),
                given.get(f"{name}.inertia", zero),
                spin or zero,
            )
            for name, (centre, spin) in lumps_of(model).items()
        ]
    model.channels["mass.moving"] = sum((each.mass for each in masses), zero)
    return masses


def _with_part(body: Body, given: Mapping[str, Jet]) -> tuple[Jet, Vector, Jet]:
    """What is not given comes from the body's part; a given mass is spread as the part's is."""
    own, along, across, inertia = (jets.parameter(f"part.{body.name}.{name}") for name in SECTION)
    mass = given.get(f"{body.name}.mass", own)
    centre = Vector(given.get(f"{body.name}.centre_along", along), given.get(f"{body.name}.centre_across", across))
    inertia = given.get(f"{body.name}.inertia", inertia * mass / own)
    return mass, centre, inertia


def _of_body(model: Model, body: Body, given: Mapping[str, Jet], metres: float) -> Mass:
    def value(field: str) -> Jet:
        return given.get(f"{body.name}.{field}", as_jet(0))

    mass, centre, inertia = value("mass"), Vector(value("centre_along"), value("centre_across")), value("inertia")
    if "parts" in model.features:
        mass, centre, inertia = _with_part(body, given)
    if f"{body.name}.added_mass" in given:
        added, apart = value("added_mass"), Vector(value("added_along"), value("added_across")) - centre
        share = jets.where_less(0.0, added, added / (mass + added), 0.0)
        mass, centre, inertia = (
            mass + added,
            centre + apart * share,
            inertia + mass * share * apart.squared() * metres**2,
        )
        if "parts" in model.features:  # then it is a disc, and no point
            inertia += jets.where_less(0.0, added, jets.parameter(f"part.{body.name}.weight_inertia"), 0.0)
    found = {"mass": mass, "along": centre.x, "across": centre.y, "inertia": inertia}
    model.channels |= {f"mass.{body.name}.{name}": jet for name, jet in found.items()}
    return Mass(mass, body.place(centre), inertia, body.spin, body)
