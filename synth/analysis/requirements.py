"""How a design stands against its study's constraints, within its tolerances."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from synth.analysis.design import Design
from synth.scoring.score import score
from synth.study.goals import Limit, across_tolerances, read_limits, region_limits


def requirements_of(design: Design) -> list[dict[str, Any]]:
    """For each constraint: what is wanted, the design's least and greatest value, and whether it is met.

    That last is None where it would take a Python function that is not at hand.
    """
    setup = design.setup
    found = [_judged(design, read_limits(setup, name, demand)) for name, demand in setup.constraints.items()]
    for region, limit in zip(setup.regions, region_limits(setup), strict=True):
        found.append(_judged(design, [limit]))
        if design.numbers.get(limit.name, 0.0) > 0:
            found[-1]["wanted"] += f"; {region.offender(design.motion())}"
    return found


def _judged(design: Design, limits: list[Limit]) -> dict[str, Any]:
    setup, name = design.setup, limits[0].name
    numbers = {**design.values, **design.numbers}
    ends = (
        [name]
        if name in setup.lacking
        else [across_tolerances(setup, Limit(name, sign, 0.0))[0].name for sign in (-1.0, 1.0)]
    )
    further = [end for end in ends if end not in numbers]
    if further:
        numbers |= {
            end: float(found[0]) for end, found in score(design.mechanism, design.values, further).metrics.items()
        }
    play = setup.tolerances.get(name, 0.0)
    span = np.array([numbers[ends[0]] - play, numbers[ends[-1]] + play])
    classes = design.mechanism.metrics[name].classes if limits[0].classes else ()
    least, greatest = (None if math.isnan(end) else classes[int(end)] if classes else float(end) for end in span)
    unknown = name in setup.lacking and (least is None or bool(setup.tolerances))
    return {
        "name": name,
        "wanted": " and ".join(limit.describe(setup).removeprefix(f"{name} ") for limit in limits),
        "least": least,
        "greatest": greatest,
        "met": None if unknown else all((limit.excess(span) <= 0).all() for limit in limits),
    }
