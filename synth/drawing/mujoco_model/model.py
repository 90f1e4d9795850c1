"""Puts the model together: bodies, closed loops, gearing and the drive."""

from __future__ import annotations

import math
from collections.abc import Mapping
from xml.etree.ElementTree import Element, indent, tostring

import numpy as np

from synth.analysis.design import Design
from synth.drawing.mujoco_model.elements import add, remark, section, text_of, xyz
from synth.drawing.mujoco_model.loads import add_loads
from synth.drawing.mujoco_model.poses import Poses
from synth.drawing.mujoco_model.settings import settings_of
from synth.drawing.mujoco_model.shapes import add_shapes, add_view
from synth.drawing.mujoco_model.tree import Tree
from synth.mechanisms.planar.structure import Body, Guide, Pin, Structure
from synth.reading.units import STANDARD_GRAVITY

_STIFF = (0.9999, 0.9999, 0.001)
_LEAST = 1e-12  # kg or kg·m²: MuJoCo refuses a moving body that has none
_OFF_PLANE = (
    1e-5  # m: MuJoCo weighs a slider whose centre is at its origin without its armature, and its loop goes soft
)


def model_xml(design: Design) -> str:
    """The design must be a planar linkage, with its metrics under their built-in names."""
    structure = design.mechanism.model.structure
    assert structure is not None
    root = _Writer(design, structure).write()
    indent(root)
    return tostring(root, "unicode") + "\n"


