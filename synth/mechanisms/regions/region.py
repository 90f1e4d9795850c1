"""A polygon that some points and bodies must stay inside or outside of, and its metric."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from objectives.motion import Array, Metric, Motion, Signal
from objectives.targets import Points
from objectives.travel import worst_over_travel
from synth.mechanisms.model import Model, coordinates
from synth.mechanisms.parts.metrics import layout_of
from synth.mechanisms.planar.structure import Body
from synth.mechanisms.regions.probe import Probe

ALL = "all"


class Member(NamedTuple):
    """A point or a body, and the side that it must keep to."""

    name: str
    is_body: bool
    keep_in: bool


class _Shape(NamedTuple):
    """All within `radius` of the hull of `core`, in the axes of the body or the point that carries it."""

    carrier: str
    turns: bool
    core: Points
    radius: Array | float


@dataclass(frozen=True, eq=False)
class Region:
    """`corners` are x + iy in the placed axes."""

    name: str
    corners: Points
    inside: tuple[str, ...]
    outside: tuple[str, ...]
    margin: float = 0.0

    @property
    def metric_name(self) -> str:
        return f"region.{self.name}"

    @property
    def demand(self) -> str:
        sides = (("inside", self.inside), ("outside", self.outside))
        wanted = " and ".join(f"{', '.join(listed)} {side}" for side, listed in sides if listed)
        return f"{wanted} by {self.margin:g}" if self.margin else wanted

    def members(self, model: Model) -> list[Member]:
        """Points come first, so that a miss is blamed on a point rather than on the bar that ends there."""
        bodies = [body.name for body in model.structure.bodies] if model.structure else []
        found = []
        for keep_in, listed in ((True, self.inside), (False, self.outside)):
            found += [Member(name, name not in model.joints, keep_in) for name in listed if name != ALL]
            if ALL in listed:
                found += [Member(name, False, keep_in) for name in model.joints]
                found += [Member(name, True, keep_in) for name in bodies]
        return sorted(dict.fromkeys(found), key=lambda member: member.is_body)

    def outermost(self, model: Model) -> list[Member]:
        """The members, less the points that a body among them covers. The last assembled come first."""
        members, bodies = self.members(model), model.structure.bodies if model.structure else []
        covered = {
            Member(point, False, keep_in)
            for body in bodies
            for keep_in in (True, False)
            if Member(body.name, True, keep_in) in members
            for point in body.points
        }
        return [member for member in reversed(members) if member not in covered]

    def metric(self, model: Model) -> Metric:
        meaning = f"How far it oversteps the region {self.name}; below 0, the room that it has to spare."
        cost = sum(1 + 2 * member.is_body for member in self.outermost(model)) * len(self.corners)
        return Metric(self.metric_name, "length", meaning, self.overstep, cost=cost)

    def overstep(self, motion: Any) -> Array:
        return _over_screw(self, self.outermost(motion.mechanism.model), motion)

    def offender(self, motion: Any) -> str:
        """What oversteps most in one design, in words."""
        members = self.members(motion.mechanism.model)
        depths = np.array([_over_screw(self, [member], motion)[0] for member in members])
        name, is_body, keep_in = members[int(np.argmax(depths >= depths.max() - 1e-6 * abs(depths.max())))]
        deed = "comes too near its edge" if depths.max() <= self.margin else "leaves it" if keep_in else "enters it"
        return f"the {'body' if is_body else 'point'} {name} {deed}"


def _over_screw(region: Region, members: list[Member], motion: Motion) -> Array:
    measure = functools.partial(_overstep, region, members)
    return np.maximum(worst_over_travel(measure, np.positive, motion), motion.once(measure))


def _overstep(region: Region, members: list[Member], motion: Any) -> Array:
    model = motion.mechanism.model
    carriers = [(name, False) for name in model.joints]
    carriers += [(body.name, True) for body in model.structure.bodies[1:]] if model.structure else []
    probe = Probe(motion, [signal for carrier in carriers for signal in _pose_signals(*carrier)], region.corners)
    worst = np.where(np.isnan(motion.start), np.nan, -np.inf)
    for member in members:
        for carrier, turns, core, radius in _shapes(member, motion):
            row = carriers.index((carrier, turns))
            worst = radius + probe.deepest(row, turns, core, member.keep_in, worst - radius)
    return np.asarray(worst + region.margin)


def _pose_signals(carrier: str, turns: bool) -> list[Signal]:
    """A point has no angle; its x fills the place."""
    owner, parts = (f"body.{carrier}", ("x", "y", "angle")) if turns else (f"point.{carrier}", ("x", "y", "x"))
    return [Signal(f"{owner}.{part}", order) for order in (0, 1) for part in parts]


def _shapes(member: Member, motion: Any) -> Iterator[_Shape]:
    model, centre = motion.mechanism.model, np.zeros((len(motion.start), 1), complex)
    if not member.is_body:
        yield _Shape(member.name, False, centre, 0.0)
        return
    frame = model.structure.frame
    body = next(body for body in model.structure.bodies if body.name == member.name)
    if "buildable" in motion.mechanism.built_in_metrics:
        layout = motion.once(layout_of)
        for owner, core, radius in (*(piece.shape for piece in layout.pieces), *(c.room for c in layout.columns)):
            if owner == body.name and body is not frame:
                yield _Shape(owner, True, core, radius)
            elif owner == body.name and frame.points:
                pivot = next(iter(frame.points))
                yield _Shape(pivot, False, core - motion.once(_places)[pivot][:, None], radius)
    if body is frame:
        yield from (_Shape(point, False, centre, 0.0) for point in frame.points)
    elif "buildable" not in motion.mechanism.built_in_metrics:
        yield _Shape(body.name, True, _skeleton(body, motion), 0.0)


def _places(motion: Any) -> dict[str, Points]:
    """Of the points, where the input starts."""
    names = motion.mechanism.model.joints
    found = motion.sample([signal for name in names for signal in coordinates(name, "xy")], motion.start[:, None])
    return dict(zip(names, found[0::2, :, 0] + 1j * found[1::2, :, 0], strict=True))


def _skeleton(body: Body, motion: Any) -> Points:
    """(design, point) in the body's axes: its points, and both ends of each block's travel on it."""
    model = motion.mechanism.model
    bodies = [each.name for each in model.structure.bodies[1:]]
    signals = [Signal(f"body.{name}.{part}") for name in bodies for part in ("x", "y", "angle")]

    def pose(name: str, inputs: Array) -> tuple[Points, Points]:
        x, y, angle = motion.sample(signals, inputs).reshape(len(bodies), 3, *inputs.shape)[bodies.index(name)]
        return x + 1j * y, np.exp(1j * angle)

    origin, axis = pose(body.name, motion.start[:, None])
    places = motion.once(_places)
    found = [(places[point][:, None] - origin) / axis for point in body.points if point in places]
    for guide in model.structure.guides:
        if guide.track.body is body:
            travel = motion.extremes(Signal(f"slide.{guide.block.name}"))
            ends = np.column_stack([travel.at_low, travel.at_high])
            origin, axis = pose(body.name, ends)
            found.append((pose(guide.block.name, ends)[0] - origin) / axis)
    return np.hstack(found or [0 * origin])
