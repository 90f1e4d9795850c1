"""What must be said first of a design that moves, but would jam or break."""

from __future__ import annotations

import math

from synth.analysis.design import Design
from synth.analysis.nominal import nominal
from synth.wording.phrases import NEAR_DEAD

_POOR_ANGLE, _SOUND_ANGLE = 20.0, 40.0  # degrees; at the first, a link carries three times the useful force
_POOR_MARGIN, _SOUND_MARGIN = 1e-3, 0.02  # where there is no angle to go by
_POOR_CLEARANCE, _SOUND_CLEARANCE = 0.01, 0.2  # of the crank


def caution_on(design: Design) -> str | None:
    """If the design is near a dead position: how near, and the line that keeps a search away from it."""
    if not design.feasible or design.mechanism.has("five-bar"):  # most of those have some, and work between them
        return None
    numbers = nominal(design).numbers
    angle, margin, clearance = (
        numbers.get(name, math.inf) for name in ("transmission_angle", "dead_margin", "clearance")
    )
    if angle < _POOR_ANGLE:
        return _worded(design, f"its transmission angle falls to {angle:.3g}°", "transmission_angle", _SOUND_ANGLE)
    if margin < _POOR_MARGIN:
        return _worded(design, f"its dead_margin is only {margin:.3g}", "dead_margin", _SOUND_MARGIN)
    if clearance < math.inf and clearance < _POOR_CLEARANCE * (crank := design.motion().constant("scale")[0]):
        fault = f"the block passes within {clearance:.3g} {design.setup.length_unit} of the pivot"
        return _worded(design, fault, "clearance", _SOUND_CLEARANCE * crank)
    return None


def _worded(design: Design, fault: str, metric: str, least: float) -> str:
    line = f"{metric} = {{ min = {least:.3g} }}"
    if design.mechanism.is_users(metric):
        cure = f"rename your own {metric}, and add this line under [constraints]"
    elif metric in design.setup.constraints:
        cure = "change its line under [constraints] to"
    else:
        cure = "add this line under [constraints]"
    return f"This design {NEAR_DEAD}: {fault}, so it may jam. To keep a search away, {cure}: {line}"
