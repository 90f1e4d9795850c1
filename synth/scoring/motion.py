"""Answers the metrics' questions about a batch of designs by calling the kernel."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array, Cells, Extremes, Motion, Shared, Signal
from objectives.poses import BODY, PoseTarget
from objectives.targets import TRACE, Points
from synth.errors import InputError
from synth.kernel import sweep
from synth.kernel.compiling.program import Program
from synth.kernel.fitting.poses.finding import fit_poses
from synth.mechanisms.mechanism import Mechanism


class BatchMotion:
    """The `objectives.Motion` of some designs. Each answer is worked out once."""

    def __init__(
        self,
        mechanism: Mechanism,
        values: Mapping[str, Array],
        start: Array,
        stop: Array,
        derived: Mapping[str, Array] | None = None,
    ) -> None:
        self.mechanism = mechanism
        self.values = values
        self.start = start  # NaN tells the kernel to pass a design by
        self.stop = stop
        self.asked_start = start
        self._model = mechanism.model
        with np.errstate(all="ignore"):
            self._derived = derived or {"input.start": start} | (self._model.derive or _nothing)(values)
        self._extremes: dict[Signal, Extremes] = {}
        self._remembered: dict[object, object] = {}
        self._taken_from: tuple[BatchMotion, Any] | None = None

    @classmethod
    def of(cls, mechanism: Mechanism, given: Mapping[str, Any]) -> BatchMotion:
        """From numbers, and arrays of one length."""
        values = {name: np.asarray(value, float) for name, value in mechanism.complete(given).items()}
        count = max(value.size for value in values.values())
        values |= {name: _repeated(value, count) for name, value in values.items() if value.shape != (count,)}
        if "input_from" in values:
            start, stop = np.radians(values["input_from"]), np.radians(values["input_to"])
            motion = cls(mechanism, values, start, stop)
            motion.stop = np.minimum(stop, start + motion.cycle)
            return motion
        own = mechanism.model.input_range
        return cls(mechanism, values, *(own(values) if own else (np.zeros(count), np.full(count, math.tau))))

    def __len__(self) -> int:
        return len(self.start)

    @property
    def cycle(self) -> Array:
        turns = math.inf if self.has("linear-input") else self._derived.get("cycle", 1.0)
        return np.asarray(math.tau * turns)

    @property
    def full_turn(self) -> NDArray[np.bool_]:
        # A loop may need two turns of its input to come back to the same pose.
        whole = self.stop - self.start > self.cycle * (1 - 2e-13)
        return np.asarray(whole & (self._derived.get("repeats", 1.0) == 1))

    def __getitem__(self, name: str) -> Array:
        """Built-in metrics ask this way, so that no name of the user's changes their results."""
        metric = self.mechanism.built_in_metrics.get(name)
        return self.once(metric.compute) if metric else self.column(name)

    def column(self, name: str) -> Array:
        """A parameter or a metric by the name that the user sees."""
        metric = self.mechanism.metrics.get(name)
        return self.once(metric.compute) if metric else self.values[name]

    def once(self, compute: Callable[[Motion], Shared]) -> Shared:
        if compute not in self._remembered:
            with np.errstate(all="ignore"):
                self._remembered[compute] = compute(self)
        return cast(Shared, self._remembered[compute])

    def has(self, feature: str) -> bool:
        return feature in self._model.features

    def channels(self, prefix: str = "") -> list[str]:
        return [name for name in self._model.channels if name.startswith(prefix)]

    def constant(self, channel: str) -> Array:
        if self._model.moves(channel):
            raise InputError(f"the channel {channel} moves, so it is no constant. Ask for its extremes.")
        return self._still([Signal(channel)])[0]

    def extremes(self, signal: Signal) -> Extremes:
        return self.survey([signal])[0]

    def survey(self, signals: Sequence[Signal]) -> list[Extremes]:
        new = [signal for signal in dict.fromkeys(signals) if signal not in self._extremes]
        still = [signal for signal in new if not self._model.moves(signal.channel)]
        if still:
            for signal, value in zip(still, self._still(still), strict=True):
                self._extremes[signal] = Extremes(
                    value, value, self.start, self.start, value * (self.stop - self.start)
                )
        if len(still) < len(new):
            self._find([signal for signal in new if signal not in still], guarded=False)
        return [self._extremes[signal] for signal in signals]

    def follow(self, signals: Sequence[Signal]) -> NDArray[np.bool_]:
        """Survey the signals while watching the margins. Returns which designs get through."""
        watched = [signal for signal in signals if self._model.moves(signal.channel)]
        watched = watched or [Signal(self._model.margins[0].channel)]
        self._find(watched, guarded=True)
        return ~np.isnan(self._extremes[watched[0]].low)

    def drop(self, rows: NDArray[Any]) -> None:
        """Spend no more work on these designs."""
        self.start = self.start.copy()
        self.start[rows] = np.nan

    def roots(self, signal: Signal, *levels: Array | float) -> Array:
        table = np.empty((len(self), len(levels)))
        for column, level in enumerate(levels):
            table[:, column] = level
        return sweep.roots(*self._prepared([signal], 3), self.start, self.stop, table, self._wraps(signal))

    def mean_roots(self, squares: Sequence[Signal]) -> Array:
        return sweep.mean_roots(*self._prepared(squares, 1), self.start, self.stop)

    def cells(self, signals: Sequence[Signal], fineness: int = 1) -> Cells:
        return sweep.cells(*self._prepared(signals, 1), self.start, self.stop, fineness)

    def sample(self, signals: Sequence[Signal], angles: Array) -> Array:
        table = np.empty((len(self), np.shape(angles)[-1]))
        table[:] = angles
        return sweep.samples(*self._prepared(signals, 1), table)

    def passing_angles(self, points: Points) -> Array:
        return sweep.passing_angles(*self._prepared(TRACE, 3), self.start, self.stop, self.full_turn, points)

    def best_poses(self, points: Points, timing: Array | None, low: Array, high: Array) -> Array:
        """(design, x y turn scale) within the bounds, that lay the traced curve best over the points."""
        return sweep.best_poses(
            *self._prepared(TRACE, 3), self.start, self.stop, self.full_turn, points, timing, low, high
        )

    def posing_angles(self, points: Points, directions: Points, lever: float) -> Array:
        return self._fit_poses(points, directions, lever, None)[0]

    def best_placements(self, target: PoseTarget, low: Array, high: Array) -> Array:
        """As `best_poses`, for a body and its untimed poses."""
        return self._fit_poses(np.tile(target.points, (len(self), 1)), target.directions, target.lever, (low, high))[1]

    def _fit_poses(self, *wanted: Any) -> tuple[Array, Array]:
        return fit_poses(*self._prepared(BODY, 3, guarded=True), self.start, self.stop, self.full_turn, *wanted)

    def between(self, start: Array, stop: Array) -> BatchMotion:
        start = np.where(np.isnan(self.start), np.nan, start)
        return self._lend(BatchMotion(self.mechanism, self.values, start, stop.copy(), self._derived), slice(None))

    def over(
        self, rows: NDArray[Any], start: Array, stop: Array, constants: Mapping[str, Array] | None = None
    ) -> BatchMotion:
        values, derived = (
            {name: column[rows] for name, column in each.items()} for each in (self.values, self._derived)
        )
        return self._lend(BatchMotion(self.mechanism, values, start, stop, {**derived, **(constants or {})}), rows)

    def select(self, rows: NDArray[Any], **changed: Array) -> BatchMotion:
        if not changed:
            return self.over(rows, self.start[rows], self.stop[rows])
        values = {name: column[rows] for name, column in self.values.items()} | changed
        return self._lend(BatchMotion(self.mechanism, values, self.start[rows], self.stop[rows]), rows)

    def overlaps(self, poses: Sequence[Signal], *shapes: Any) -> Array:
        """See `sweep.overlaps`."""
        return sweep.overlaps(*self._prepared(poses, 3), self.start, self.stop, *shapes)

    def prepared(self, signals: Sequence[Signal], depth: int) -> tuple[Program, Array]:
        """The compiled code for some signals, and each design's constants for it."""
        return self._prepared(signals, depth)

    def measured(self, name: str) -> Array:
        """See `Model.measure`. A part of a motion, or another setting of its screw, has the values of the whole."""
        if self._taken_from:
            whole, rows = self._taken_from
            return whole.measured(name)[rows]
        if self._model.measure is None:
            raise KeyError(name)
        return self.once(self._model.measure)[name]

    def _lend(self, part: BatchMotion, rows: Any) -> BatchMotion:
        part._taken_from = (self, rows) if self._model.measure else None
        return part

    def _find(self, signals: Sequence[Signal], guarded: bool) -> None:
        wraps = [self._wraps(signal) for signal in signals]
        prepared = self._prepared(signals, 3, guarded)
        if self._model.breaks and any(signal.channel in self._model.piecewise for signal in signals):
            found = sweep.piecewise_extremes(*prepared, self.start, self.stop, self._model.breaks(self.values), wraps)
        else:
            found = sweep.extremes(*prepared, self.start, self.stop, wraps)
        self._extremes |= {signal: Extremes(*rows) for signal, rows in zip(signals, found, strict=True)}

    def _prepared(self, signals: Sequence[Signal], depth: int, guarded: bool = False) -> tuple[Program, Array]:
        program = self._model.program(signals, depth, guarded)
        return program, program.constants(_Constants(self, self.values, self._derived), len(self))

    def _still(self, signals: Sequence[Signal]) -> Array:
        return self._model.still_program(signals)(_Constants(self, self.values, self._derived), len(self))

    def _wraps(self, signal: Signal) -> bool:
        return signal.order == 0 and signal.channel in self._model.angles


class _Constants(dict[str, Array]):
    """All that a program may ask for. What must be measured on the motion is worked out only if it does."""

    def __init__(self, motion: BatchMotion, values: Mapping[str, Array], derived: Mapping[str, Array]) -> None:
        super().__init__({**values, **derived})
        self._motion = motion

    def __missing__(self, name: str) -> Array:
        return self._motion.measured(name)


def _nothing(values: Mapping[str, Array]) -> dict[str, Array]:
    return {}


def _repeated(number: Array, count: int) -> Array:
    """As np.broadcast_to, which takes five times as long; a search does this for each brood."""
    view: Array = np.ndarray(count, float, number.reshape(1).copy(), strides=(0,))
    view.flags.writeable = False
    return view
