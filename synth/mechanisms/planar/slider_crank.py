"""The slider-crank, plain and with the regulated output of patent UA 98746."""

from __future__ import annotations

from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.mechanism import Jets, Mechanism
from synth.mechanisms.parameter import Parameter, branch, length
from synth.mechanisms.planar.linkage import Linkage
from synth.mechanisms.planar.parameters import COMMON, COUPLER_POINT, PIVOT
from synth.mechanisms.planar.structure import Guide

_PARAMETERS = (
    length("crank", "The crank OA, which turns about the origin."),
    length("rod", "The connecting rod AB."),
    Parameter("offset", "length", "The slider B runs on the line y = offset.", 0.0),
    branch("1: B is right of A. -1: left of it."),
    *COUPLER_POINT,
)


def _linkage(p: Jets, input_angle: Jet) -> tuple[Linkage, Guide]:
    linkage = Linkage(input_angle)
    linkage.fixed("O", 0, 0)
    linkage.crank("A", "O", p["crank"], "crank")
    guide = linkage.rrp("B", "A", p["rod"], linkage.on_frame(Vector(0, p["offset"]), Vector(1, 0)), p["branch"], "rod")
    linkage.carried("C", linkage.track("A", "B"), p["point_along"], p["point_across"])
    return linkage, guide


def _plain(p: Jets, input_angle: Jet) -> Linkage:
    linkage, guide = _linkage(p, input_angle)
    linkage.output_slide(guide)
    linkage.features.add("single-swing")
    linkage.trace("C")
    return linkage.finish()


def _regulated(p: Jets, input_angle: Jet) -> Linkage:
    linkage, _ = _linkage(p, input_angle)
    linkage.output_slot("C", p)
    return linkage.finish()


SLIDER_CRANK = Mechanism(
    "slider-crank",
    "A crank drives a slider through a rod. Output: the slider's x.",
    (*_PARAMETERS, *COMMON),
    _plain,
    example={"crank": 50, "rod": 140, "offset": 35, "point_along": 60, "point_across": 30},
)
REGULATED_SLIDER_CRANK = Mechanism(
    "regulated-slider-crank",
    "Patent UA 98746: a point of the rod turns a slotted link about a movable pivot.",
    (*_PARAMETERS, *PIVOT, *COMMON),
    _regulated,
    example={"crank": 50, "rod": 200, "point_along": 75, "pivot_x": 95, "pivot_y": 5},
)
