"""A design's geometry as polylines, frame by frame. Every drawing, file and page starts from it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from objectives.motion import Array, Signal
from objectives.sphere_path import CENTRE, ORIENTATION, orientation
from objectives.targets import Points
from synth.analysis.design import Design
from synth.analysis.pose_flags import carried_flag, in_space, wanted_flags
from synth.analysis.solid import Solid
from synth.mechanisms.model import Part, coordinates
from synth.scoring.motion import BatchMotion
from synth.study.input_axis import InputAxis

_CURVE_POINTS = 721
REGIONS = {"room": 0.6, "obstacle": 0.12}
"""The kinds of region, and how far a picture grows to show each, as a share of the mechanism's size."""


@dataclass(frozen=True)
class Shape:
    """`points` is (frame, vertex, xyz); a shape that stands still has one frame.

    Kinds: link, plate, profile, guide, block, axis, arrow, force, screw, tick, curve, target and surface;
    room and obstacle for regions; pose for a wanted pose, and flag for its twin on the moving body.
    """

    kind: str
    points: Array
    label: str = ""

    def at(self, frame: int) -> Array:
        return np.asarray(self.points[frame % len(self.points)])


@dataclass(frozen=True)
class MovingPart:
    """A solid, with the `origin` and the x `axis` of its body at each frame, as x + iy."""

    solid: Solid
    origin: Points
    axis: Points

    def place(self, points: Sequence[complex] | Points) -> Points:
        """(frame, point), from the body's axes."""
        return np.asarray(self.origin[:, None] + self.axis[:, None] * np.asarray(points))

    def box(self) -> Array:
        """(frame, low or high, xyz), with z left at 0."""
        corners, radius = self.place(self.solid.outline.corners), self.solid.outline.radius
        xy = np.stack([corners.real, corners.imag], axis=2)
        return np.pad(np.stack([xy.min(axis=1) - radius, xy.max(axis=1) + radius], axis=1), ((0, 0), (0, 0), (0, 1)))


@dataclass
class Scene:
    axis: InputAxis
    inputs: Array
    """At each frame, in degrees or as a length."""
    spatial: bool
    closed: bool
    """Whether the last frame leads on to the first."""
    shapes: list[Shape] = field(default_factory=list)
    dimensions: list[Shape] = field(default_factory=list)
    joints: dict[str, Array] = field(default_factory=dict)
    grounds: list[str] = field(default_factory=list)

    labels: dict[str, str] = field(default_factory=dict)
    """For each joint. Those that lie in one place share a label."""
    poses: list[str] = field(default_factory=list)
    """For each frame, where one input angle does not tell the pose."""
    parts: list[MovingPart] = field(default_factory=list)
    """From back to front."""

    def pose(self, frame: int) -> str:
        return self.poses[frame] if self.poses else self.axis.caption(self.inputs[frame])

    @property
    def key(self) -> str:
        """To the force arrows, if there are any."""
        return next((shape.label for shape in self.shapes if shape.kind == "force"), "")

    def bounds(self, frame: int | None = None) -> tuple[Array, Array]:
        """Of one frame, or of the whole motion."""
        shapes = [shape for shape in self.shapes if shape.kind not in REGIONS]
        clouds = [shape.points.reshape(-1, 3) if frame is None else shape.at(frame) for shape in shapes]
        clouds += [part.box().reshape(-1, 3) if frame is None else part.box()[frame] for part in self.parts]
        cloud = np.vstack([*clouds, *(path if frame is None else path[[frame]] for path in self.joints.values())])
        low, high = cloud.min(axis=0), cloud.max(axis=0)
        for region in (shape for shape in self.shapes if shape.kind in REGIONS):
            reach = REGIONS[region.kind] * np.linalg.norm(high - low)
            cloud = np.vstack([cloud, np.clip(region.at(0), low - reach, high + reach)])
        return cloud.min(axis=0), cloud.max(axis=0)

    def clearest_frame(self) -> int:
        """The pose in which the joints keep farthest from each other and from the links' lines."""
        room = np.zeros(len(self.inputs))
        size = float(np.linalg.norm(np.subtract(*self.bounds())))
        for a, b, c in itertools.combinations(list(self.joints.values())[:12], 3):
            room += np.log(np.linalg.norm(np.cross(b - a, c - a), axis=1) / size**2 + 1e-3)
        return int(room[self.inputs < self.inputs[0] + self.axis.cycle].argmax())


def input_axis_of(design: Design) -> InputAxis:
    return InputAxis.of(design.mechanism, design.setup.length_unit, design.values)


