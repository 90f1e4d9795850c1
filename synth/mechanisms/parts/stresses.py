"""The mean stresses in each pin at its greatest force: bearing pressure in its bores, and single shear."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from objectives.motion import Array, Metric, Motion
from synth.mechanisms.parts.sizes import Sizes

MEGA = 1e6


class Stresses(NamedTuple):
    """In N and MPa, with an entry a design."""

    force: Array
    shear: Array
    pressures: dict[str, Array]
    """In the bore of each body on the pin. Where three meet, each is taken to bear the greatest force."""


def stresses_in(motion: Any) -> dict[str, Stresses]:
    """By the pin's point; the worst over the motion and the screw's travel."""
    sizes, metres, found = Sizes.of(motion), motion.constant("machine.metres"), {}
    pins, diameter = motion.mechanism.model.structure.pins, sizes.pin * metres
    for point in dict.fromkeys(pin.point for pin in pins):
        force = motion[f"force_{point}"]
        bodies = [body.name for pin in pins if pin.point == point for body in (pin.carrier, pin.body)]
        pressures = {body: force / (diameter * sizes.thickness(body) * metres) / MEGA for body in bodies}
        found[point] = Stresses(force, force / (np.pi / 4 * diameter**2) / MEGA, pressures)
    return found


def _greatest(motion: Motion, stresses: list[Array]) -> Array:
    return np.asarray(np.max([np.zeros_like(motion.stop), *stresses], axis=0))


def _pressure(motion: Motion) -> Array:
    return _greatest(motion, [each for pin in motion.once(stresses_in).values() for each in pin.pressures.values()])


def _shear(motion: Motion) -> Array:
    return _greatest(motion, [pin.shear for pin in motion.once(stresses_in).values()])


METRICS = (
    Metric("pin_pressure", "MPa", "Greatest pressure in a bore: force / (diameter × thickness).", _pressure, cost=5),
    Metric("pin_shear", "MPa", "Greatest shear in a pin: force / its section.", _shear, cost=5),
)
