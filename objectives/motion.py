"""What a metric may ask of a motion, and how a metric is declared."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Shared = TypeVar("Shared")


class Signal(NamedTuple):
    """A quantity of the mechanism, or its derivative by the input angle. Angles are radians.

    >>> acceleration = Signal("output", order=2)
    """

    channel: str
    order: int = 0


class Extremes(NamedTuple):
    """A signal's least and greatest value, the input angles there, and a rough integral."""

    low: Array
    high: Array
    at_low: Array
    at_high: Array
    integral: Array

    @property
    def span(self) -> Array:
        return self.high - self.low

    @property
    def peak(self) -> Array:
        return np.maximum(-self.low, self.high)


class Cells(Protocol):
    """Signals sampled finely enough to be summed. Values are (cell, node); answers have one entry a design."""

    @property
    def samples(self) -> Array:
        """(signal, cell, node)."""

    def joined(self, owner: NDArray[np.int64], count: int) -> Cells:
        """With each design taken as the next piece of its owner, one of `count`."""

    def each(self, values: Array) -> Array:
        """A number for each design, at each of its cells."""

    def total(self, values: Array) -> Array:
        """The integral over the input."""

    def running(self, values: Array) -> Array:
        """The integral from the input's start up to each node."""

    def damped(self, decay: Array, values: Array) -> Array:
        """The y with y′ + decay · y = c − values, for the constant c that makes it 0 at both ends of the input."""

    def bounds(self, values: Array) -> Array:
        """The least and the greatest, between the nodes too."""


class Motion(Protocol):
    """The motions of a batch of designs. Every answer has one entry a design, NaN if it cannot move.

    >>> def top_speed(motion: Motion):
    ...     return motion.extremes(Signal("output", 1)).high
    """

    start: Array
    """Where the input begins: in radians, or as a length where the feature "linear-input" says so."""
    stop: Array
    asked_start: Array
    """The start, for designs that cannot move too."""

    @property
    def cycle(self) -> Array:
        """The input after which the motion repeats: a turn, but for geared cranks; infinite for a linear input."""

    @property
    def values(self) -> Mapping[str, Array]:
        """The parameters."""

    @property
    def full_turn(self) -> NDArray[np.bool_]: ...

    def __getitem__(self, name: str) -> Array:
        """A parameter or a metric, in the units that users see."""

    def column(self, name: str) -> Array:
        """The same, where a name of the user's hides a built-in metric."""

    def once(self, compute: Callable[[Motion], Shared]) -> Shared:
        """`compute(self)`, remembered: for work that several metrics share."""

    def has(self, feature: str) -> bool:
        """Whether the mechanism has a feature that a metric may require."""

    def channels(self, prefix: str = "") -> list[str]:
        """The names of the mechanism's quantities."""

    def constant(self, channel: str) -> Array:
        """A quantity that does not move. It is known for a design that cannot move, too."""

    def extremes(self, signal: Signal) -> Extremes:
        """Exact, however narrow the peaks."""

    def survey(self, signals: Sequence[Signal]) -> list[Extremes]:
        """Several signals' extremes in one pass."""

    def roots(self, signal: Signal, *levels: Array | float) -> Array:
        """(design, level, crossing): the input angles where the signal crosses each level, then NaN."""

    def mean_roots(self, squares: Sequence[Signal]) -> Array:
        """(signal, design): the mean over the input of a magnitude, given its square."""

    def cells(self, signals: Sequence[Signal], fineness: int = 1) -> Cells: ...

    def sample(self, signals: Sequence[Signal], angles: Array) -> Array:
        """(signal, design, angle), for one row of input angles or a row a design."""

    def passing_angles(self, points: NDArray[np.complex128]) -> Array:
        """(design, point): the input angles at which the traced point best passes each x + iy, in order."""

    def posing_angles(self, points: NDArray[np.complex128], directions: NDArray[np.complex128], lever: float) -> Array:
        """The same, where its body is also to turn as the unit `directions` do. A radian counts as `lever`."""

    def between(self, start: Array, stop: Array) -> Motion:
        """The same designs over another range of the input."""

    def over(
        self, rows: NDArray[Any], start: Array, stop: Array, constants: Mapping[str, Array] | None = None
    ) -> Motion:
        """Some designs, each over a range of its own, whether or not they can move over the one asked for.

        `constants` are values that the equations take for just that range.
        """

    def select(self, rows: NDArray[Any], **changed: Array) -> Motion:
        """Some of the designs, with some parameters changed."""


@dataclass(frozen=True)
class Metric:
    """A number that describes a design. A mechanism has it if it offers all that it `requires`.

    `unit` is "length", "angle", a rate such as "length/rad", or empty. `needs` lists extremes worth
    finding in the pass that all metrics share; "margin." stands for every channel that starts so.
    A metric with `classes` computes an index into them. A `static` one needs no motion. `cost`
    is rough microseconds a design; a search sets its default budget by it. One that is not
    `listed` is worked out only when it is named.

    >>> Metric("top_speed", "", "Greatest speed.", lambda m: m.extremes(Signal("output", 1)).high).name
    'top_speed'
    """

    name: str
    unit: str
    meaning: str
    compute: Callable[[Motion], Array]
    requires: tuple[str, ...] = ()
    needs: tuple[Signal, ...] = ()
    classes: tuple[str, ...] = ()
    static: bool = False
    cost: float = 1.0
    listed: bool = True
    graded_by: str = ""
    """For a metric that is 1 or 0: another that is 0 where this is 1, and grows from there for a search to follow."""


@dataclass(frozen=True)
class Condition:
    """A demand of feasibility besides assembling. `violation` is 0 where it is met, else graded."""

    reason: str
    violation: Callable[[Motion], Array]
    requires: tuple[str, ...] = ()
    needs: tuple[Signal, ...] = ()


def input_scale(motion: Motion) -> float:
    """From the input as users write it, in degrees or as a length, to the motion's."""
    return 1.0 if motion.has("linear-input") else math.pi / 180


POSITION, VELOCITY, ACCELERATION = (Signal("output", order) for order in range(3))