def placed(points: Array, values: Mapping[str, float]) -> Array:
    """From the mechanism's own axes to the user's."""
    if values.keys() >= {*CENTRE, *ORIENTATION}:  # a spherical linkage on its path
        return np.asarray(points @ orientation(*(values[name] for name in ORIENTATION)).T + [values[n] for n in CENTRE])
    turn = np.radians(values.get("rotation", 0.0))
    matrix = np.array([[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0], [0, 0, 1]])
    return np.asarray(points @ matrix + [values.get("origin_x", 0.0), values.get("origin_y", 0.0), 0.0])


def path_of(motion: BatchMotion, point: str, count: int = _CURVE_POINTS) -> Array:
    """(position, xyz) of one design's point at equal steps of the input, in the mechanism's axes."""
    return motion.sample(coordinates(point), np.linspace(motion.start[0], motion.stop[0], count))[:, 0].T


def scene_of(design: Design, frames: int = 72, curve_points: int = _CURVE_POINTS, also: Sequence[float] = ()) -> Scene:
    """`also` are inputs whose frames follow the evenly spaced ones."""
    model, motion, axis = design.mechanism.model, design.motion(), input_axis_of(design)
    if model.drawn_range:
        motion = motion.between(motion.start, motion.start + model.drawn_range(design.values))
    turns = 1 if axis.linear else max(int((motion.stop[0] - motion.start[0]) / math.tau + 0.5), 1)
    closed = bool(model.drawn_range or motion.full_turn[0])
    # A long cycle gets fewer steps a turn, but never so few that a crank seems to jump.
    frames, curve_points = (
        max(frames * min(turns, 4), 12 * turns),
        max((curve_points - 1) * min(turns, 4), 90 * turns) + 1,
    )
    first, last = (motion.start[0], motion.stop[0])[:: -1 if design.values.get("machine.speed", 0.0) < 0 else 1]
    angles = np.append(np.linspace(first, last, frames, endpoint=not closed), axis.for_kernel(also))
    found = motion.sample([signal for name in model.points for signal in coordinates(name)], angles)
    tracks = placed(found.reshape(-1, 3, len(angles)).transpose(0, 2, 1), design.values)
    paths = dict(zip(model.points, tracks, strict=True))
    scene = Scene(axis, axis.shown(angles), "spatial" in model.features, closed)
    size = float(np.linalg.norm(np.ptp(np.vstack([paths[name] for name in model.joints]), axis=0)))
    scene.grounds = [part.points[0] for part in model.parts if part.kind == "ground"]
    for name in model.joints:
        twin = next(
            (other for other, path in scene.joints.items() if np.abs(paths[name] - path).max() <= 1e-9 * size), None
        )
        if twin is None or name in scene.grounds:
            scene.joints[name], scene.labels[name] = paths[name], "" if twin else name
        if twin and (name != model.traced or scene.spatial):  # a coupler point left at its default needs no name
            scene.labels[twin] += f", {name}"
    if motion.channels("input."):
        inputs = np.degrees(motion.sample([Signal(name) for name in motion.channels("input.")], angles)[:, 0].T)
        scene.poses = [f"crank angles {one % 360:.1f}° and {other % 360:.1f}°" for one, other in inputs]
    if model.traced:
        curve = placed(path_of(motion, model.traced, curve_points), design.values)
        nearest = min(scene.joints, key=lambda name: np.abs(scene.joints[name] - paths[model.traced or ""]).max())
        scene.shapes.append(
            Shape("curve", curve[None], f"path of {model.traced if model.traced in scene.joints else nearest}")
        )
    if design.setup.targets.path:
        wanted = design.setup.targets.path.points
        scene.shapes.append(
            Shape("target", np.column_stack([wanted.real, wanted.imag, 0 * wanted.real])[None], "target")
        )
    if design.setup.targets.sphere_path:
        scene.shapes.append(Shape("target", design.setup.targets.sphere_path.points[None], "target"))
    scene.shapes += _demands(design, angles, size)
    for part in model.parts:
        if part.kind in _SWEPT:
            scene.shapes += _SWEPT[part.kind](design, part, angles, curve_points)
            continue
        shapes = list(_shapes(part, np.stack([paths[name] for name in part.points], axis=1), size))
        scene.shapes += [shape for shape in shapes if shape.kind != "dimension"]
        scene.dimensions += [s for s in shapes if s.kind in ("link", "dimension") and s.label]
    return scene


def _demands(design: Design, angles: Array, size: float) -> Iterator[Shape]:
    for region in design.setup.regions:
        outline = in_space(np.append(region.corners, region.corners[0]))[None]
        yield Shape("room" if region.inside else "obstacle", outline, f"{region.name}: {region.demand}")
    if poses := design.setup.targets.poses:
        for number, flag in enumerate(wanted_flags(poses, 0.14 * size), 1):
            yield Shape("pose", in_space(flag)[None], str(number))
        yield Shape("flag", placed(in_space(carried_flag(poses, design.motion(), angles, 0.14 * size)), design.values))


