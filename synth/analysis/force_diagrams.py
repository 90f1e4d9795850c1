"""A machine's forces, sampled to be drawn: every peak at its true height, and both sides of every jump."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from objectives.forces import DRIVE
from objectives.motion import Array, Signal
from synth.analysis.clock import clock_of
from synth.analysis.design import Design
from synth.analysis.diagrams import Diagrams, even_steps, refined
from synth.analysis.forces import Loaded, Vectors, forces_at
from synth.analysis.scene import Scene, Shape, input_axis_of, placed
from synth.mechanisms.model import coordinates

_BESIDE = 1e-10  # of the input's range: how far from a jump its two sides are taken
_LONGEST_ARROW = 0.25  # of the scene's size
_HEAD = 0.02  # likewise


def force_diagrams(design: Design) -> Diagrams:
    """Its curves are all the columns of `forces_at`."""
    loaded, axis = Loaded(design), input_axis_of(design)
    inputs = axis.shown(_telling_inputs(loaded, loaded.sizes(), 360)).round(10)
    return Diagrams(axis, inputs, forces_at(design, inputs), clock=clock_of(design))


def with_drive(diagrams: Diagrams, design: Design, steps: int = 360) -> Diagrams:
    """For a machine, with a panel for its torque."""
    if not design.mechanism.loading:
        return diagrams
    loaded, axis = Loaded(design), diagrams.axis
    at = _telling_inputs(loaded, [DRIVE], steps)
    torque = loaded.torque(at)._replace(name=drive_name(design))
    known = np.isfinite(torque.values).all()
    return replace(diagrams, drive=Diagrams(axis, axis.shown(at), [torque])) if known else diagrams


def drive_name(design: Design) -> str:
    return "drive force" if design.mechanism.has("linear-input") else "torque"


def noise_in(forces: Diagrams) -> float:
    """A force below this is only the rounding of the others."""
    return 1e-11 * max(float(np.abs(curve.values).max()) for curve in forces.curves if curve.unit.startswith("N"))


def polar_loads(design: Design, forces: Diagrams) -> dict[str, Vectors]:
    """By title: each pin's force on a body, and the shaking force."""
    pins = Loaded(design).pin_forces(forces.axis.for_kernel(forces.inputs))
    loads = {f"pin {pin} on {body}": force for pin, borne in pins.items() for body, force in borne.items()}
    columns = {curve.name: curve.values for curve in forces.curves}
    if "shaking_force" in columns:
        loads["shaking force on the frame"] = columns["shaking_force.x"] + 1j * columns["shaking_force.y"]
    return {title: force for title, force in loads.items() if np.abs(force).max() > noise_in(forces)}


def force_arrows(design: Design, scene: Scene) -> list[Shape]:
    """One for each force of a pin on a body, all to one scale. The first one's label gives that."""
    if not design.mechanism.loading:
        return []
    loaded, at = Loaded(design), scene.axis.for_kernel(scene.inputs)
    forces = [
        (placed(loaded.motion.sample(coordinates(pin), at)[:, 0].T, design.values), force)
        for pin, borne in loaded.pin_forces(at).items()
        for force in borne.values()
    ]
    greatest = max((float(np.abs(force).max()) for _, force in forces), default=0.0)
    if not greatest > 0:
        return []
    size, shapes = float(np.linalg.norm(np.subtract(*scene.bounds()))), []
    for place, force in forces:
        tip = force * (_LONGEST_ARROW * size / greatest)
        barb = np.minimum(_HEAD * size, 0.4 * np.abs(tip)) * np.exp(1j * np.angle(tip))
        line = np.column_stack([0 * tip, tip, tip - barb * (1 + 0.4j), tip, tip - barb * (1 - 0.4j)])
        shapes.append(Shape("force", place[:, None] + np.stack([line.real, line.imag, 0 * line.real], axis=2)))
    return [replace(shapes[0], label=f"pin forces; the longest arrow is {float(f'{greatest:.3g}'):.9g} N"), *shapes[1:]]


def _telling_inputs(loaded: Loaded, signals: Sequence[Signal], steps: int) -> Array:
    motion, pieces = loaded.motion, loaded.pieces.motion
    cuts, beside = pieces.start[1:], _BESIDE * (motion.stop[0] - motion.start[0])
    peaks = [
        place
        for found in pieces.survey(signals)
        for place in (found.at_low[found.low.argmin()], found.at_high[found.high.argmax()])
    ]
    at = np.union1d(even_steps(motion, input_axis_of(loaded.design), steps), peaks)
    at = at[np.isfinite(at) & (np.diff(at, prepend=-np.inf) > beside)]
    on_cut = np.searchsorted(cuts, at + 2 * beside) > np.searchsorted(cuts, at - 2 * beside)
    at = np.union1d(at[~on_cut], [cuts - beside, cuts + beside])
    return refined(at, lambda inputs: loaded.sample(signals, inputs), 4 * beside)[0]
