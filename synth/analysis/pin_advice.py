"""Which pins are too thin, and the sizes that would do."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from synth.analysis.design import Design
from synth.analysis.pins import PinLoad, loads_in, pin_loads
from synth.analysis.trials import Changes, as_typed, preferred_between, tried
from synth.mechanisms.parts.sizes import Sizes
from synth.wording.phrases import listing

_REACH = 4.0  # times the least size for today's forces, since heavier parts make greater ones
_LEAST_WIDTH, _USUAL_WIDTH = 2.0, 2.5  # of a bar, in pins


def note_on_pins(design: Design) -> str | None:
    thin = [load for load in pin_loads(design) if load.too_thin]
    if not thin:
        return None
    worst, names = (
        max(thin, key=lambda load: load.least_diameter),
        listing([f"{each.kind} {each.name}" for each in thin]),
    )
    stresses = (
        ("bearing pressure", worst.pressure, worst.allowed_pressure),
        ("shear", worst.shear, worst.allowed_shear),
    )
    over = [f"a {what} of {has:.4g} MPa ({allowed:g} allowed)" for what, has, allowed in stresses if has > allowed]
    return (
        f"Too thin at {worst.diameter:g} {design.setup.length_unit}: {names}. "
        f"{worst.name} bears {worst.force:.5g} N, with {listing(over)}. {_cure(design, worst)}"
    )


def _cure(design: Design, worst: PinLoad) -> str:
    """One that can be stacked, if there is one."""
    unstackable = ""
    for changes in _stouter(design, worst):
        scores = tried(design, changes, ["buildable"])
        moving = np.flatnonzero(scores.feasible).tolist()
        rows = [row for row in moving if not any(pin.too_thin for pin in loads_in(scores.motion, row))]
        for row in rows:
            if scores.metrics["buildable"][row]:
                return f"With {as_typed(design, changes, row)} every pin holds."
            unstackable = unstackable or as_typed(design, changes, row)
    if unstackable:
        return (
            f"With {unstackable} every pin holds, but the parts cannot be stacked. "
            "Make the linkage larger, or the load or the speed less."
        )
    return (
        f"That force needs a diameter of {worst.least_diameter:.3g} {design.setup.length_unit}, but stouter parts "
        "make it greater still. Lower the speed, or choose lighter parts."
    )


def _stouter(design: Design, worst: PinLoad) -> Iterator[Changes]:
    """Thicker pins, in bars wide enough for them; then thicker sheet, which takes no more room in the plane."""

    def own(field: str) -> dict[str, float]:
        return {name: value for name, value in design.machine_values.items() if name.endswith(f".{field}")}

    def with_pins(pins: np.ndarray) -> Changes:
        widths = {n: np.where(w < _LEAST_WIDTH * pins, _USUAL_WIDTH * pins, w) for n, w in own("width").items()}
        return {"parts.pin": pins, **widths}

    pins = preferred_between(worst.diameter, _REACH * worst.least_diameter)
    yield with_pins(pins)
    thickness = float(Sizes.of(design.motion()).thickness("frame")[0])
    pins, sheets = (
        each.ravel()
        for each in np.meshgrid(
            [worst.diameter, *pins], preferred_between(thickness, _REACH * thickness), indexing="ij"
        )
    )
    thicker = {name: np.maximum(value, sheets) for name, value in own("thickness").items()}
    yield {**with_pins(pins), "parts.thickness": sheets, **thicker}
