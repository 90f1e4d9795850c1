"""How many freedoms a planar linkage has."""

from __future__ import annotations

from objectives.motion import Metric

METRICS = (
    Metric(
        "mobility", "", "Its true number of freedoms.", lambda m: m.constant("mobility.true"), ("planar",), static=True
    ),
    Metric(
        "counted_mobility",
        "",
        "Chebyshev's count from its bodies and joints: less by each rod that is redundant.",
        lambda m: m.constant("mobility.counted"),
        ("planar",),
        static=True,
    ),
)
