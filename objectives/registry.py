"""Every metric and condition. A new module needs one line here; the order is the order shown."""

from objectives import (
    bars,
    clearance,
    dead_positions,
    dynamics,
    grashof,
    input_range,
    irregularity,
    mobility,
    screw,
    size,
    stroke,
)

METRICS = (
    *irregularity.METRICS,
    *stroke.METRICS,
    *dynamics.METRICS,
    *screw.METRICS,
    *clearance.METRICS,
    *dead_positions.METRICS,
    *grashof.METRICS,
    *size.METRICS,
    *bars.METRICS,
    *input_range.METRICS,
    *mobility.METRICS,
)
CONDITIONS = (*clearance.CONDITIONS,)
