"""What it takes to drive a machine at a constant speed, and what its joints and its frame must bear."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from objectives.loading import Loading, Pieces, given
from objectives.motion import ACCELERATION, VELOCITY, Array, Metric, Motion, Signal
from objectives.travel import Measure, worst_over_travel

DRIVE, FRICTION = Signal("loaded.drive"), Signal("loaded.friction")
SHAKING = Signal("shaking.force²"), Signal("shaking.moment")
PINS, GUIDES = "loaded.pin².", "loaded.guide."  # a pin has a channel for each body on it: PINS + "A.OA"
_LOT = 1024  # designs whose samples fit the cache together
NEEDS = {  # the values without which a metric is absent, or says nothing
    "flywheel": ("machine.speed", "machine.fluctuation"),
    "efficiency": ("machine.friction",),
    "input_fluctuation": ("machine.speed", "machine.flywheel"),
    "delta_running": ("machine.speed", "machine.flywheel"),
    **dict.fromkeys(
        ("power", "shaking_force", "shaking_moment", "output_speed", "output_acceleration"), ("machine.speed",)
    ),
}


def machine_metric(
    name: str,
    unit: str,
    meaning: str,
    measure: Measure,
    badness: Callable[[Array], Array] = np.positive,
    cost: float = 5,
) -> Metric:
    """With a screw, it is the worst over its travel."""
    return Metric(name, unit, meaning, partial(worst_over_travel, measure, badness), needs=(VELOCITY,), cost=cost)


@dataclass(frozen=True)
class Forces:
    loading: Loading

    def drive_metrics(self, linear: bool, sliding: bool | None) -> list[Metric]:
        """`linear` is said of the input, and `sliding` of the output, if there is one."""
        unit, what = (
            ("N", "force of the drive") if linear else ("N·m", "torque on the crank, counter-clockwise positive")
        )
        metrics = [
            machine_metric("torque_max", unit, f"Greatest {what}.", lambda m: m.once(self._drive)[1]),
            machine_metric("torque_min", unit, "The least.", lambda m: m.once(self._drive)[0], np.negative),
            machine_metric("torque_mean", unit, "Its mean.", self._mean, np.abs),
            machine_metric("torque_rms", unit, "Its root mean square.", self._rms),
            machine_metric(
                "power", "W", "The drive's mean power.", lambda m: self._mean(m) * given(m, "machine.speed")
            ),
            machine_metric("energy_swing", "J", "The range of the drive's work beyond its mean.", self._swing),
        ]
        if not linear:
            meaning = "The inertia on the crank that keeps its speed within machine.fluctuation."
            metrics.append(machine_metric("flywheel", "kg·m²", meaning, self._flywheel))
        if sliding is not None:
            per_second = "m/s" if sliding else "rad/s"
            metrics += [
                machine_metric("output_speed", per_second, "The output's greatest speed.", partial(_by_time, VELOCITY)),
                machine_metric(
                    "output_acceleration",
                    f"{per_second}²",
                    "Its greatest acceleration.",
                    partial(_by_time, ACCELERATION),
                ),
            ]
        return [*metrics, Metric("moving_mass", "kg", "Of all moving bodies.", lambda m: m.constant("mass.moving"))]

    def joint_metrics(self, pins: Sequence[str], blocks: Sequence[str], screw: bool) -> list[Metric]:
        on_pin, on_guide = partial(self._peak_of, self._pins), partial(self._peak_of, self._guides)
        metrics = [
            machine_metric(f"force_{pin}", "N", f"Greatest force on the pin {pin}.", partial(on_pin, f"{PINS}{pin}."))
            for pin in pins
        ]
        metrics += [machine_metric("joint_force", "N", "Greatest force on any pin.", partial(on_pin, PINS))] * bool(
            pins
        )
        metrics += [
            machine_metric(
                f"guide_force_{block}",
                "N",
                f"Greatest force across the guide of {block}.",
                partial(on_guide, f"{GUIDES}{block}."),
            )
            for block in blocks
        ]
        if screw:
            meaning = "Greatest force on the pivot along its screw."
            metrics.append(machine_metric("screw_force", "N", meaning, self._screw))
        return [
            *metrics,
            machine_metric("shaking_force", "N", "Greatest rate of change of momentum.", _shaking_force),
            machine_metric(
                "shaking_moment",
                "N·m",
                "The same of angular momentum about the crank's axis.",
                lambda m: m.survey(SHAKING)[1].peak,
            ),
            machine_metric(
                "efficiency",
                "",
                "An estimate, from the friction work of the frictionless forces.",
                self._efficiency,
                np.negative,
                20,
            ),
        ]

    def _pieces(self, motion: Motion) -> Pieces:
        return motion.once(self.loading.pieces)

    def _drive(self, motion: Motion) -> Array:
        return np.asarray(self._pieces(motion).bounds([DRIVE])[0])

    def _sums(self, motion: Motion) -> Array:
        """The drive's mean, its mean square, and the range of its work beyond the mean."""
        spans, sums = motion.stop - motion.start, np.empty((3, len(motion.stop)))
        for rows, pieces in self._pieces(motion).lots(_LOT):
            cells = pieces.cells([DRIVE])
            drive, span = cells.samples[0], spans[rows]
            mean = cells.total(drive) / span
            low, high = cells.bounds(cells.running(drive - cells.each(mean)))
            sums[:, rows] = mean, cells.total(drive * drive) / span, high - low
        sums[2] *= motion.constant("machine.input_unit")
        return sums

    def _mean(self, motion: Motion) -> Array:
        """Without a net load the halves cancel, and what is left is the error of the sum."""
        mean, square, _ = motion.once(self._sums)
        return np.where(mean * mean < 1e-14 * square, 0.0, mean)

    def _rms(self, motion: Motion) -> Array:
        return np.asarray(np.sqrt(motion.once(self._sums)[1]))

    def _swing(self, motion: Motion) -> Array:
        return np.asarray(motion.once(self._sums)[2])

    def _flywheel(self, motion: Motion) -> Array:
        allowed = given(motion, "machine.fluctuation") * given(motion, "machine.speed") ** 2
        return np.where(motion.full_turn & (allowed > 0), self._swing(motion) / allowed, np.nan)

    def _pins(self, motion: Motion) -> dict[str, Array]:
        names = motion.channels(PINS)
        # The drive is usually wanted too, and costs much less in this pass than in one of its own.
        squares = self._pieces(motion).bounds([*map(Signal, names), DRIVE])[:-1, 1]
        return dict(zip(names, np.sqrt(np.abs(squares)), strict=True))

    def _guides(self, motion: Motion) -> dict[str, Array]:
        names = motion.channels(GUIDES)
        return dict(
            zip(names, np.abs(self._pieces(motion).bounds([Signal(name) for name in names])).max(axis=1), strict=True)
        )

    def _peak_of(self, peaks: Callable[[Motion], dict[str, Array]], prefix: str, motion: Motion) -> Array:
        return np.asarray(
            np.max([peak for name, peak in motion.once(peaks).items() if name.startswith(prefix)], axis=0)
        )

    def _screw(self, motion: Motion) -> Array:
        return np.asarray(np.abs(self._pieces(motion).bounds([Signal("loaded.screw")])[0]).max(axis=0))

    def _efficiency(self, motion: Motion) -> Array:
        if "machine.friction" not in motion.values:
            return np.full_like(motion.stop, np.nan)
        cells = self._pieces(motion).cells([FRICTION], fineness=4)
        lost = cells.total(cells.samples[0]) / (motion.stop - motion.start)
        useful = self._mean(motion) * motion.constant("machine.direction")
        return np.where(useful >= 0, useful / (useful + lost), np.nan)


def _by_time(signal: Signal, motion: Motion) -> Array:
    rate = np.abs(given(motion, "machine.speed")) / motion.constant("machine.input_unit")
    return np.asarray(motion.extremes(signal).peak * motion.constant("machine.output_unit") * rate**signal.order)


def _shaking_force(motion: Motion) -> Array:
    return np.asarray(np.sqrt(np.abs(motion.survey(SHAKING)[0].high)))
