"""True running: how the crank's speed varies under a constant motor torque, by the energy equation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from objectives.forces import machine_metric
from objectives.loading import Loading, given
from objectives.motion import VELOCITY, Array, Cells, Condition, Metric, Motion, Signal
from objectives.travel import worst_over_travel

STATIC, DRAG, EASE = (Signal(f"running.{name}") for name in ("static", "drag", "ease"))
"""The load without inertia or damping; the damping for a unit of speed; and 1 / the whole inertia on the crank."""
_STALLED = 0.05  # of the mean speed: a crank that all but stops will stop in earnest
_NEWTON_STEPS = 10
_DRAG_ROUNDS = 7  # of Newton's method, since the drag depends on the speed that is being sought


class _Run(NamedTuple):
    fluctuation: Array
    delta: Array
    stall: Array
    """Above 0 if no turn can last as long as it should without the crank all but stopping."""


@dataclass(frozen=True)
class Running:
    loading: Loading

    def metrics(self, rotary: bool) -> list[Metric]:
        crank, output = (
            "The crank's range of speed over its mean, with machine.flywheel.",
            "The output's δ in time, likewise.",
        )
        metrics = [machine_metric("input_fluctuation", "", crank, lambda m: m.once(self._run).fluctuation, cost=60)]
        return (
            metrics + [machine_metric("delta_running", "", output, lambda m: m.once(self._run).delta, cost=60)] * rotary
        )

    def condition(self) -> Condition:
        return Condition(
            "the flywheel is too small to keep the crank turning; raise machine.flywheel or machine.speed",
            partial(worst_over_travel, self._stall, np.positive),
        )

    def _stall(self, motion: Motion) -> Array:
        return np.asarray(np.nan_to_num(motion.once(self._run).stall))

    def _run(self, motion: Motion) -> _Run:
        speed = np.where(motion.full_turn, given(motion, "machine.speed"), 0.0)
        if "machine.flywheel" not in motion.values or not speed.any():
            return _Run(*np.full((3, len(speed)), np.nan))
        rotary = motion.has("rotary")
        cells, shares, stall = self._solve(motion, np.where(speed == 0, np.nan, speed), fineness=3)
        delta = (
            np.ptp(cells.bounds(cells.samples[3] * shares), axis=0) / np.abs(motion["turns"])
            if rotary
            else speed * np.nan
        )
        return _Run(np.ptp(cells.bounds(shares), axis=0), delta, stall)

    def crank_speed(self, motion: Motion, fineness: int) -> tuple[Array, Array]:
        """For one design: rising inputs, and the true speed at each."""
        speed = motion["machine.speed"]
        cells, shares, _ = self._solve(motion, speed, fineness)
        return (motion.start + cells.running(np.ones_like(shares))).ravel(), (speed * shares).ravel()

    def _solve(self, motion: Motion, speed: Array, fineness: int) -> tuple[Cells, Array, Array]:
        """The cells, and on them what `_speeds` gives."""
        signals, span = [STATIC, DRAG, EASE, *[VELOCITY] * motion.has("rotary")], motion.stop - motion.start
        cells = motion.once(self.loading.pieces).cells(signals, fineness)
        static, drag, ease = cells.samples[:3]
        gain = 2 * ease / cells.each(speed * speed)
        if "load.damping" in motion.values:
            shares, stall = _damped_speeds(cells, static, drag * cells.each(speed), gain, span)
        else:
            shares, stall = _speeds(cells, cells.running(cells.each(cells.total(static) / span) - static), gain, span)
        return cells, shares, stall


def _damped_speeds(cells: Cells, static: Array, drag: Array, gain: Array, span: Array) -> tuple[Array, Array]:
    """Each round takes the drag as linear in the kinetic energy, about the speeds of the round before."""
    shares = np.ones_like(static)
    for _ in range(_DRAG_ROUNDS):
        decay = drag * gain / (2 * shares)
        kept = 1 + cells.damped(decay, decay)  # what each node has of a unit more of energy at the start
        shares, stall = _speeds(cells, cells.damped(decay, static + drag * shares / 2) / kept, gain * kept, span)
    return shares, stall


def _speeds(cells: Cells, work: Array, gain: Array, span: Array) -> tuple[Array, Array]:
    """The speed over its mean in time, whose square is gain · (energy + work); and how badly it stalls."""
    least = energy = cells.bounds(_STALLED**2 / gain - work)[1]
    stall = np.zeros_like(span)
    for step in range(_NEWTON_STEPS):
        slowness = (gain * (cells.each(energy) + work)) ** -0.5
        time, slope = cells.total(slowness) / span, cells.total(gain * slowness**3) / span
        stall = stall if step else np.maximum(1 - time, 0.0)
        energy = np.maximum(energy + (time * time - 1) * time / slope, least)  # on 1 / time², which is nearly linear
    return np.sqrt(gain * (cells.each(energy) + work)), stall
