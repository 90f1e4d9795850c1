"""What parts can be made of. The strengths are round working figures for a first check, not those of any one grade."""

from __future__ import annotations

from typing import NamedTuple


class Material(NamedTuple):
    density: float
    """kg/m³."""
    bearing: float
    """The pressure that a bore may take from a turning pin, in Pa."""
    shear: float
    """The shear stress that a pin may take, in Pa."""


MATERIALS = {
    "steel": Material(7850, 30e6, 80e6),
    "stainless": Material(7900, 20e6, 70e6),
    "aluminium": Material(2700, 15e6, 40e6),
    "brass": Material(8500, 20e6, 45e6),
    "acrylic": Material(1190, 5e6, 8e6),
    "nylon": Material(1140, 7e6, 10e6),
    "pla": Material(1240, 4e6, 8e6),
    "petg": Material(1270, 4e6, 8e6),
    "plywood": Material(680, 2e6, 2e6),
}
