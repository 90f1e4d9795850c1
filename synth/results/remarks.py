"""What a designer should know about a run's result that its table does not say."""

from __future__ import annotations

import numpy as np

from synth.analysis.cam import notes_on_cam
from synth.analysis.caution import caution_on
from synth.analysis.design import Design
from synth.analysis.nominal import nominal
from synth.analysis.notes import notes_on_parts
from synth.analysis.scene import input_axis_of
from synth.mechanisms.regions.stray import Stray, looks_closed
from synth.results.front import Front

_ON_BOUND = 1e-4  # of the range
_STRAY = 0.15  # of the path's size


def remarks_on(front: Front) -> list[str]:
    design = nominal(front.designs[front.knee()])
    remarks = _cautions(front)
    if len(front.designs) == 1 < len(front.study.objectives):
        remarks.append("The objectives do not conflict here: one design is best in all of them.")
    periods = dict.fromkeys(("phase", "input_from"), input_axis_of(design).cycle)
    bounded = [
        f"{name} = {end:g}"
        for name, (low, high) in front.study_of(front.knee()).space.ranges.items()
        for end in (low, high)
        if abs(design.values[name] - end) <= _ON_BOUND * (high - low)
        and design.mechanism.parameters[name].low < end < design.mechanism.parameters[name].high
        and not (design.mechanism.unit_of(name) == "angle" and high - low >= periods.get(name, 360))
    ]
    if bounded:
        remarks.append(f"The recommended design is on its bounds at {', '.join(bounded)}. Wider ones may do better.")
    if design.mechanism.has("regulated") and design.numbers["turns"] < 0 and "turns" not in design.setup.constraints:
        remarks.append("Its output turns against the input. To rule that out, add the constraint turns = { min = 1 }.")
    if "turns" not in design.setup.constraints and (
        fast := np.sum(np.abs(front.column("turns")) > 1) * bool(front.members)
    ):
        remarks.append(
            f"In {fast} of these designs the output turns more than once for each turn of the input, and so its speed "
            "repeats only after as many of its own turns. To rule that out, add turns = { min = -1, max = 1 }."
        )
    remarks += [f"The recommended design's parts: {note[0].lower()}{note[1:]}" for note in notes_on_parts(design)]
    return remarks + notes_on_cam(design) + _on_straying(design)


def _cautions(front: Front) -> list[str]:
    cautions = [caution_on(design) for design in front.designs]
    rows = [row for row, caution in enumerate(cautions) if caution]
    if not rows:
        return []
    row = front.knee() if front.knee() in rows else rows[0]
    which = "The recommended design" if row == front.knee() else f"Row {row + 1}"
    others = f", like {len(rows) - 1} more of the front," if len(rows) > 1 else ""
    return [str(cautions[row]).replace("This design", which + others, 1)]


def _on_straying(design: Design) -> list[str]:
    """Nothing holds a curve between the target's points. An open path's way back is its own affair."""
    path, motion, setup = design.setup.targets.path, design.motion(), design.setup
    if path is None or any(name.startswith("path_stray") for name in setup.constraints):
        return []
    closed = looks_closed(path.points)
    stray = (Stray(path).overall if closed else Stray(path).between_points)(motion)[0]
    allowed = _STRAY * np.hypot(np.ptp(path.points.real), np.ptp(path.points.imag))
    if not stray > max(allowed, 2 * design.numbers["path_error_max"]):
        return []
    where = "The path looks closed, but between its points" if closed else "Between the path's points"
    metric = "path_stray" if closed else "path_stray_between"
    return [
        f"{where} the curve strays {stray:.3g} {setup.length_unit} from the line through them. "
        f"To keep it close, add the constraint {metric} = {{ max = {allowed / 2:.2g} }}."
    ]
