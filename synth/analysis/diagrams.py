"""A design's kinematic diagrams, sampled closely enough to show every peak at its true height."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from objectives.motion import Array, Signal
from synth.analysis.clock import Clock, clock_of
from synth.analysis.design import Design
from synth.analysis.kinematics import Curve, as_diagrams, traced_curves, transmission_curves, transmission_signals
from synth.analysis.scene import input_axis_of
from synth.scoring.motion import BatchMotion
from synth.study.input_axis import InputAxis

_SAG = 2e-3  # of a curve's range: how far it may stray from the line between two samples
_MOST_POINTS = 20_000


@dataclass(frozen=True)
class Diagrams:
    axis: InputAxis
    inputs: Array
    curves: list[Curve]
    target: tuple[Array, Array] | None = None
    """A wanted output, as inputs and values, with its zero chosen to suit the first curve."""
    transmission: Diagrams | None = None
    """The transmission angles, which share one panel."""
    drive: Diagrams | None = None
    """A machine's torque, which has inputs of its own for its jumps."""
    clock: Clock | None = None


def diagrams_of(design: Design, steps: int = 360) -> Diagrams:
    """`steps` are those of a stroke, or of each turn of a cycle."""
    model, motion, axis = design.mechanism.model, design.motion(), input_axis_of(design)
    at = even_steps(motion, axis, steps)
    if not model.diagrams:
        return Diagrams(axis, axis.shown(at).round(10), traced_curves(design, at), clock=clock_of(design))
    signals = [diagram.signal for diagram in model.diagrams]
    wraps = [signal.order == 0 and signal.channel in model.angles for signal in signals]

    def sample(inputs: Array) -> Array:
        values = motion.sample(signals, inputs)[:, 0]
        values[wraps] = np.unwrap(values[wraps])
        return values

    at, values = refined(_with_peaks(at, motion, signals), sample, 1e-9)
    inputs, curves = axis.shown(at).round(10), as_diagrams(design, values)
    return Diagrams(axis, inputs, curves, _target(design, inputs, curves[0].values), clock=clock_of(design))


def refined(at: Array, sample: Callable[[Array], Array], least_step: float) -> tuple[Array, Array]:
    """With inputs added until straight lines follow every row of `sample`; and those rows."""
    while True:
        fine = np.insert(at, range(1, len(at)), (at[:-1] + at[1:]) / 2)
        values = sample(fine)
        sag = np.abs(values[:, 1::2] - (values[:, :-1:2] + values[:, 2::2]) / 2)
        allowed = _SAG * np.ptp(values, axis=1) + 1e-9 * (1 + np.abs(values).max(axis=1))
        coarse = (sag > allowed[:, None]).any(axis=0) & (np.diff(at) > least_step)
        if not coarse.any() or len(at) > _MOST_POINTS:
            return at, values[:, ::2]
        at = np.union1d(at, fine[1::2][coarse])


def with_transmission(diagrams: Diagrams, design: Design) -> Diagrams:
    signals, motion, axis = transmission_signals(design), design.motion(), diagrams.axis
    if not signals:
        return diagrams
    at = _with_peaks(even_steps(motion, axis, 360), motion, signals)
    return replace(diagrams, transmission=Diagrams(axis, axis.shown(at), transmission_curves(design, at)))


def even_steps(motion: BatchMotion, axis: InputAxis, steps: int) -> Array:
    turns = 1 if axis.linear else round(axis.cycle / 360)
    return np.asarray(np.linspace(motion.start[0], motion.stop[0], steps * turns + 1))


def _with_peaks(at: Array, motion: BatchMotion, signals: Sequence[Signal]) -> Array:
    at = np.union1d(at, [place for found in motion.survey(signals) for place in (found.at_low, found.at_high)])
    return np.asarray(at[np.diff(at, prepend=-np.inf) > 1e-10])


def _target(design: Design, inputs: Array, outputs: Array) -> tuple[Array, Array] | None:
    wanted = design.setup.targets.function
    if wanted is None:
        return None
    timing = input_axis_of(design).within_cycle(wanted.timing + design.values["phase"], inputs[0])
    deviations = wanted.deviations(design.motion())[0]
    return timing, np.interp(timing, inputs, outputs) - deviations + (deviations.min() + deviations.max()) / 2
