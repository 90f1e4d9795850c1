"""How many links a planar linkage has, and how long they are."""

from __future__ import annotations

from objectives.motion import Metric


def _constant(name: str, unit: str, meaning: str, listed: bool = True) -> Metric:
    return Metric(name, unit, meaning, lambda m: m.constant(f"bars.{name}"), ("planar",), static=True, listed=listed)


METRICS = (
    _constant("links", "", "Its number of bodies, with the frame and the blocks."),
    _constant("total_length", "length", "The sum of the moving bars. A point on a bar counts as its two sides."),
    _constant("span_min", "length", "Least distance between two points of one body, but for the crank.", listed=False),
    _constant("span_max", "length", "The greatest such distance.", listed=False),
)
