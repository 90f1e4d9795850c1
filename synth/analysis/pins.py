"""What each pin and shaft of one design must bear, against what its material allows."""

from __future__ import annotations

import math
from typing import NamedTuple

from synth.analysis.design import Design
from synth.analysis.nominal import nominal_setup
from synth.mechanisms.parts.materials import MATERIALS
from synth.mechanisms.parts.metrics import layout_of
from synth.mechanisms.parts.stresses import MEGA, stresses_in
from synth.scoring.motion import BatchMotion

BASIS = (
    "Pressure is force / (diameter × thickness), and shear is force / section, at the pin's greatest force. "
    "The allowed values are rules of thumb for greased plain bores under a changing load, not those of a standard. "
    "The bending of pins and the twisting of shafts are not checked."
)


class PinLoad(NamedTuple):
    """The force is in N, and stresses in MPa. `pressure` is that of the bore which is nearest its limit."""

    name: str
    kind: str
    diameter: float
    force: float
    pressure: float
    shear: float
    allowed_pressure: float
    allowed_shear: float

    @property
    def least_diameter(self) -> float:
        """For this force and these thicknesses."""
        return self.diameter * max(self.pressure / self.allowed_pressure, math.sqrt(self.shear / self.allowed_shear))

    @property
    def too_thin(self) -> bool:
        return self.pressure > self.allowed_pressure or self.shear > self.allowed_shear


def pin_loads(design: Design) -> list[PinLoad]:
    """One row for each pin or shaft, at the nominal dimensions; none without parts."""
    if not (design.feasible and design.mechanism.has("parts")):
        return []
    return loads_in(BatchMotion.of(nominal_setup(design.setup).mechanism, design.values), 0)


def loads_in(motion: BatchMotion, row: int) -> list[PinLoad]:
    layout, materials, loads = motion.once(layout_of), list(MATERIALS.values()), []
    sizes, kinds = layout.sizes, {column.name: column.kind for column in layout.columns}
    of_pins = materials[int(sizes.material("frame")[row])]
    for name, (force, shear, pressures) in motion.once(stresses_in).items():
        bores = [
            (float(pressure[row]), min(materials[int(sizes.material(body)[row])].bearing, of_pins.bearing) / MEGA)
            for body, pressure in pressures.items()
        ]
        pressure, allowed = max(bores, key=lambda bore: (bore[0] / bore[1], -bore[1]))
        borne = float(force[row]), pressure, float(shear[row])
        loads.append(
            PinLoad(name, kinds.get(name, "pin"), float(sizes.pin[row]), *borne, allowed, of_pins.shear / MEGA)
        )
    return loads
