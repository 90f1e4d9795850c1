"""A harvester's spatial knife drive, after Nishchenko and Korunyak."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from objectives.motion import Metric, Signal
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, as_jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.mechanism import Jets, Mechanism
from synth.mechanisms.model import Diagram, Lack, Part
from synth.mechanisms.parameter import WORKING_FRACTION, Parameter, branch, length
from synth.mechanisms.planar import dyads
from synth.mechanisms.spatial.linkage import SpatialLinkage

_LINK_ANGLE, _LINK_SPEED, _LEAN = Signal("link.angle"), Signal("link.angle", 1), Signal("rod.along_guide")
_NO_GRAVITY = Lack(
    "machine.gravity.*",
    "The knife slides level, so its weight does no work and there is no machine.gravity. "
    "On a slope, give the weight's part along the guide as load.constant.",
)


def _build(p: Jets, input_angle: Jet) -> SpatialLinkage:
    linkage, (sine, cosine) = SpatialLinkage(p["rod"] * 0.5), jets.sin_cos(input_angle)
    pivot, guide = Vector(0, p["pivot_y"], p["pivot_z"]), Vector(*jets.sin_cos_degrees(p["skew"]))
    pin = pivot + Vector(0, -sine, cosine) * p["crank"]
    # The rod is square to the link, so the knife keeps a fixed distance from the crank pin.
    reach_squared = p["link"] * p["link"] + p["rod"] * p["rod"]
    aside = guide.wedge(pin)
    margin = 1 - (aside * aside + pin.z * pin.z) / reach_squared
    travel = guide.dot(pin) + p["branch"] * jets.sqrt(reach_squared * margin)
    knife = guide * travel
    linkage.add_margin(
        "margin.knife",
        margin,
        "the rod is too short to reach the knife's guide over the whole turn",
        "the line from crank pin to knife stands square to the guide: a dead position",
    )
    # In the crank's plane the rod's shadow is a slot that passes the pin at the link's length.
    shadow, _ = dyads.rpr(Vector(pin.y, pin.z), Vector(knife.y, 0), p["link"] * p["link_branch"], as_jet(1), p["rod"])
    link = Vector(0, -shadow.direction.y, shadow.direction.x) * p["link_branch"]
    elbow = pin + link * p["link"]
    linkage.add_margin(
        "margin.link",
        1 - knife.x * knife.x / (p["rod"] * p["rod"]),
        "the knife goes farther from the crank's plane than the rod can reach; lessen the skew",
        "the rod stands square to the crank's plane: a dead position",
    )
    linkage.hinge("D", pivot, Vector(1, 0, 0), fixed=True)
    linkage.hinge("C", pin, Vector(1, 0, 0))
    linkage.hinge("B", elbow, link)
    linkage.add_point("E", knife)
    linkage.add_point("guide.start", Vector(0, 0, 0), joint=False)
    linkage.add_point("guide.ahead", guide, joint=False)
    for first, second, label in (("D", "C", "crank"), ("C", "B", "link"), ("B", "E", "rod")):
        linkage.link(first, second, label)
    linkage.parts += [Part("slot", ("guide.start", "guide.ahead", "E")), Part("ruled", ("B", "E"))]
    linkage.trace("B")
    linkage.features.remove("about-z")
    linkage.set_output(travel, "sliding", "swings")
    linkage.mass_points |= {"knife": knife, "output": knife}
    linkage.lacks.append(_NO_GRAVITY)
    linkage.add_angle(_LINK_ANGLE.channel, jets.atan2(link.z, link.y, as_jet(1)))
    linkage.channels[_LEAN.channel] = guide.dot(knife - elbow) / p["rod"]
    linkage.diagrams += [Diagram("link_angle", "angle", _LINK_ANGLE), Diagram("link_speed", "rad/rad", _LINK_SPEED)]
    return linkage


KNIFE_DRIVE = Mechanism(
    "knife-drive",
    "A harvester's spatial cutter drive. Output: the knife's place on its skew guide.",
    (
        length("crank", "The crank DC, which turns in the y-z plane."),
        length("link", "The link CB, in the same plane."),
        length("rod", "The rod BE, square to CB."),
        Parameter("pivot_y", "length", "The crank's axis D."),
        Parameter("pivot_z", "length", "The crank's axis D: its height over the knife."),
        Parameter("skew", "angle", "The knife's guide, from +y toward +x."),
        branch("1: the knife is at the farther of its two places. -1: the nearer."),
        replace(branch("1: seen from +x, B is left of the line from C to E. -1: right of it."), name="link_branch"),
        WORKING_FRACTION,
    ),
    _build,
    (
        Metric(
            "transmission_angle",
            "angle",
            "90° less the rod's greatest angle to the guide.",
            lambda m: np.degrees(np.arcsin(np.clip(np.maximum(m.extremes(_LEAN).low, -m.extremes(_LEAN).high), 0, 1))),
            needs=(_LEAN,),
        ),
        Metric(
            "link_swing",
            "angle",
            "How far the link CB swings: the range of ψ.",
            lambda m: np.degrees(m.extremes(_LINK_ANGLE).span),
            needs=(_LINK_ANGLE,),
        ),
        Metric(
            "link_speed",
            "",
            "The link's greatest speed for each radian of input.",
            lambda m: m.extremes(_LINK_SPEED).peak,
            needs=(_LINK_SPEED,),
        ),
    ),
    example={"crank": 60, "link": 40, "rod": 250, "pivot_y": 80, "pivot_z": 100, "skew": 36},
)
