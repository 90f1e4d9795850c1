"""Five-bars, planar and spherical: two cranks carry one point.

Most have dead positions somewhere, and work well away from them. So a five-bar is feasible if it
has a workspace at all, and `dead_margin` says whether both cranks can turn freely.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from objectives.motion import Array
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.mechanisms.five_bars.arms import LINKS, Arms
from synth.mechanisms.five_bars.metrics import metrics_of
from synth.mechanisms.mechanism import Jets, Mechanism
from synth.mechanisms.model import Model
from synth.mechanisms.parameter import Parameter, branch, length
from synth.mechanisms.planar.linkage import Linkage
from synth.mechanisms.planar.parameters import PLACEMENT
from synth.mechanisms.spatial import spherical
from synth.mechanisms.spatial.linkage import world

_MEANINGS = (
    "The first crank OA.",
    "The coupler AC.",
    "The second crank QB.",
    "The coupler BC.",
    "From O to Q, toward +x.",
)


def _room(arms: Arms) -> tuple[Array, Array]:
    """The distances between the crank pins that the cranks can make and the couplers can span."""
    (least, most), (folded, stretched) = arms.pin_distances(), arms.span(arms.coupler_1, arms.coupler_2)
    return np.maximum(least, folded), np.minimum(most, stretched)


def _derive(on_sphere: bool, values: Mapping[str, Array]) -> dict[str, Array]:
    """Whether it assembles; and for pictures, a pose and how far both cranks can swing about it."""
    arms = Arms.of(values, on_sphere)
    low, high = _room(arms)
    middle = (low + high) / 2
    to_q = np.clip(middle, *arms.span(arms.frame, arms.crank_1))
    to_q = np.clip((to_q + arms.frame) / 2, *arms.span(middle, arms.crank_2))
    folded, stretched = arms.span(arms.coupler_1, arms.coupler_2)
    first = arms.angle(arms.frame, arms.crank_1, to_q)
    found = {
        "room": (high - low) / (high + low),
        "first": first,
        "second": arms.bearing(arms.crank_1, first) - arms.angle(to_q, arms.crank_2, middle),
        "swing": np.minimum(0.9 * np.minimum(middle - folded, stretched - middle) / (arms.crank_1 + arms.crank_2), 1.0),
    }
    return {f"arms.{name}": column.ravel() for name, column in found.items()}


def _shown_inputs(angle: Jet) -> tuple[Jet, Jet]:
    (sine, cosine), swing = jets.sin_cos(angle), jets.parameter("arms.swing")
    return jets.parameter("arms.first") + swing * sine, jets.parameter("arms.second") + swing * cosine


def _finish(model: Model, angle: Jet, on_sphere: bool) -> Model:
    model.channels |= dict(zip(("input.1", "input.2"), _shown_inputs(angle), strict=True))
    model.margins, model.derive = [], partial(_derive, on_sphere)
    model.features -= {"linkage", "transmission", "about-z", "scales"}
    model.features.add("five-bar")
    model.add_margin(
        "arms.room", jets.parameter("arms.room"), "the couplers cannot meet at any crank angles; change the lengths"
    )
    return model


def _planar(p: Jets, angle: Jet) -> Model:
    linkage, inputs = Linkage(0 * angle), _shown_inputs(angle)
    linkage.fixed("O", 0, 0)
    linkage.fixed("Q", p["frame"], 0)
    for pin, pivot, name, turned in zip("AB", "OQ", ("crank_1", "crank_2"), inputs, strict=True):
        linkage.crank(pin, pivot, p[name], name, turned * (180 / math.pi))
    linkage.rrr("C", ("A", "B"), (p["coupler_1"], p["coupler_2"]), p["branch"], ("coupler_1", "coupler_2"))
    linkage.structure.inputs = 2
    return _finish(linkage.finish(), angle, False)


def _spherical(p: Jets, angle: Jet) -> Model:
    linkage, axes = spherical.SphericalLinkage(p["radius"]), (world(), spherical.tilted(p["frame"]))
    pins = [
        spherical.crank_end(a, p[f"crank_{k}"], jets.sin_cos(t))
        for k, a, t in zip("12", axes, _shown_inputs(angle), strict=True)
    ]
    linkage.joint("C", spherical.spherical_dyad(pins[0], pins[1], p["coupler_1"], p["coupler_2"], p["branch"])[0])
    for k, pivot, pin, frame, direction in zip("12", "OQ", "AB", axes, pins, strict=True):
        linkage.joint(pivot, frame.z, fixed=True)
        linkage.joint(pin, direction)
        linkage.arc_link(pivot, pin, p[f"crank_{k}"])
        linkage.arc_link(pin, "C", p[f"coupler_{k}"])
    return _finish(linkage, angle, True)


_BRANCH = branch("1: C is left of the line from A to B, on a sphere as seen from outside. -1: right of it.")
FIVE_BAR = Mechanism(
    "five-bar",
    "Two cranks carry the middle joint C over a planar workspace.",
    (
        *map(length, LINKS[:4], _MEANINGS),
        Parameter("frame", "length", _MEANINGS[4], low=0.0, ends="[)"),
        _BRANCH,
        *PLACEMENT,
    ),
    _planar,
    metrics_of(False),
    example={"crank_1": 60, "coupler_1": 110, "crank_2": 60, "coupler_2": 110, "frame": 130},
)
SPHERICAL_FIVE_BAR = Mechanism(
    "spherical-five-bar",
    "Two cranks carry the middle joint C over part of a sphere.",
    (*map(spherical.arc, LINKS, _MEANINGS), _BRANCH, spherical.RADIUS),
    _spherical,
    metrics_of(True),
    example={"crank_1": 25, "coupler_1": 50, "crank_2": 25, "coupler_2": 50, "frame": 55, "radius": 100},
)
