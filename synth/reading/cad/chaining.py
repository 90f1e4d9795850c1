"""Joins loose curves end to end, whatever their order and direction."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from synth.reading.cad.curves import Curve, line, size_of
from synth.reading.cad.sketch import Sketch

# As shares of the size of all the curves:
_SAME_PLACE = 1e-6
_WIDEST_GAP = 1e-3

_NEIGHBOURS = 6


def chained(curves: list[Curve], sketch: Sketch) -> list[Curve]:
    """Each chain runs the way of its first curve in the file."""
    if not curves:
        return []
    size = size_of(np.vstack([curve.outline for curve in curves]))
    curves = _without_copies(curves, _SAME_PLACE * size, sketch)
    chains = [curve for curve in curves if curve.closed]
    loose = [curve for curve in curves if not curve.closed]
    partners = _pair_ends(loose, size, sketch) if loose else {}
    taken: set[int] = set()

    def onward(end: int) -> list[Curve]:
        found = []
        while end in partners and partners[end] // 2 not in taken:
            index, backward = divmod(partners[end], 2)
            taken.add(index)
            found.append(loose[index].backward() if backward else loose[index])
            end = partners[end] ^ 1
        return found

    for index, curve in enumerate(loose):
        if index not in taken:
            taken.add(index)
            after = onward(2 * index + 1)
            before = [other.backward() for other in reversed(onward(2 * index))]
            chains.append(_joined([*before, curve, *after], _WIDEST_GAP * size))
    return chains


def _without_copies(curves: list[Curve], tolerance: float, sketch: Sketch) -> list[Curve]:
    kept: dict[bytes, Curve] = {}
    for curve in curves:
        places = np.round(curve.outline / tolerance) + 0.0  # adding turns -0 into 0
        key = min(places.tobytes(), places[::-1].tobytes())
        if kept.setdefault(key, curve) is not curve:
            sketch.unused[f"{curve.kind} drawn twice"] += 1
    return list(kept.values())


def _pair_ends(curves: list[Curve], size: float, sketch: Sketch) -> dict[int, int]:
    """Curve i has the ends 2i and 2i + 1. The nearest pair up first, and at a fork the straightest."""
    from scipy.spatial import KDTree

    ends = np.vstack([curve.outline[[0, -1]] for curve in curves])
    outward = np.array([way for c in curves for way in (-c.pieces[0].heading(0), c.pieces[-1].heading(1))])
    gaps, neighbours = KDTree(ends).query(ends, _NEIGHBOURS, distance_upper_bound=_WIDEST_GAP * size)
    candidates = sorted(
        (max(gap, _SAME_PLACE * size), outward[end] @ outward[other], end, int(other))
        for end in range(len(ends))
        for gap, other in zip(gaps[end], neighbours[end], strict=True)
        if np.isfinite(gap) and end // 2 != other // 2
    )
    partners: dict[int, int] = {}
    widest = 0.0
    for gap, _, end, other in candidates:
        if end not in partners and other not in partners:
            partners |= {end: other, other: end}
            widest = max(widest, gap)
    if widest > 10 * _SAME_PLACE * size:
        sketch.notes.append(f"ends that miss each other by up to {widest * sketch.unit_in_mm:.2g} mm are joined.")
    forks = ends[gaps[:, 2] <= _SAME_PLACE * size]
    if len(forks):
        x, y, _ = forks[0] * sketch.unit_in_mm
        sketch.notes.append(f"the lines fork at ({x:.6g}, {y:.6g}) mm. At each fork the straightest way is taken.")
    return partners


def _joined(curves: list[Curve], widest_gap: float) -> Curve:
    kind = curves[0].kind if len(curves) == 1 else f"chain of {len(curves)} segments"
    chain = replace(curves[0], pieces=[piece for curve in curves for piece in curve.pieces], kind=kind)
    start, end = chain.outline[[0, -1]]
    if len(curves) > 1 and not chain.closed and np.linalg.norm(end - start) <= min(widest_gap, 0.01 * chain.size):
        last = chain.pieces[-1]
        closing = [line(last.outline[0], start)] if last.straight else [last, line(end, start)]
        return replace(chain, pieces=chain.pieces[:-1] + closing)
    return chain
