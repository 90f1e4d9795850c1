"""A mechanism's equations, recorded once: its quantities, its margins and how to draw it."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from objectives.motion import Array, Motion, Signal
from synth.kernel.algebra.jets import Jet, Number, as_jet
from synth.kernel.algebra.vectors import Vector
from synth.kernel.compiling.program import Program, StillProgram

if TYPE_CHECKING:
    from synth.mechanisms.planar.structure import Structure

BY_LENGTH = {"length/rad": "", "length/rad²": "1/length", "rad/rad": "rad/length", "rad/rad²": "rad/length²"}
"""The units of rates by the input, where that is a length."""


class Margin(NamedTuple):
    """A channel that must stay above zero, and the reasons to give when it is below and at zero.

    `below` may hold a {} for how far below.
    """

    channel: str
    below: str
    at_zero: str


class Part(NamedTuple):
    """Something to draw through named points.

    link    bars from point to point; two points with a label are dimensioned
    plate   a rigid triangle
    slot    a guide from the first point toward the second, with a block at the third
    cylinder    from its base to its piston's eye
    ground  a fixed pivot
    drive   an arrow round the first point, for the crank whose pin is the second
    axis    a joint's axis, between two points
    screw   the adjusting screw, from end to end
    circle  round the first point, through the second
    profile a cam: the point's path, turning with the input
    ruled   the surface that the line between two points sweeps
    revolution  the point's path, revolved about z
    dimension   a labelled distance that no bar shows
    """

    kind: Literal[
        "link",
        "plate",
        "slot",
        "cylinder",
        "ground",
        "drive",
        "axis",
        "screw",
        "circle",
        "profile",
        "ruled",
        "revolution",
        "dimension",
    ]
    points: tuple[str, ...]
    label: str = ""


class Diagram(NamedTuple):
    """A quantity to plot against the input. A `squared` signal is shown by its root."""

    name: str
    unit: str
    signal: Signal
    squared: bool = False


class Row(NamedTuple):
    """A link's dimensions that a drawing cannot show, as (name, unit, channel)."""

    link: str
    dimensions: tuple[tuple[str, str, str], ...]


class Lack(NamedTuple):
    """Values or metrics of a machine that this one cannot have: a pattern for their plain names, and why not."""

    names: str
    reason: str


