"""The planar four-bar, plain and with a regulated output."""

from __future__ import annotations

from synth.kernel.algebra.jets import Jet
from synth.mechanisms.mechanism import Jets, Mechanism
from synth.mechanisms.parameter import branch, length
from synth.mechanisms.planar.linkage import Linkage
from synth.mechanisms.planar.parameters import COMMON, COUPLER_POINT, PIVOT

_PARAMETERS = (
    length("crank", "The input link OA, which turns about the origin."),
    length("coupler", "The coupler AB."),
    length("rocker", "The link QB."),
    length("frame", "The fixed pivot Q lies at (frame, 0)."),
    branch("1: B is left of the line from A to Q. -1: right of it."),
    *COUPLER_POINT,
)
_EXAMPLE = {"crank": 40, "coupler": 120, "rocker": 80, "frame": 100, "point_along": 30, "point_across": 15}


def _linkage(p: Jets, input_angle: Jet) -> Linkage:
    linkage = Linkage(input_angle)
    linkage.fixed("O", 0, 0)
    linkage.fixed("Q", p["frame"], 0)
    linkage.crank("A", "O", p["crank"], "crank")
    linkage.rrr("B", ("A", "Q"), (p["coupler"], p["rocker"]), p["branch"], ("coupler", "rocker"))
    linkage.carried("C", linkage.track("A", "B"), p["point_along"], p["point_across"])
    return linkage


def _plain(p: Jets, input_angle: Jet) -> Linkage:
    linkage = _linkage(p, input_angle)
    linkage.output_angle("Q", "B")
    linkage.features.add("single-swing")
    linkage.trace("C")
    return linkage.finish()


def _regulated(p: Jets, input_angle: Jet) -> Linkage:
    linkage = _linkage(p, input_angle)
    linkage.output_slot("C", p)
    return linkage.finish()


FOUR_BAR = Mechanism(
    "four-bar",
    "Crank, coupler and rocker on a frame. Output: the rocker's angle.",
    (*_PARAMETERS, *COMMON),
    _plain,
    example=_EXAMPLE,
)
REGULATED_FOUR_BAR = Mechanism(
    "regulated-four-bar",
    "The patent's slotted output, driven by a four-bar's coupler point.",
    (*_PARAMETERS, *PIVOT, *COMMON),
    _regulated,
    example={**_EXAMPLE, "pivot_x": 20, "pivot_y": 30},
)
