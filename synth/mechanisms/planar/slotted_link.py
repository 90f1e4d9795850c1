"""The slotted link. Rotating, it is the prior art of patent UA 98746."""

from __future__ import annotations

from synth.kernel.algebra.jets import Jet, as_jet
from synth.mechanisms.mechanism import Jets, Mechanism
from synth.mechanisms.parameter import Parameter, length
from synth.mechanisms.planar.linkage import Linkage
from synth.mechanisms.planar.parameters import COMMON


def _build(p: Jets, input_angle: Jet) -> Linkage:
    linkage = Linkage(input_angle)
    linkage.fixed("O", 0, 0)
    linkage.fixed("Q", p["frame"], 0)
    linkage.crank("A", "O", p["crank"], "crank")
    slot = linkage.rpr("slot", "Q", "A", p["offset"], as_jet(1))
    linkage.output_direction(slot)
    linkage.features.add("single-swing")
    linkage.trace("A")
    return linkage.finish()


SLOTTED_LINK = Mechanism(
    "slotted-link",
    "A crank pin slides in a turning slot. Output: the slot's angle.",
    (
        length("crank", "The crank OA, which turns about the origin."),
        Parameter("frame", "length", "The slot turns about Q = (frame, 0); fully if frame < crank.", low=0, ends="[)"),
        Parameter("offset", "length", "The slot passes this far to the left of Q, looking toward A.", 0.0),
        *COMMON,
    ),
    _build,
    example={"crank": 100, "frame": 300, "offset": 50},
)
