"""Finds a sweep that a loop can complete, in round numbers that a user can type."""

from __future__ import annotations

import itertools
import math

from synth.mechanisms.loops.assemblies import Chain, Survey

_MOST_TRIES = 5


def free_range(chain: Chain, start: float, stop: float, branch: int) -> tuple[float, float] | None:
    """In degrees; None unless a dead position or a bifurcation is what stops the sweep, given in radians."""
    survey = chain.survey(start, stop, branch)
    if survey.table is not None:
        return None
    low, high = -math.inf, math.inf
    for _ in range(_MOST_TRIES):  # another sweep may number the assemblies otherwise, so each is tried out
        if survey.mobility != 1:
            break
        ends = _widest_stretch(survey)
        low, high = max(low, ends[0]), min(high, ends[1])
        if not high - low > 1e-6:
            break
        first, last = _rounded_inward(math.degrees(low), math.degrees(high))
        survey = chain.survey(math.radians(first), math.radians(last), branch)
        if survey.table is not None:
            return (first, last) if survey.assemblies >= branch else None
    return None


def _widest_stretch(survey: Survey) -> tuple[float, float]:
    """Between the dead positions and the bifurcations."""
    low, high = survey.lowest, survey.highest
    stops = sorted(low + (angle - low) % math.tau for angle in survey.crossings)
    if stops and (low, high) == (0, math.tau):
        stops.append(stops[0] + math.tau)
    else:
        stops = [low, *(angle for angle in stops if angle < high), high]
    first, last = max(itertools.pairwise(stops), key=lambda pair: round(pair[1] - pair[0], 3))
    return first, min(last, first + math.tau)


def _rounded_inward(low: float, high: float) -> tuple[float, float]:
    """To whole degrees unless the range is narrow, and never right at an end."""
    steps = 10 ** max(0, math.ceil(math.log10(20 / (high - low))))
    return math.ceil(low * steps + 0.1) / steps, math.floor(high * steps - 0.1) / steps
