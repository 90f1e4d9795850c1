"""Bennett's spatial four-bar."""

from __future__ import annotations

import numpy as np

from objectives.motion import Array, Metric, Motion
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.mechanisms.mechanism import Jets, Mechanism
from synth.mechanisms.parameter import Parameter, length
from synth.mechanisms.spatial.linkage import Frame, SineCosine, SpatialLinkage, world

PARAMETERS = (
    length("frame", "The frame AD, and the coupler BC."),
    Parameter("crank_twist", "angle", "α1, the skew angle between the axes of each crank."),
    Parameter("frame_twist", "angle", "α2, the skew angle of the frame and of the coupler."),
)


class Bennett:
    """The loop's closure. The input angle is the crank's from the frame; γ is the thesis's driven angle."""

    def __init__(self, p: Jets) -> None:
        self.frame, self._twists = p["frame"], (p["crank_twist"], p["frame_twist"])
        self.crank_twist, self.frame_twist = (jets.sin_cos_degrees(p[name]) for name in ("crank_twist", "frame_twist"))
        ratio = self.crank_twist[0] / self.frame_twist[0]
        self.crank = self.frame * abs(ratio)
        # Sines of opposite sign make the same loop with the axes at C and D reversed.
        self.reversed = jets.where_less(ratio, 0.0, -1.0, 1.0)
        twist = p["frame_twist"] + 90 * (1 - self.reversed)
        # tan(γ/2) = tan(φ/2) · sum / difference, which keeps its digits near folding as cos γ does not.
        self._sum = jets.sin_cos_degrees((twist + p["crank_twist"]) * 0.5)[0]
        self._difference = jets.sin_cos_degrees((twist - p["crank_twist"]) * 0.5)[0]

    def driven(self, input_angle: Jet) -> tuple[Jet, tuple[Jet, Jet]]:
        """γ, and its sine and cosine."""
        sine, cosine = jets.sin_cos(input_angle * 0.5)
        x, y = self._difference * cosine, self._sum * sine
        squared = x * x + y * y
        return 2 * jets.atan2(y, x, squared), (2 * x * y / squared, (x * x - y * y) / squared)

    def coupler(self, crank: Frame, driven: SineCosine) -> Frame:
        """Axes at B, with x toward C and z along B's hinge."""
        return crank.along_link(self.crank, self.crank_twist).turned((-driven[0], driven[1]))

    def linkage(self, input_angle: Jet, crank: Frame, frame: Frame, driven: SineCosine) -> SpatialLinkage:
        """`crank` and `frame` are axes at A whose x lies along those links."""
        linkage = SpatialLinkage(self.frame)
        at_b = self.coupler(crank, driven)
        at_c = at_b.along_link(self.frame, self.frame_twist)
        at_d = frame.along_link(self.frame, self.frame_twist)
        for name, axes in zip("ABCD", (crank, at_b, at_c, at_d), strict=True):
            linkage.hinge(name, axes.origin, axes.z, fixed=not axes.origin.varying)
        for k, label in enumerate(("crank", "coupler", "driven crank", "frame")):
            ends = "ABCDA"[k : k + 2]
            linkage.link(ends[0], ends[1], label)
            linkage.add_row(f"{label} {ends}", length=(self.crank, self.frame)[k % 2], twist=self._twists[k % 2])
        for name, (sine, _) in (("crank_twist", self.crank_twist), ("frame_twist", self.frame_twist)):
            linkage.add_margin(f"twist.{name}", sine * sine, f"a {name} of 0 or 180 degrees makes no Bennett loop")
        folding = 2 * self._sum * self._difference / (self._sum * self._sum + self._difference * self._difference)
        linkage.add_margin("margin.fold", folding * folding, "the twists are alike, so the loop folds: a dead position")
        # The driven crank's turn from the frame, about D's own axis.
        linkage.set_output(-self.reversed * self.driven(input_angle)[0], "rotary")
        linkage.channels["crank"] = self.crank
        return linkage


def _build(p: Jets, input_angle: Jet) -> SpatialLinkage:
    loop = Bennett(p)
    linkage = loop.linkage(input_angle, world().turned(jets.sin_cos(input_angle)), world(), loop.driven(input_angle)[1])
    linkage.trace_with_mass("C")
    return linkage


def _quadrant(motion: Motion, twist: str) -> Array:
    return np.ceil(motion[twist] % 360 / 90) - 1  # a twist of 90 counts to the first


def _modification(motion: Motion) -> Array:
    longer = motion["crank"] > motion["frame"] * (1 + 1e-12)
    return 1 + 4 * _quadrant(motion, "crank_twist") + _quadrant(motion, "frame_twist") + 16 * ~longer


METRICS = (
    Metric(
        "crank",
        "length",
        "The cranks' length, which makes the loop mobile.",
        lambda m: m.constant("crank"),
        static=True,
    ),
    Metric(
        "modification",
        "",
        "Which of the 32: 1 to 16 with the crank longer than the frame, else 17 to 32.",
        _modification,
    ),
    Metric(
        "form",
        "",
        "Twists in adjacent quadrants make a parallelogram.",
        lambda m: (_quadrant(m, "crank_twist") + _quadrant(m, "frame_twist")) % 2,
        classes=("antiparallelogram", "parallelogram"),
    ),
    Metric(
        "sense",
        "",
        "Which way the driven crank turns about its axis, beside the driving one.",
        lambda m: np.where(m["turns"] < 0, 1.0, 0.0),
        classes=("same", "opposite"),
    ),
)
BENNETT = Mechanism(
    "bennett",
    "Bennett's spatial four-bar, set by its two skew angles. Output: the driven crank's angle.",
    PARAMETERS,
    _build,
    METRICS,
    example={"frame": 200, "crank_twist": 30, "frame_twist": 90},
)
