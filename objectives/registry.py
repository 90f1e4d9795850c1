"""Every metric and condition. A new module needs one line here; the order is the order shown."""

from objectives import clearance, dead_positions, dynamics, grashof, irregularity, size, stroke

METRICS = (
    *irregularity.METRICS,
    *stroke.METRICS,
    *dynamics.METRICS,
    *clearance.METRICS,
    *dead_positions.METRICS,
    *grashof.METRICS,
    *size.METRICS,
)
CONDITIONS = (*clearance.CONDITIONS,)
