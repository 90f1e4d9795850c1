"""Moves a design's solids through its motion with shapely, and says what is wrong with the machine.

It knows nothing of layers, columns or clashes. Its poses come from the kinematics table.
"""

import itertools
import json
from typing import NamedTuple

import numpy as np
import shapely

from synth.analysis.design import Design
from synth.analysis.kinematics import input_axis_of, kinematics_at
from synth.analysis.solids import solids_of
from synth.drawing.workshop.listing import parts_json
from synth.mechanisms.parts.sizes import Sizes

SKIN = 0.0101  # mm: what a polygon may be off its arc


class Prism(NamedTuple):
    name: str
    body: str
    z: tuple
    outline: shapely.Polygon
    holes: list

    @property
    def metal(self):
        return shapely.Polygon(self.outline.exterior, [hole.exterior for hole in self.holes])


def prisms_of(design):
    """As parts.json lists them."""
    return [
        Prism(p["name"], p["body"], p["z"], shapely.Polygon(p["outline"]), [shapely.Polygon(h) for h in p["holes"]])
        for p in json.loads(parts_json(solids_of(design), design.setup.length_unit))["parts"]
    ]


def _flat(points):
    return shapely.get_coordinates(points) @ [1, 1j]


def poses_of(design, steps):
    """Each body's origin and direction, and each point's path."""
    motion = design.motion()
    inputs = np.linspace(motion.start[0], motion.stop[0], steps)
    inputs = inputs if input_axis_of(design).linear else np.degrees(inputs)
    table = {curve.name: curve.values for curve in kinematics_at(design, inputs)}
    paths = {name[:-2]: x + 1j * table[name[:-1] + "y"] for name, x in table.items() if name.endswith(".x")}
    origin, turn = complex(design.values["origin_x"], design.values["origin_y"]), np.radians(design.values["rotation"])
    poses = {"frame": (np.full(steps, origin), np.full(steps, np.exp(1j * turn)))}
    for body in design.mechanism.model.structure.bodies[1:]:
        poses[body.name] = paths[next(iter(body.points))], np.exp(1j * np.radians(table[f"{body.name}.angle"]))
    return poses, paths


