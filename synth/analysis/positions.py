"""The extreme positions of a linkage's motion."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from objectives.motion import POSITION, VELOCITY, Signal
from synth.analysis.design import Design
from synth.analysis.scene import input_axis_of
from synth.scoring.motion import BatchMotion

_SAME = 1e-7  # of the input's range


class Position(NamedTuple):
    meaning: str
    input: float
    """In degrees, or a length."""


def extreme_positions(design: Design) -> list[Position]:
    """The ends of a limited input, and the output's extremes. Those that fall together are one."""
    if not design.mechanism.has("linkage"):
        return []
    motion = design.motion()
    start, stop = motion.start[0], motion.stop[0]
    found = {} if motion.full_turn[0] else {"start of the input": start, "end of the input": stop}
    if "output" in design.mechanism.model.channels:
        found |= _of_output(motion)
    elif not found and design.mechanism.model.traced:
        found = _of_path(motion)
    meanings: dict[float, list[str]] = {}
    for meaning, at in found.items():
        at = start if motion.full_turn[0] and stop - at <= _SAME * (stop - start) else at
        same = next((other for other in meanings if abs(at - other) <= _SAME * (stop - start)), at)
        meanings.setdefault(same, []).append(meaning)
    return [Position(", ".join(meanings[at]), float(input_axis_of(design).shown(at))) for at in sorted(meanings)]


def _of_output(motion: BatchMotion) -> dict[str, float]:
    place, speed = motion.survey([POSITION, VELOCITY])
    turns = np.rint(speed.integral[0] / (2 * np.pi)) if motion.has("rotary") and motion.full_turn[0] else 0
    if not turns:
        return {"least output": place.at_low[0], "greatest output": place.at_high[0]}
    if speed.span[0] <= 1e-9 * speed.peak[0]:
        return {}
    slowest, fastest = (speed.at_low[0], speed.at_high[0])[:: 1 if turns > 0 else -1]
    backs_up = speed.low[0] < 0 < speed.high[0]
    return {"output fastest backward" if backs_up else "output slowest": slowest, "output fastest": fastest}


def _of_path(motion: BatchMotion) -> dict[str, float]:
    """Along whichever of the linkage's own axes the traced point travels farthest."""
    longest = max(motion.survey([Signal("trace.x"), Signal("trace.y")]), key=lambda found: found.span[0])
    first, second = sorted([longest.at_low[0], longest.at_high[0]])
    return {"one end of the path": first, "its other end": second}
