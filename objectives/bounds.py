"""What holds for every design, so that constraints no design can meet are caught before a search."""

import math

RANGES = {
    "omega_min": (-math.inf, 1.0),
    "omega_max": (1.0, math.inf),
    "time_ratio": (1.0, math.inf),
    "transmission_angle": (0.0, 90.0),
    **dict.fromkeys(
        ("delta", "delta_min", "delta_max", "dynamics", "dynamics_max", "stroke", "size", "clearance", "path_error"),
        (0.0, math.inf),
    ),
}
ORDERS = (  # the first never exceeds the second
    ("delta_min", "delta"),
    ("delta", "delta_max"),
    ("delta_min", "delta_max"),
    ("dynamics", "dynamics_max"),
    ("path_error", "path_error_max"),
)
ROTATING = ("delta", "omega_min", "omega_max", "delta_min", "delta_max", "delta_range", "dynamics_max")
OVER_A_TURN = (*ROTATING, "turns", "time_ratio", "slow_stroke")
ROCKING = ("stroke", "time_ratio", "slow_stroke", "working_delta", "peak_velocity", "peak_acceleration")