@dataclass(eq=False)
class Model:
    """`features` say which metrics apply. The channel "output" is the output, "scale" a typical length."""

    features: set[str] = field(default_factory=set)
    channels: dict[str, Jet] = field(default_factory=dict)
    angles: set[str] = field(default_factory=set)
    """The channels that are angles, and so wrap round."""
    margins: list[Margin] = field(default_factory=list)
    """In the order of assembly: each may rely on those before it."""
    points: dict[str, Vector] = field(default_factory=dict)
    joints: list[str] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    diagrams: list[Diagram] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    traced: str | None = None
    cost: float = 1.0
    """Rough microseconds to follow one design's motion."""
    structure: Structure | None = None
    """A planar linkage's bodies and joints."""
    doubts: list[str] = field(default_factory=list)
    """What its file allows but its author hardly meant."""
    lacks: list[Lack] = field(default_factory=list)
    input_range: Callable[[Mapping[str, Array]], tuple[Array, Array]] | None = None
    """Where the input starts and stops, if that is neither a turn nor given by input_from and input_to."""
    drawn_range: Callable[[Mapping[str, float]], float] | None = None
    """How much input a picture shows, if that differs."""
    piecewise: set[str] = field(default_factory=set)
    """The channels that are smooth only between the input angles that `breaks` gives each design."""
    breaks: Callable[[Mapping[str, Array]], Array] | None = None
    derive: Callable[[Mapping[str, Array]], dict[str, Array]] | None = None
    """Further values for the equations, worked out from the parameters with NumPy.

    Among them, "cycle" is the input's turns until the motion repeats, and "repeats" is 0 where it does not.
    """
    measure: Callable[[Motion], dict[str, Array]] | None = None
    """Further values that rest on the whole motion, as the mass of a slotted link does on its block's travel."""
    advise: Callable[[Mapping[str, float]], str] | None = None
    """A cure for an infeasible design, with no full stop, or "". It may be slow: searches never ask for it."""
    _programs: dict[object, Program] = field(default_factory=dict)

    _still_programs: dict[object, StillProgram] = field(default_factory=dict)

    @property
    def input_unit(self) -> str:
        """The kernel's input is in radians for an "angle", and in the length unit for a "length"."""
        return "length" if "linear-input" in self.features else "angle"

    def copy(self) -> Model:
        """One that can be added to."""
        twin = copy.copy(self)
        vars(twin).update(
            {name: copy.copy(value) for name, value in vars(self).items() if isinstance(value, dict | list | set)}
        )
        return twin

    def add_point(self, name: str, position: Vector, joint: bool = True) -> Vector:
        """A joint is labelled in drawings and counts toward the size; other points only help to draw."""
        self.points[name] = position
        for axis, coordinate in zip("xyz", position, strict=True):
            self.channels[f"point.{name}.{axis}"] = coordinate
            if joint and (axis != "z" or "spatial" in self.features):
                self.channels[f"joint.{name}.{axis}"] = coordinate
        if joint:
            self.joints.append(name)
        return position

    def add_margin(self, channel: str, value: Number, below: str, at_zero: str = "") -> None:
        self.channels[channel] = as_jet(value)
        self.margins.append(Margin(channel, below, at_zero or below))
        if channel.startswith("margin.transmission."):
            self.features.add("transmission")

    def add_angle(self, channel: str, angle: Jet) -> None:
        self.channels[channel] = angle
        self.angles.add(channel)

    def add_row(self, link: str, **dimensions: Jet) -> None:
        """`twist` and `angle` are degrees, and any other dimension is a length."""
        units = {name: "angle" if name in ("twist", "angle") else "length" for name in dimensions}
        self.channels |= {f"row.{link}.{name}": value for name, value in dimensions.items()}
        self.rows.append(Row(link, tuple((name, unit, f"row.{link}.{name}") for name, unit in units.items())))

    def set_output(self, output: Jet, *features: str) -> None:
        """The features are "rotary" or "sliding", and "swings" if it can rock or slide to and fro.

        "single-swing" vouches that it turns back only twice in a turn, which spares its metrics a pass.
        """
        self.features.update(features)
        self.channels["output"] = output
        units = ("length", "length/rad", "length/rad²")
        if "rotary" in features:
            self.angles.add("output")
            units = ("angle", "rad/rad", "rad/rad²")
        if self.input_unit == "length":
            units = (units[0], BY_LENGTH[units[1]], BY_LENGTH[units[2]])
        names = ("output", "velocity", "acceleration")
        self.diagrams[:0] = [Diagram(names[order], units[order], Signal("output", order)) for order in range(3)]

    def trace(self, name: str) -> None:
        """Choose the point whose path is drawn and matched to targets."""
        self.traced = name
        self.channels |= {f"trace.{axis}": value for axis, value in zip("xyz", self.points[name], strict=True)}

    def why_not(self, plain_name: str) -> str | None:
        return next((lack.reason for lack in self.lacks if re.fullmatch(lack.names, plain_name)), None)

    def moves(self, channel: str) -> bool:
        return self.channels[channel].varying

    def program(self, signals: Sequence[Signal], depth: int, guarded: bool = False) -> Program:
        """Compiled code for the signals. A guarded program also watches every margin."""
        key = (tuple(signals), depth, guarded)
        if key not in self._programs:
            margins = [self.channels[margin.channel] for margin in self.margins] if guarded else []
            self._programs[key] = Program([(self.channels[s.channel], s.order) for s in signals], depth, margins)
        return self._programs[key]

    def still_program(self, signals: Sequence[Signal]) -> StillProgram:
        key = tuple(signals)
        if key not in self._still_programs:
            self._still_programs[key] = StillProgram([self.channels[s.channel].derivative(s.order) for s in signals])
        return self._still_programs[key]


def coordinates(name: str, axes: str = "xyz") -> list[Signal]:
    return [Signal(f"point.{name}.{axis}") for axis in axes]