class _Writer:
    def __init__(self, design: Design, structure: Structure) -> None:
        self._design, self._structure, self._tree = design, structure, Tree(structure)
        given = design.values.get("machine.speed", 0.0)
        self._poses = poses = Poses(design, structure, backward=given < 0)
        slow = poses.travel / 5 if design.mechanism.has("linear-input") else 1.0
        self._speed = given or slow
        self._settings = settings_of(design, structure, poses, self._speed)
        self._root = Element("mujoco", model=text_of(design.mechanism.name))
        self._joints: dict[Body, Element] = {}

    def write(self) -> Element:
        self._add_options()
        world = add(self._root, "worldbody")
        add_view(self._root, world, self._poses)
        add(world, "site", name="plane", size=self._poses.size / 1000)
        self._add_body(world, self._structure.frame)
        for pin in self._tree.closing:
            first, second, anchor = _name(pin.body), _name(pin.carrier), xyz(self._poses.place(pin.body, pin.point))
            name = f"{pin.body.name}.{pin.point}"
            add(section(self._root, "equality"), "connect", name=name, body1=first, body2=second, anchor=anchor)
        if self._structure.inputs == 1:
            self._add_input()
        else:
            for drive in self._structure.drives:
                self._add_drive(_moved(drive.driven), f"drive.{_moved(drive.driven).name}", 1.0, 0.0)
        self._keep_parallelograms()
        add_loads(self._root, self._add_output(), self._design, self._structure, self._poses)
        return self._root

    def _add_options(self) -> None:
        root, step, values = self._root, self._settings.step, self._design.values
        remark(root, "Written by linkage-synth, format 1. Units are SI. Every joint is 0 in the starting pose.")
        remark(
            root, "Armatures are numerical aids: the drive's steadies it, and the others stand in for missing masses."
        )
        add(root, "compiler", angle="radian", inertiafromgeom="false", autolimits="true")
        down = (
            STANDARD_GRAVITY * np.exp(1j * math.radians(values["machine.gravity"]))
            if "machine.gravity" in values
            else 0j
        )
        option = add(root, "option", timestep=step, gravity=np.round(xyz(down), 14), tolerance=1e-14)
        add(option, "flag", contact="disable", eulerdamp="disable")  # the loops must feel the damping
        remark(root, "The loops need these stiff settings. If you change the step, keep each solref at twice the step.")
        default, firm = add(root, "default"), (2 * step, 1)
        add(default, "equality", solref=firm, solimp=_STIFF)
        add(default, "joint", solreflimit=firm, solimplimit=_STIFF)
        add(default, "tendon", solreffriction=firm, solimpfriction=_STIFF)
        add(default, "geom", contype=0, conaffinity=0)

    def _add_body(self, element: Element, body: Body) -> None:
        poses = self._poses
        add_shapes(element, body, self._structure, poses)
        for child in (child for child in self._structure.bodies if self._tree.parents.get(child) is body):
            place, turn = poses.seen_from(body, poses.origin(child))[0], (poses.angle(child) - poses.angle(body))[0]
            inner = add(element, "body", name=_name(child), pos=xyz(np.round(place, 15)), euler=(0, 0, turn))
            self._add_joint(inner, child)
            mass, along, across, inertia = (
                poses.constant(f"mass.{child.name}.{what}") for what in ("mass", "along", "across", "inertia")
            )
            centre = (along * poses.metre, across * poses.metre, _OFF_PLANE)
            add(inner, "inertial", pos=centre, mass=max(mass, _LEAST), diaginertia=[max(inertia, _LEAST)] * 3)
            self._add_body(inner, child)

    def _add_joint(self, element: Element, body: Body) -> None:
        joint, settings = self._tree.joints[body], self._settings
        if isinstance(joint, Pin):
            place = xyz(self._poses.place(body, joint.point))
            how = {"type": "hinge", "axis": (0, 0, 1), "pos": place, "armature": settings.stand_in_inertia}
        else:
            how = {"type": "slide", "axis": (1, 0, 0), "armature": settings.stand_in_mass}
        self._joints[body] = add(element, "joint", name=body.name, **how)

    def _add_input(self) -> None:
        """The first drive that moves has a carrier that stands still. The others are geared to it."""
        poses = self._poses
        rates = {body: self._joint_rate(body) for body in self._joints}
        ratios = {
            _moved(drive.driven): 1.0 if isinstance(drive.driven, Guide) else float(poses.angle(drive.driven, 1)[0])
            for drive in self._structure.drives
        }
        first = next((body for body, ratio in ratios.items() if ratio), next(iter(ratios)))
        ratio = ratios.pop(first) or 1.0
        self._add_drive(first, "drive", ratio, self._speed)
        if not poses.endless:
            self._joints[first].set("range", text_of(sorted([0, ratio * poses.travel])))
        for body, own in ratios.items():
            self._tie(f"gearing.{body.name}", body, first, own / ratio)
        velocities = [self._speed * rate for rate in rates.values()]
        add(section(self._root, "keyframe"), "key", name="running", qvel=velocities)

    def _add_drive(self, body: Body, name: str, ratio: float, speed: float) -> None:
        gain, actuators = self._settings.drive_gain, section(self._root, "actuator")
        self._joints[body].set("armature", text_of(self._settings.drive_inertia / ratio**2))
        unit = "m/s" if self._design.mechanism.has("linear-input") else "rad/s"
        remark(actuators, f"This drive holds {speed:.6g} {unit}, plus its control signal.")
        bias = (gain * speed, 0, -gain)
        add(
            actuators,
            "general",
            name=name,
            joint=body.name,
            gear=1 / ratio,
            gainprm=gain,
            biastype="affine",
            biasprm=bias,
        )

    def _joint_rate(self, body: Body) -> float:
        joint = self._tree.joints[body]
        if isinstance(joint, Guide):
            return float(self._poses.sliding_rate(joint)[0])
        return float((self._poses.angle(body, 1) - self._poses.angle(self._tree.parents[body], 1))[0])

    def _keep_parallelograms(self) -> None:
        """Pins alone would let one cross at a change point."""
        bodies, poses = self._structure.bodies, self._poses
        for group in (group for group in self._structure.groups if group.kind == "parallelogram"):
            for side in group.bodies:
                earlier = bodies[: bodies.index(group.bodies[0])]
                opposite = min(earlier, key=lambda body: np.abs(poses.angle(body, 1) - poses.angle(side, 1)).max())
                self._tie(f"parallel.{side.name}", side, opposite, 1.0)

    def _tie(self, name: str, body: Body, leader: Body, ratio: float) -> None:
        """The body turns `ratio` times as far as the leader."""
        shares: dict[Body, float] = dict(self._turning(body))
        for hinged in self._turning(leader):
            shares[hinged] = shares.get(hinged, 0.0) - ratio
        if self._add_sum(name, shares) is not None:
            add(section(self._root, "equality"), "tendon", name=name, tendon1=name)

    def _turning(self, body: Body) -> dict[Body, float]:
        return dict.fromkeys(self._tree.hinged(body), 1.0)

    def _add_output(self) -> Element | None:
        output = self._structure.output
        if output is None:
            return None
        return self._add_sum("output", {output.block: 1.0} if isinstance(output, Guide) else self._turning(output))

    def _add_sum(self, name: str, shares: Mapping[Body, float]) -> Element | None:
        """A tendon whose length is a sum of joints' positions, unless that sum is empty."""
        if not any(shares.values()):
            return None
        tendon = add(section(self._root, "tendon"), "fixed", name=name)
        for body, share in shares.items():
            if share:
                add(tendon, "joint", joint=body.name, coef=share)
        return tendon


def _moved(driven: Body | Guide) -> Body:
    return driven.block if isinstance(driven, Guide) else driven


def _name(body: Body) -> str:
    """MuJoCo keeps the name "world" for the frame."""
    return "world" if body.kind == "frame" else "world.body" if body.name == "world" else body.name
