"""What is measured on a linkage's parts: whether they can be stacked, and what they weigh."""

from __future__ import annotations

from typing import Any

import numpy as np

from objectives.motion import Array, Condition, Metric, Motion
from synth.kernel.solids.sections import moments
from synth.mechanisms.parts.clashes import Clashes, clashes_in, drilled, flaws_of, stack_all
from synth.mechanisms.parts.layout import Layout
from synth.mechanisms.parts.sizes import Sizes

SECTION = ("mass", "along", "across", "inertia")


def layout_of(motion: Any) -> Layout:
    return Layout(motion, motion.mechanism.model.structure)


def clashes_of(motion: Motion) -> Clashes:
    return clashes_in(motion, motion.once(layout_of))


def measure_parts(motion: Motion) -> dict[str, Array]:
    """Each body's mass, centre and inertia from its flat pieces. Pins and spacers are left out."""
    layout, metres = motion.once(layout_of), motion.constant("machine.metres")
    sums: dict[tuple[str, bool], Array] = {}
    for piece in (piece for piece in layout.pieces if piece.shape.body != "frame"):
        body, core, radius = piece.shape
        net = moments(core, radius) - (moments(*piece.slot[1:]) if piece.slot else 0.0)
        for place, bore in drilled(piece, layout).values():
            net -= (
                np.pi
                * bore**2
                * np.array([np.ones_like(bore), place.real, place.imag, np.abs(place) ** 2 + bore**2 / 2])
            )
        key = body, piece.kind == "counterweight"
        sums[key] = sums.get(key, 0.0) + net * layout.sizes.thickness(body) * layout.sizes.density(body) * metres**3
    found = {"part.pin": layout.sizes.pin}
    for (body, is_weight), (mass, x, y, polar) in sums.items():
        inertia = (polar - (x * x + y * y) / mass) * metres**2
        own = (
            {"weight_inertia": inertia}
            if is_weight
            else dict(zip(SECTION, (mass, x / mass, y / mass, inertia), strict=True))
        )
        found |= {f"part.{body}.{name}": value for name, value in own.items()}
    return found


def _stacked(motion: Motion) -> tuple[Array, Array]:
    layout = motion.once(layout_of)
    layers, excess = stack_all(motion.once(clashes_of))
    excess = excess + sum(np.maximum(flaw.lacking, 0.0) / layout.sizes.pin for flaw in flaws_of(layout))
    return np.where(excess == 0, layers, np.nan), excess


def _shaft_distance(motion: Motion) -> Array:
    layout = motion.once(layout_of)
    if not (layout.input and layout.output):
        return np.full_like(motion.stop, np.nan)
    return np.asarray(np.abs(layout.input.room.core[:, 0] - layout.output.room.core[:, 0]))


def _pin_too_wide(motion: Motion) -> Array:
    sizes = Sizes.of(motion)
    return np.where(sizes.wall > 0, 0.0, sizes.pin / sizes.narrowest)


METRICS = (
    Metric(
        "buildable",
        "",
        "1 if some stacking is free of collisions over the whole motion and screw travel, else 0.",
        lambda m: 1.0 * (m.once(_stacked)[1] == 0),
        cost=30,
        graded_by="interference",
    ),
    Metric("layers", "", "The fewest layers that do it.", lambda m: m.once(_stacked)[0], cost=5),
    Metric(
        "shaft_distance", "length", "Between the input's and the output's axes, at the screw's start.", _shaft_distance
    ),
    Metric(
        "interference", "", "How far it is from buildable; 0 if it is.", lambda m: m.once(_stacked)[1], listed=False
    ),
)
CONDITIONS = (
    Condition(
        "the pins are as wide as a bar, or wider; make parts.pin smaller than every width, best 0.4 of it",
        _pin_too_wide,
    ),
)
