"""The parameters that planar linkages share."""

from synth.mechanisms.parameter import SWEEP, WORKING_FRACTION, Parameter

PLACEMENT = (
    Parameter("origin_x", "length", "Moves the whole mechanism along x.", 0.0),
    Parameter("origin_y", "length", "Moves the whole mechanism along y.", 0.0),
    Parameter("rotation", "angle", "Turns the whole mechanism about its origin.", 0.0),
)
COMMON = (*PLACEMENT, *SWEEP, WORKING_FRACTION)
COUPLER_POINT = (
    Parameter("point_along", "length", "Coupler point C: its distance from A toward B.", 0.0),
    Parameter("point_across", "length", "Coupler point C: its distance to the left of AB.", 0.0),
)
PIVOT = (
    Parameter("pivot_x", "length", "The output pivot D, inside the coupler curve."),
    Parameter("pivot_y", "length", "The output pivot D, inside the coupler curve."),
    Parameter("screw_angle", "angle", "The direction in which the screw moves D.", 0.0),
    Parameter("screw_travel", "length", "How far the screw moves D.", 0.0, low=0.0, ends="[)"),
)
