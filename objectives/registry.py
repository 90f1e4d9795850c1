"""Every metric and condition. A new module needs one line here; the order is the order shown."""

from objectives import clearance, dead_positions, dynamics, grashof, irregularity, screw, size, stroke

METRICS = (
    *irregularity.METRICS,
    *stroke.METRICS,
    *dynamics.METRICS,
    *screw.METRICS,
    *clearance.METRICS,
    *dead_positions.METRICS,
    *grashof.METRICS,
    *size.METRICS,
)
CONDITIONS = (*clearance.CONDITIONS,)