def _shapes(part: Part, points: Array, size: float) -> Iterator[Shape]:
    if part.kind == "slot":
        yield from _slot(points[:, 0], points[:, 1], points[:, 2], size)
    elif part.kind == "circle":
        round_it = np.linspace(0, math.tau, 49)
        yield Shape("block", points[:, :1] + _turned(points[:, 1] - points[:, 0], round_it).transpose(1, 0, 2))
    elif part.kind == "drive":
        yield _arrow(points[:, 0], points[:, 1], size)
    elif part.kind == "cylinder":
        yield from _cylinder(points[:, 0], points[:, 1], size)
    elif part.kind == "plate":
        first, second, corner = points[0]
        if np.linalg.norm(np.cross(second - first, corner - first)) > 1e-7 * size**2:
            yield Shape("plate", points[:, [0, 1, 2, 0]], part.points[2])
        elif (corner - first) @ (corner - second) > 1e-9 * size**2:  # a flat one only makes its link longer
            yield Shape("link", points[:, [0, 2]])
    elif part.kind != "ground" and np.ptp(points, axis=1).max() > 1e-9 * size:
        straight = np.abs(np.diff(points, 2, axis=1)).max(initial=0) < 1e-7 * size
        yield Shape(part.kind, points[:, [0, -1]] if straight else points, part.label)


def _arrow(centre: Array, pin: Array, size: float) -> Shape:
    """An arc across the crank, with its head on the side that it turns to."""
    arm = pin - centre
    sense = -1.0 if np.cross(arm[0], arm[min(1, len(arm) - 1)])[2] < 0 else 1.0
    radius = min(0.5, 0.06 * size / float(np.linalg.norm(arm[0])))
    turns, reaches = np.append(np.linspace(-0.8, 0.9, 9), [0.6, 0.9, 0.62]), np.append(np.ones(9), [0.84, 1, 1.2])
    return Shape("arrow", centre[:, None] + _turned(arm, sense * turns).transpose(1, 0, 2) * radius * reaches[:, None])


def _cylinder(base: Array, eye: Array, size: float) -> Iterator[Shape]:
    lengths = np.linalg.norm(eye - base, axis=1, keepdims=True)
    along, barrel = (eye - base) / lengths, 0.9 * lengths.min()
    across = np.cross([0, 0, 1], along) * 0.016 * size
    corners = [(0.08, 1), (1, 1), (1, -1), (0.08, -1), (0.08, 1)]
    yield Shape("guide", np.stack([base, eye], axis=1))
    yield Shape("block", np.stack([base + i * barrel * along + j * across for i, j in corners], axis=1))


def _slot(start: Array, ahead: Array, block: Array, size: float) -> Iterator[Shape]:
    along = (ahead - start) / np.linalg.norm(ahead - start, axis=1, keepdims=True)
    across = np.cross([0, 0, 1], along)
    travel = ((block - start) * along).sum(axis=1)
    low, high = travel.min() - 0.05 * size, travel.max() + 0.05 * size
    moves = np.ptp(along, axis=0).max() > 1e-9 or np.ptp(start, axis=0).max() > 1e-9 * size
    if moves:  # then it reaches back to its start
        low, high = min(low, 0.0) * (travel.min() < 0), max(high, 0.0) * (travel.max() > 0)
    yield Shape("guide", np.stack([start + low * along, start + high * along], axis=1))
    corners = [(1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1)]
    yield Shape("block", np.stack([block + size * (0.026 * i * along + 0.015 * j * across) for i, j in corners], 1))


def _turned(points: Array, angles: Array) -> Array:
    """(angle, point, xyz): the points turned about z."""
    flat = (points[:, 0] + 1j * points[:, 1]) * np.exp(1j * angles)[:, None]
    return np.stack([flat.real, flat.imag, np.broadcast_to(points[:, 2], flat.shape)], axis=2)


def _profile(design: Design, part: Part, angles: Array, count: int) -> list[Shape]:
    turn = design.motion().between(np.zeros(1), np.full(1, math.tau))
    return [Shape("profile", _turned(path_of(turn, part.points[0], 2 * count - 1), angles))]


def _ruled(design: Design, part: Part, angles: Array, count: int) -> list[Shape]:
    lines = np.stack([path_of(design.motion(), point, 49) for point in part.points], axis=1)
    return [Shape("surface", line[None]) for line in lines[:-1]]


def _revolution(design: Design, part: Part, angles: Array, count: int) -> list[Shape]:
    x, y, z = path_of(design.motion(), part.points[0], 37).T
    net = _turned(np.column_stack([np.hypot(x, y), 0 * y, z]), np.linspace(0, math.tau, 37))
    return [Shape("surface", line[None]) for line in (*net[:-1:3], *net.transpose(1, 0, 2)[:-1:3])]


_SWEPT = {"profile": _profile, "ruled": _ruled, "revolution": _revolution}
