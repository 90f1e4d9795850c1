"""Choices on a regulated mechanism's map: the gentlest pivot for a δ, and the gentlest screw for several."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from objectives.motion import Array
from synth.analysis.isolines import settle
from synth.analysis.metric_map import MetricMap, Plane, metric_map
from synth.analysis.nominal import nominal_setup
from synth.errors import NoAnswerError
from synth.scoring.batches import score_many

_CANDIDATES = 40  # on each isoline
_COVERED = 1e-9


def isoline_points(found: MetricMap, level: float) -> list[Array]:
    pieces = [line.points for line in found.lines[found.metric] if line.level == level]
    if not pieces:
        raise NoAnswerError(
            f"{found.metric} = {level:g} is out of reach: inside this coupler curve it runs from "
            f"{found.least[2]:.7g} upward. Change the linkage, or let synth run search for one."
        )
    return pieces


def gentlest_pivot(found: MetricMap, level: float) -> tuple[Array, float]:
    """The point of an isoline with the least dynamics, and that least."""
    dynamics, mapped = (
        replace(found.plane, setup=nominal_setup(found.plane.setup)).field("dynamics"),
        found.plane.field(found.metric),
    )
    pieces = isoline_points(found, level)
    piece = min(pieces, key=lambda points: np.nanmin(dynamics(*points.T)))
    if np.allclose(piece[0], piece[-1]):  # closed: put its best vertex in the middle, with a neighbour each side
        piece = np.roll(piece[:-1], len(piece) // 2 - int(np.nanargmin(dynamics(*piece[:-1].T))), axis=0)
    for _ in range(4):
        best = int(np.nanargmin(dynamics(*piece.T)))
        before, after = piece[max(best - 2, 0)], piece[min(best + 2, len(piece) - 1)]
        chord = np.vstack([np.linspace(before, piece[best], 32, endpoint=False), np.linspace(piece[best], after, 33)])
        aside = (after - before)[::-1] * [0.15, -0.15]
        closer = settle(mapped, chord - aside, chord + aside, np.full(len(chord), level), 1.0)
        closer[32] = piece[best]
        piece = closer[~np.isnan(closer[:, 0])]
    values = dynamics(*piece.T)
    return piece[np.nanargmin(values)], float(np.nanmin(values))


def propose_screw(plane: Plane, wanted: Mapping[str, Sequence[float]]) -> dict[str, float]:
    """The line that covers the wanted values with the least dynamics_max; with parts, a buildable one if any is.

    No shorter line does worse, so its ends lie on the isolines of the least and greatest of them.
    """
    ends: tuple[list[Array], list[Array]] = [], []
    for metric, values in wanted.items():
        found = metric_map(plane, metric, [min(values), max(values)], 161)
        for candidates, level in zip(ends, (min(values), max(values)), strict=True):
            points = np.vstack(isoline_points(found, level))
            candidates += [gentlest_pivot(found, level)[0][None], points[:: len(points) // _CANDIDATES + 1]]
    lows, highs = (np.vstack(candidates) for candidates in ends)
    starts, stops = lows.repeat(len(highs), axis=0), np.tile(highs, (len(lows), 1))
    lines = {
        "pivot_x": starts[:, 0],
        "pivot_y": starts[:, 1],
        "screw_angle": np.degrees(np.arctan2(*(stops - starts).T[::-1])),
        "screw_travel": np.linalg.norm(stops - starts, axis=1),
    }
    mechanism = plane.setup.mechanism
    scores = score_many(mechanism, {**plane.fixed, **lines}, ["dynamics_max"], plane.workers)
    usable = scores["feasible"]
    for metric, values in wanted.items():
        at_ends = np.array([plane.field(metric)(*points.T) for points in (starts, stops)])
        usable &= at_ends.min(axis=0) <= min(values) * (1 + _COVERED)
        usable &= at_ends.max(axis=0) >= max(values) * (1 - _COVERED)
    if not usable.any():
        raise NoAnswerError(
            "no straight screw inside this coupler curve was found that covers all these values. Ask for fewer."
        )
    if mechanism.has("parts"):
        rows = np.flatnonzero(usable)
        covering = {**plane.fixed, **{name: column[rows] for name, column in lines.items()}}
        buildable = score_many(mechanism, covering, ["buildable"], plane.workers)["buildable"] == 1
        usable[rows] = buildable | ~buildable.any()
    worst = np.where(usable, scores["dynamics_max"], math.inf)
    # Many lines share their worst end: of those, take the shortest.
    best = np.lexsort((lines["screw_travel"], worst > worst.min() * (1 + 1e-7)))[0]
    return {name: float(column[best]) for name, column in lines.items()}
