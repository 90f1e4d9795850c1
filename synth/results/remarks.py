"""What a designer should know about a run's result that its table does not say."""

from __future__ import annotations

import math

import numpy as np

from objectives.targets import TRACE
from synth.analysis.caution import caution_on
from synth.analysis.design import Design
from synth.analysis.nominal import nominal
from synth.analysis.notes import notes_on_parts
from synth.analysis.scene import input_axis_of
from synth.results.front import Front

_ON_BOUND = 1e-4  # of the range
_CLOSING_STEP = 1.6  # a path whose ends are no farther apart than this many of its longest steps looks closed
_STRAY = 0.2  # of the path's size


def remarks_on(front: Front) -> list[str]:
    design = nominal(front.designs[front.knee()])
    remarks = _cautions(front)
    if len(front.designs) == 1 < len(front.study.objectives):
        remarks.append("The objectives do not conflict here: one design is best in all of them.")
    periods = dict.fromkeys(("phase", "input_from"), input_axis_of(design).cycle)
    bounded = [
        f"{name} = {end:g}"
        for name, (low, high) in front.study.space.ranges.items()
        for end in (low, high)
        if abs(design.values[name] - end) <= _ON_BOUND * (high - low)
        and design.mechanism.parameters[name].low < end < design.mechanism.parameters[name].high
        and not (design.mechanism.unit_of(name) == "angle" and high - low >= periods.get(name, 360))
    ]
    if bounded:
        remarks.append(f"The recommended design is on its bounds at {', '.join(bounded)}. Wider ones may do better.")
    if design.mechanism.has("regulated") and design.numbers["turns"] < 0 and "turns" not in design.setup.constraints:
        remarks.append("Its output turns against the input. To rule that out, add the constraint turns = { min = 1 }.")
    remarks += [f"The recommended design's parts: {note[0].lower()}{note[1:]}" for note in notes_on_parts(design)]
    return remarks + _on_closing(design)


def _cautions(front: Front) -> list[str]:
    cautions = [caution_on(design) for design in front.designs]
    rows = [row for row, caution in enumerate(cautions) if caution]
    if not rows:
        return []
    row = front.knee() if front.knee() in rows else rows[0]
    which = "The recommended design" if row == front.knee() else f"Row {row + 1}"
    others = f", like {len(rows) - 1} more of the front," if len(rows) > 1 else ""
    return [str(cautions[row]).replace("This design", which + others, 1)]


def _on_closing(design: Design) -> list[str]:
    """Nothing holds an untimed curve between the last point and the first."""
    path, motion = design.setup.targets.path, design.motion()
    if path is None or path.timing is not None or len(path.points) < 5 or not motion.full_turn[0]:
        return []
    points, angles = path.in_own_axes(motion)[0], path.angles(motion)[0]
    if abs(points[-1] - points[0]) > _CLOSING_STEP * np.abs(np.diff(points)).max():
        return []
    axis = input_axis_of(design)
    back = np.linspace(angles[-1], angles[0] + math.copysign(math.radians(axis.cycle), angles[-1] - angles[0]), 200)
    x, y = motion.sample(TRACE, back)[:, 0]
    stray = np.abs((x + 1j * y)[:, None] - np.linspace(points[-1], points[0], 50)).min(axis=1).max()
    if stray <= _STRAY * np.abs(points[:, None] - points).max():
        return []
    return [
        f"The path looks closed, but from its last point to its first the curve strays "
        f"{stray:.3g} {design.setup.length_unit}. "
        f'To keep it close, add the constraint "abs(path_sweep)" = {{ min = {axis.cycle - 90:g} }}.'
    ]