class Moving:
    """A machine with its screw turned on by `travel`."""

    def __init__(self, design, prisms=None, steps=97, travel=0.0):
        sizes, self.prisms = Sizes.of(design.motion()), prisms or prisms_of(design)
        self.gap, self.skin, self.structure = sizes.gap[0], SKIN, design.mechanism.model.structure
        shift = travel * np.exp(1j * np.radians(design.values.get("screw_angle", 0)))
        if travel:
            pivot = design.values["pivot_x"] + 1j * design.values["pivot_y"] + shift
            moved = {"pivot_x": pivot.real, "pivot_y": pivot.imag, "screw_travel": 0.0}
            design = Design(design.setup, {**design.values, **moved}, design.numbers, "")
        poses, self.paths = poses_of(design, steps)
        carriage = poses["frame"][0] + shift * poses["frame"][1], poses["frame"][1]
        self.poses = {p.name: carriage if p.name.startswith("carriage") else poses[p.body] for p in self.prisms}
        self.centres = {p.name: self.placed(p, _flat(p.outline.centroid))[:, 0] for p in self.prisms}

    def placed(self, prism, points):
        origin, direction = self.poses[prism.name]
        return origin[:, None] + direction[:, None] * points

    def seen_from(self, prism, points):
        origin, direction = self.poses[prism.name]
        return (points - origin[:, None]) / direction[:, None]

    def holds(self, prism, path):
        """Whether a point stays within one of its holes."""
        seen = self.seen_from(prism, path[:, None])
        return any(shapely.contains_xy(hole, seen.real, seen.imag).all() for hole in prism.holes)

    def distance(self, first, second):
        """The least in the plane; the second is taken as solid."""
        seen = self.seen_from(first, self.placed(second, _flat(second.outline.buffer(-self.skin).exterior)))
        moving, still = shapely.polygons(np.stack([seen.real, seen.imag], axis=-1)), first.metal.buffer(-self.skin)
        shapely.prepare(still)
        near = moving[shapely.dwithin(still, moving, self.gap)]
        return shapely.distance(still, near).min(initial=np.inf)

    def collisions(self):
        """Parts that overlap; and those that pass each other nearer than the gap."""
        for pair in itertools.combinations(self.prisms, 2):
            outer, inner = sorted(pair, key=lambda prism: -prism.outline.area)
            across = max(outer.z[0] - inner.z[1], inner.z[0] - outer.z[1])
            if across < self.gap * (1 - 1e-9):
                joined = self.holds(outer, self.centres[inner.name]) or self.holds(inner, self.centres[outer.name])
                touching = joined or outer.body == inner.body or outer.name[:5] == inner.name[:5] == "gear "
                if touching and across > -1e-9 * self.gap:
                    continue
                distance = self.distance(outer, inner)
                if distance == 0 or (distance < self.gap and not touching):
                    yield f"{outer.name} and {inner.name} are {distance:.3g} apart"

    def loose_joints(self):
        """Each body at a joint needs a bore there, with the one pin all the way through it."""
        pins = [p for p in self.prisms if p.name.split()[0] in ("pin", "shaft", "post")]
        for joint in self.structure.pins:
            path, wanted = self.paths[joint.point], {joint.body.name, joint.carrier.name}
            reached = [
                {p.body for p in self.prisms if self._pierces(pin, p) and not p.name.startswith("spacer")}
                for pin in pins
                if np.abs(self.centres[pin.name] - path).max() < self.skin
            ]
            if not any(wanted <= bodies for bodies in reached):
                yield f"no pin joins {sorted(wanted)} at {joint.point}"
        for guide in self.structure.guides:
            block = next(p for p in self.prisms if p.name == f"block {guide.block.name}")
            if not any(self._guides(p, block) for p in self.prisms if p.body == guide.track.body.name):
                yield f"{block.name} is in no slot"

    def _pierces(self, pin, prism):
        through = pin.z[0] <= prism.z[0] and prism.z[1] <= pin.z[1]
        return through and self.holds(prism, self.centres[pin.name])

    def _guides(self, prism, block):
        """The block stays in the slot, and would not if it were any wider."""
        seen = self.seen_from(prism, self.placed(block, _flat(block.outline.exterior)))
        level = np.isclose(sum(prism.z), sum(block.z))
        return level and any(
            shapely.contains_xy(hole.buffer(self.skin), seen.real, seen.imag).all()
            and not shapely.contains_xy(hole.buffer(-self.skin), seen.real, seen.imag).all(axis=1).any()
            for hole in prism.holes
        )

    def side_of(self, body):
        """Where the body's shaft comes out."""
        shaft = next(p for p in self.prisms if p.body == body and p.name.startswith("shaft"))
        front = next(p for p in self.prisms if p.name == "front plate")
        return "back" if shaft.z[0] < 0 else "front" if shaft.z[1] > front.z[1] else None

    def hidden_shafts(self):
        for body in {self.structure.drives[0].driven, self.structure.output} & {*self.structure.bodies}:
            if set(body.points) & set(self.structure.frame.points) and not self.side_of(body.name):
                yield f"the shaft of {body.name} does not come out"

    def faults(self):
        broken = [f"the holes of {p.name} break out" for p in self.prisms if not p.metal.is_valid]
        twice = ["two parts share a name"] * (len(self.poses) < len(self.prisms))
        return broken + twice or [*self.collisions(), *self.loose_joints(), *self.hidden_shafts()]


def faults_of(design, prisms=None, steps=97):
    travels = np.unique(np.linspace(0, design.values.get("screw_travel", 0.0), 3))
    return [fault for travel in travels for fault in Moving(design, prisms, steps, travel).faults()]


def random_parts(bare, random, spread=0.35):
    """Values near a design's own, with parts of all proportions, some bodies' own sizes, and maybe a counterweight."""
    lengths = [name for name in bare.dimensions if bare.mechanism.parameters[name].unit == "length"]
    values = {name: bare.values[name] * random.uniform(1 - spread, 1 + spread) for name in lengths}
    size = float(bare.motion().constant("scale")[0]) / (4 if bare.mechanism.has("linear-input") else 1)
    width = size * random.uniform(0.05, 0.5)
    shares = {"width": 1, "pin": random.uniform(0.2, 0.95), "gap": 10 ** random.uniform(-2.5, -0.5), "thickness": 0.3}
    values |= {f"parts.{name}": share * width for name, share in shares.items()}
    bodies = [body.name for body in bare.mechanism.model.structure.bodies[1:]]
    values[f"{bodies[-1]}.thickness"] = width * random.uniform(0.1, 0.8)
    values[f"{bodies[1]}.width"] = width * random.uniform(1, 2)
    if bare.mechanism.has("regulated"):
        values |= {"screw_travel": size * random.uniform(0, 0.3), "screw_angle": random.uniform(0, 360)}
    if random.random() < 0.4:
        weighted, mass = bodies[random.choice([0, -2])], 7850e-9 * width**3 * random.uniform(0, 3)
        along = -size * random.uniform(0, 1) * (random.random() < 0.8)
        values |= {f"{weighted}.added_mass": mass, f"{weighted}.added_along": along}
    return values
