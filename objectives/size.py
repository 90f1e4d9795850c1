"""How much room a linkage takes."""

from __future__ import annotations

import numpy as np

from objectives.motion import Array, Metric, Motion, Signal


def size(motion: Motion) -> Array:
    names = motion.channels("joint.")
    found = dict(zip(names, motion.survey([Signal(name) for name in names]), strict=True))
    squared = np.zeros_like(motion.start)
    for axis in "xyz":
        along = [extremes for name, extremes in found.items() if name.endswith(axis)]
        if along:
            squared += (np.max([e.high for e in along], axis=0) - np.min([e.low for e in along], axis=0)) ** 2
    return np.sqrt(squared)


METRICS = (
    Metric(
        "size",
        "length",
        "Diagonal of the box that the joints sweep, in the frame's axes.",
        size,
        ("linkage",),
        (Signal("joint."),),
    ),
)
